import type { DataModel } from '../../data/model.js';
import type { Json } from '../../data/object/json.js';
import { ANY_KEY, type ElementProperty, NIL_KEY, TEXT_KEY, TYPE_KEY, VALUE_KEY } from '../../data/plan/layout.js';
import type { ArrayPlan, ComplexPlan } from '../../data/plan/plans.js';
import { concreteSubtypes, takesAnyValue } from '../../data/subtypes.js';
import type { ElementDeclaration, SchemaType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { cached } from '../../support/objects.js';
import { XSD_NAMESPACE } from '../../xml/names.js';
import type { XmlElement } from '../../xml/tree.js';
import { type JsonSchema, type SchemaUse, simpleSchema } from './simple-schema.js';

const TEXTS = { type: 'array', items: { type: 'string' } };

function documentationOf({ source }: { readonly source: XmlElement | undefined }): string | undefined {
  return source?.children.find(({ name }) => name === 'annotation')?.allText() || undefined;
}

/** Without the keywords that are undefined. */
export const tidy = (schema: object): Json => JSON.parse(JSON.stringify(schema));

/** The JSON Schema of a contract's values, in the part of the language that drafts 7 and 2020-12 share. */
export class JsonSchemas {
  private readonly keys = new Map<SchemaType, string>();
  private readonly taken = new Set<string>();

  /** @param base Where `definitions` will stand, such as `#/components/schemas/`. */
  constructor(
    private readonly model: DataModel,
    private readonly use: SchemaUse,
    private readonly base: string,
    reserved: readonly string[] = [],
  ) {
    for (const key of reserved) this.taken.add(key);
  }

  /** Of all that has been referred to so far, and of what those refer to. */
  definitions(): Record<string, JsonSchema> {
    const entries: [string, JsonSchema][] = [];
    // The map grows as definitions refer to further types, and the loop follows.
    for (const [type, key] of this.keys)
      entries.push([key, { description: this.describe(type), ...unlessBroken(() => this.define(type)) }]);
    return Object.fromEntries(entries);
  }

  element(declaration: ElementDeclaration): JsonSchema {
    const schema = unlessBroken(() => this.withSubtypes(declaration.type)) ?? {};
    const nullable = declaration.nillable ? { anyOf: [schema, { type: 'null' }] } : schema;
    return { ...nullable, description: this.describe(declaration) };
  }

  property({ declaration, many, min, max }: ElementProperty): JsonSchema {
    const { description, ...item } = this.element(declaration);
    const counts = { minItems: min || undefined, maxItems: Number.isSafeInteger(max) ? max : undefined };
    return { description, ...(many ? { type: 'array', items: item, ...counts } : item) };
  }

  /** An object of these elements. */
  properties(elements: readonly ElementProperty[]): JsonSchema & { properties: JsonSchema } {
    const required = elements.filter(({ min }) => min > 0).map(({ key }) => key);
    return {
      type: 'object',
      properties: Object.fromEntries(elements.map((property) => [property.key, this.property(property) as Json])),
      required: required.length > 0 ? required : undefined,
    };
  }

  private describe(component: { readonly source: XmlElement | undefined }): string | undefined {
    return this.use === 'published' ? documentationOf(component) : undefined;
  }

  private refer(type: SchemaType): JsonSchema {
    if (takesAnyValue(type)) return {};
    if (
      type.kind === 'simple' &&
      (type.name === undefined || type.namespace === XSD_NAMESPACE || this.use === 'accepted')
    )
      return this.define(type);
    const key = cached(this.keys, type, () => {
      const stem = (type.name ?? type.owner ?? 'Type').replace(/[^A-Za-z0-9.-]+/g, '_');
      let free = stem;
      for (let number = 2; this.taken.has(free); number++) free = `${stem}${number}`;
      this.taken.add(free);
      return free;
    });
    return { $ref: this.base + key };
  }

  private withSubtypes(type: SchemaType): JsonSchema {
    const hasFamily = type.kind === 'complex' && !takesAnyValue(type) && this.model.typePlan(type).kind === 'complex';
    const subtypes = hasFamily ? concreteSubtypes(type, this.model.schemas) : [];
    if (subtypes.length === 0) return this.refer(type);
    // Trying each subtype at each level of a message would take exponential time. The writer goes by `$type`.
    if (this.use === 'accepted') return { type: 'object' };
    return {
      anyOf: [...(type.kind === 'complex' && type.abstract ? [] : [type]), ...subtypes].map((each) => this.refer(each)),
    };
  }

  private define(type: SchemaType): JsonSchema {
    const plan = this.model.typePlan(type);
    if (plan.kind === 'simple') return simpleSchema(plan.type, this.use, (inner) => this.refer(inner));
    return plan.kind === 'array' ? this.defineArray(plan) : this.defineObject(plan);
  }

  private defineArray({ item, dimensions }: ArrayPlan): JsonSchema {
    let schema = this.element(item);
    for (let level = 0; level < dimensions; level++) schema = { type: 'array', items: schema };
    return schema;
  }

  private defineObject({ type, layout, attributes, mixed }: ComplexPlan): JsonSchema {
    const { properties, required = [] } = this.properties(layout.elements);
    const own = attributes.map(({ key, declaration }) => [
      key,
      { ...this.refer(declaration.type), description: this.describe(declaration) },
    ]);
    const content = type.simpleContent ? [[VALUE_KEY, this.refer(type.simpleContent)]] : [];
    const isSubtype = type.name !== undefined && type.base?.kind === 'complex' && !takesAnyValue(type.base);
    const isOpen = layout.wildcards.length > 0 || type.attributeWildcard !== undefined;
    const isLenient = this.use === 'accepted';
    const marks = {
      [TYPE_KEY]: isLenient ? { type: 'string' } : isSubtype ? { const: this.model.typeLabel(type) } : undefined,
      [NIL_KEY]: attributes.length > 0 || isOpen ? { type: 'boolean' } : undefined,
      [TEXT_KEY]: mixed ? TEXTS : undefined,
      [ANY_KEY]: layout.wildcards.length > 0 ? TEXTS : undefined,
    };
    const needed = [
      ...(required as string[]),
      ...attributes.filter((each) => each.required && !each.constraint).map(({ key }) => key),
    ];
    return {
      // Text with attributes may be given as the text alone.
      type: isLenient && type.simpleContent ? undefined : 'object',
      properties: { ...properties, ...Object.fromEntries([...own, ...content]), ...marks },
      // An element with attributes may be nil, and then has no children.
      required: needed.length === 0 || (isLenient && marks[NIL_KEY]) ? undefined : needed,
      additionalProperties: isOpen ? undefined : false,
    };
  }
}
