import type { ServiceTarget } from '../../contract/service-side.js';
import type { DataModel } from '../../data/model.js';
import { ANY_KEY, type ElementProperty, NIL_KEY, TEXT_KEY, TYPE_KEY, VALUE_KEY } from '../../data/plan/layout.js';
import type { ArrayPlan, ComplexPlan } from '../../data/plan/plans.js';
import { concreteSubtypes, takesAnyValue } from '../../data/subtypes.js';
import { documentationOf, type ElementDeclaration, type SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { cached } from '../../support/objects.js';
import { UniqueNames } from '../../support/unique-names.js';
import { XSD_NAMESPACE } from '../../xml/names.js';
import { ORDER_KEY } from './order.js';
import { type JsonSchema, simpleSchema } from './simple-schema.js';

export const TEXTS = { type: 'array', items: { type: 'string' } };
/** A nil element that has attributes. */
const NIL = { type: 'object', properties: { [NIL_KEY]: { const: true } }, required: [NIL_KEY] };

/** An object of these members. Validators pass over a property named `__proto__`, and find it only by a pattern. */
export function objectSchema(
  members: readonly (readonly [key: string, schema: JsonSchema])[],
): JsonSchema & { properties: JsonSchema } {
  const [, odd] = members.find(([key]) => key === '__proto__') ?? [];
  const properties = Object.fromEntries(members.filter(([key]) => key !== '__proto__'));
  return { type: 'object', properties, ...(odd && { patternProperties: { '^__proto__$': odd } }) };
}

const hasAttributes = (type: SchemaType): boolean =>
  type.kind === 'complex' && (type.attributes.length > 0 || type.attributeWildcard !== undefined);

const requiredKeys = (elements: readonly ElementProperty[]): string[] =>
  elements.filter(({ min }) => min > 0).map(({ key }) => key);

/** The JSON Schema of a service's values, in the part of the language that drafts 7 and 2020-12 share. */
export class JsonSchemas {
  private readonly keys = new Map<SchemaType, string>();
  private readonly taken: UniqueNames;
  private readonly families = new Map<SchemaType, JsonSchema>();
  private readonly unions: [string, JsonSchema][] = [];
  private readonly model: DataModel;
  /** SOAP encoding lets any element be null. */
  private readonly encoded: boolean;

  /** @param base Where `definitions` will stand, such as `#/components/schemas/`. */
  constructor(
    { contract, port }: Pick<ServiceTarget, 'contract' | 'port'>,
    private readonly base: string,
    reserved: readonly string[] = [],
  ) {
    this.model = contract.model;
    this.encoded = port.operations.some((operation) => unlessBroken(() => operation.input.encoded));
    this.taken = new UniqueNames(reserved);
  }

  /** Of all that has been referred to so far, and of what those refer to. */
  definitions(): Record<string, JsonSchema> {
    const entries: [string, JsonSchema][] = [];
    // The map grows as definitions refer to further types, and the loop follows.
    for (const [type, key] of this.keys)
      entries.push([key, { description: documentationOf(type), ...unlessBroken(() => this.define(type)) }]);
    return Object.fromEntries([...entries, ...this.unions]);
  }

  element(declaration: ElementDeclaration): JsonSchema {
    const { nillable } = declaration;
    const schema = unlessBroken(() => this.withSubtypes(declaration.type)) ?? {};
    const mayBeMarked =
      nillable && unlessBroken(() => [declaration.type, ...this.subtypesOf(declaration.type)].some(hasAttributes));
    const choices = [schema, { type: 'null' }, ...(mayBeMarked ? [NIL] : [])];
    return { ...(nillable || this.encoded ? { anyOf: choices } : schema), description: documentationOf(declaration) };
  }

  property({ declaration, many, min, max }: ElementProperty): JsonSchema {
    const { description, ...item } = this.element(declaration);
    const counts = { minItems: min || undefined, maxItems: Number.isSafeInteger(max) ? max : undefined };
    return { description, ...(many ? { type: 'array', items: item, ...counts } : item) };
  }

  /** An object of these elements. */
  properties(elements: readonly ElementProperty[]): JsonSchema & { properties: JsonSchema } {
    const required = requiredKeys(elements);
    return { ...objectSchema(this.members(elements)), required: required.length > 0 ? required : undefined };
  }

  private members(elements: readonly ElementProperty[]): [string, JsonSchema][] {
    return elements.map((property) => [property.key, this.property(property)]);
  }

  private freeKey(name: string): string {
    return this.taken.claim(name.replace(/[^A-Za-z0-9.-]+/g, '_'));
  }

  private refer(type: SchemaType): JsonSchema {
    if (takesAnyValue(type)) return {};
    if (type.kind === 'simple' && (type.name === undefined || type.namespace === XSD_NAMESPACE))
      return this.define(type);
    return { $ref: this.base + cached(this.keys, type, () => this.freeKey(type.name ?? type.owner ?? 'Type')) };
  }

  private subtypesOf(type: SchemaType): SchemaType[] {
    const hasFamily = type.kind === 'complex' && !takesAnyValue(type) && this.model.typePlan(type).kind === 'complex';
    return hasFamily ? concreteSubtypes(type, this.model.schemas) : [];
  }

  /** A family is listed once, as it may have thousands of members and as many uses. */
  private withSubtypes(type: SchemaType): JsonSchema {
    return cached(this.families, type, () => {
      const subtypes = this.subtypesOf(type);
      if (subtypes.length === 0) return this.refer(type);
      const isAbstract = type.kind === 'complex' && type.abstract;
      const key = this.freeKey(isAbstract ? `${type.name}` : `${type.name}OrSubtype`);
      const anyOf = [...(isAbstract ? [] : [type]), ...subtypes].map((each) => this.refer(each));
      this.unions.push([key, { description: documentationOf(type), anyOf }]);
      return { $ref: this.base + key };
    });
  }

  private define(type: SchemaType): JsonSchema {
    const plan = this.model.typePlan(type);
    if (plan.kind === 'simple') return simpleSchema(plan.type, (inner) => this.refer(inner));
    return plan.kind === 'array' ? this.defineArray(plan) : this.defineObject(plan);
  }

  private defineArray({ item, dimensions }: ArrayPlan): JsonSchema {
    let schema = this.element(item);
    for (let level = 0; level < dimensions; level++) schema = { type: 'array', items: schema };
    return schema;
  }

  private defineObject({ type, layout, attributes, mixed, sequenced }: ComplexPlan): JsonSchema {
    const members = this.members(layout.elements);
    for (const { key, declaration } of attributes)
      members.push([key, { ...this.refer(declaration.type), description: documentationOf(declaration) }]);
    if (type.simpleContent) members.push([VALUE_KEY, this.refer(type.simpleContent)]);
    if (type.name !== undefined && type.base?.kind === 'complex' && !takesAnyValue(type.base))
      members.push([TYPE_KEY, { const: this.model.typeLabel(type) }]);
    if (sequenced) members.push([ORDER_KEY, TEXTS]);
    if (mixed) members.push([TEXT_KEY, TEXTS]);
    if (layout.wildcards.length > 0) members.push([ANY_KEY, TEXTS]);
    const required = [
      ...requiredKeys(layout.elements),
      ...attributes.filter((attribute) => attribute.required).map(({ key }) => key),
      ...(type.simpleContent ? [VALUE_KEY] : []),
    ];
    const isOpen = layout.wildcards.length > 0 || type.attributeWildcard !== undefined;
    return {
      ...objectSchema(members),
      required: required.length > 0 ? required : undefined,
      additionalProperties: isOpen ? undefined : false,
    };
  }
}
