import { ANY_TYPE, BUILT_IN_TYPES } from '../schema/built-in-types.js';
import {
  type ComplexType,
  derivationSteps,
  type ElementDeclaration,
  labelOf,
  type SchemaType,
  type SimpleType,
} from '../schema/model.js';
import { type SchemaSet, unlessBroken } from '../schema/schema-set.js';
import { simpleCodec } from '../schema/values/simple-codec.js';
import { TypeNotFoundError } from '../support/errors.js';
import { cached, defineOwn } from '../support/objects.js';
import { suggest } from '../support/wording.js';
import { formatName, parseName, XSD_NAMESPACE } from '../xml/names.js';
import { requireString } from './arguments.js';
import { type DataObject, newDataObject } from './object/data-object.js';
import { planArray } from './plan/arrays.js';
import { bracedKey, TYPE_KEY } from './plan/layout.js';
import { ComplexPlan, ElementPlan, type TypePlan } from './plan/plans.js';
import { TagForms } from './plan/shortcuts.js';
import { PrefixTable } from './write/prefixes.js';

/** A schema set with its compiled plans. After schemas are added to the set, make a new one. */
export class DataModel {
  readonly prefixes: PrefixTable;
  private readonly types = new WeakMap<SchemaType, TypePlan>();
  private readonly boxes = new WeakMap<SimpleType, ComplexPlan>();
  private readonly elements = new WeakMap<ElementDeclaration, ElementPlan>();

  readonly integersAsNumbers: boolean;

  readonly tagForms = new TagForms();

  constructor(
    readonly schemas: SchemaSet,
    { integersAsNumbers = false } = {},
  ) {
    this.integersAsNumbers = integersAsNumbers;
    this.prefixes = new PrefixTable(schemas.index.files.map((file) => file.namespace));
  }

  typePlan(type: SchemaType): TypePlan {
    return cached(this.types, type, (): TypePlan => {
      if (type.kind === 'simple') return { kind: 'simple', type, codec: simpleCodec(type) };
      return planArray(type, this.schemas) ?? new ComplexPlan(type, this);
    });
  }

  elementPlan(declaration: ElementDeclaration): ElementPlan {
    return cached(this.elements, declaration, () => new ElementPlan(declaration, this));
  }

  /** The plan of `{ $type, value }`, which is how a simple value keeps its type where any type may stand. */
  boxPlan(type: SimpleType): ComplexPlan {
    return cached(this.boxes, type, () => {
      const { name, namespace } = type;
      const empty = { mixed: false, particle: undefined, attributeWildcard: undefined };
      return new ComplexPlan({ ...ANY_TYPE, ...empty, name, namespace, base: type, simpleContent: type }, this);
    });
  }

  /** What `$type` holds for a named type: its local name, unless another type has that too. */
  typeLabel({ namespace, name = '' }: SchemaType): string {
    if (namespace === XSD_NAMESPACE)
      return this.definedTypes(name).length === 0 ? name : bracedKey({ namespace, name });
    return this.definedTypes(name).length === 1 && this.definedTypes(name)[0]?.namespace === namespace
      ? name
      : bracedKey({ namespace, name });
  }

  /** The types that a `$type` may mean where `declared` is called for. */
  typesLabelled(label: string, declared: SchemaType): SchemaType[] {
    const names = label.startsWith('{') ? [parseName(label)] : this.definedTypes(label);
    const types = names.flatMap((name) => unlessBroken(() => this.schemas.findType(name)) ?? []);
    const builtIn = BUILT_IN_TYPES.get(label);
    if (types.length === 0 && builtIn) return [builtIn];
    return types.length > 1 ? types.filter((type) => derivationSteps(type, declared)) : types;
  }

  /** A named type, or else the type of a global element. */
  typeNamed(namespace: string, name: string): SchemaType {
    requireString(namespace, 'the namespace');
    requireString(name, "the type's name");
    const type = this.schemas.findType({ namespace, name }) ?? this.schemas.findElement({ namespace, name })?.type;
    if (!type) throw this.notFound(namespace, name, 'type');
    return type;
  }

  createDataObject(namespace: string, name: string): DataObject {
    const type = this.typeNamed(namespace, name);
    const plan = this.typePlan(type);
    if (plan.kind !== 'complex') {
      const form = plan.kind === 'array' ? 'an array' : 'a plain value';
      throw new TypeNotFoundError(namespace, name, `${labelOf(type)} has no data objects: use ${form}`);
    }
    return this.instantiate(plan, undefined, isSubtype(plan.type));
  }

  instantiate(plan: ComplexPlan, container: DataObject | undefined, labelled = false): DataObject {
    const object = newDataObject(plan, container);
    if (labelled) object[TYPE_KEY] = this.typeLabel(plan.type);
    for (const { key } of plan.arrays) defineOwn(object, key, []);
    return object;
  }

  notFound(namespace: string, name: string, what: 'type' | 'element'): TypeNotFoundError {
    const known = [...(what === 'type' ? this.schemas.names('type') : []), ...this.schemas.names('element')];
    const namesake = known.find((other) => other.name === name);
    const neighbours = known.filter((other) => other.namespace === namespace).map((other) => other.name);
    let hint = suggest(name, neighbours);
    if (namesake) hint = `; there is one in the namespace "${namesake.namespace}"`;
    else if (neighbours.length === 0)
      hint = ` nor anything in that namespace${suggest(
        namespace,
        known.map((other) => other.namespace),
      )}`;
    return new TypeNotFoundError(
      namespace,
      name,
      `no schema defines the ${what} ${formatName({ namespace, name })}${hint}`,
    );
  }

  private definedTypes(name: string): readonly { readonly namespace: string; readonly name: string }[] {
    return this.schemas
      .names('type', name)
      .filter((type) => !this.schemas.loader.isSupplied(type.namespace) || !BUILT_IN_TYPES.has(name));
  }
}

function isSubtype(type: ComplexType): boolean {
  return (
    type.name !== undefined && type.base?.kind === 'complex' && type.base !== ANY_TYPE && type.base.name !== type.name
  );
}
