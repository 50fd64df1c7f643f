import { ANY_TYPE } from '../../schema/built-in-types.js';
import {
  documentationOf,
  FACET_NAMES,
  type FacetName,
  labelOf,
  type SchemaType,
  type SimpleType,
  type ValueConstraint,
} from '../../schema/model.js';
import { nearestFacets } from '../../schema/values/facets.js';
import { constraintValue, simpleCodec } from '../../schema/values/simple-codec.js';
import { usageError } from '../../support/errors.js';
import { cached, isObject } from '../../support/objects.js';
import { describeValue } from '../../support/wording.js';
import type { DataModel } from '../model.js';
import { planOf } from '../object/data-object.js';
import { type AttributeProperty, type ElementProperty, VALUE_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';

/** As the schema spells them. Each is from the nearest derivation step that has it. */
export type Facets = {
  readonly [Name in FacetName]?: Name extends 'enumeration' | 'pattern' ? readonly string[] : string;
};

/** A schema type. One type has one `TypeInfo`, so they compare by identity. */
export interface TypeInfo {
  readonly kind: 'simple' | 'complex';
  /** For an anonymous type, the name of what declares it. */
  readonly name: string;
  readonly namespace: string;
  readonly anonymous: boolean;
  readonly documentation: string | undefined;
  /** Undefined where it derives from nothing but `anyType`. */
  readonly base: TypeInfo | undefined;
  readonly abstract: boolean;
  /** It has an element wildcard. */
  readonly open: boolean;
  readonly mixed: boolean;
  /** Its objects remember the order of their content. */
  readonly sequenced: boolean;
  /** Elements, then the simple content, then attributes, each with the inherited ones first. */
  readonly properties: readonly PropertyInfo[];
  /** For an atomic type: the built-in type that it is or restricts, such as `int`. */
  readonly builtIn: string | undefined;
  /** For a list: the type of its items. */
  readonly itemType: TypeInfo | undefined;
  /** For a union. */
  readonly memberTypes: readonly TypeInfo[];
  readonly facets: Facets;
}

export interface PropertyInfo {
  /** Its key in a data object. */
  readonly name: string;
  readonly kind: 'element' | 'attribute' | 'value';
  readonly xmlName: string;
  readonly namespace: string;
  readonly documentation: string | undefined;
  readonly type: TypeInfo;
  /** Its value is an array. */
  readonly many: boolean;
  readonly minOccurs: number;
  /** `Infinity` for unbounded. */
  readonly maxOccurs: number;
  readonly nillable: boolean;
  /** The default or fixed value. */
  readonly defaultValue: unknown;
  readonly fixed: boolean;
}

function facetsOf(type: SimpleType): Facets {
  const entries = FACET_NAMES.flatMap((name) => {
    const texts = nearestFacets(type, name).map(({ text }) => text);
    return texts.length === 0 ? [] : [[name, name === 'enumeration' || name === 'pattern' ? texts : texts[0]]];
  });
  return Object.fromEntries(entries);
}

function defaultOf(type: SchemaType, constraint: ValueConstraint | undefined, model: DataModel): unknown {
  const simple = type.kind === 'simple' ? type : type.simpleContent;
  if (!constraint || !simple) return constraint?.text;
  return constraintValue(simpleCodec(simple), constraint, model.integersAsNumbers);
}

function describeProperty(property: ElementProperty | AttributeProperty, model: DataModel): PropertyInfo {
  const { key, kind, name, namespace, declaration } = property;
  const occurrence =
    property.kind === 'element'
      ? {
          many: property.many,
          minOccurs: property.min,
          maxOccurs: property.max,
          nillable: property.declaration.nillable,
        }
      : { many: false, minOccurs: Number(property.declaration.required), maxOccurs: 1, nillable: false };
  return {
    name: key,
    kind,
    xmlName: name,
    namespace,
    documentation: documentationOf(declaration),
    get type() {
      return describeType(declaration.type, model);
    },
    ...occurrence,
    get defaultValue() {
      return declaration.constraint && defaultOf(declaration.type, declaration.constraint, model);
    },
    fixed: declaration.constraint?.fixed ?? false,
  };
}

function propertiesOf({ layout, type, model }: ComplexPlan): PropertyInfo[] {
  const single = { many: false, minOccurs: 1, maxOccurs: 1, nillable: false, defaultValue: undefined, fixed: false };
  const unnamed = { name: VALUE_KEY, kind: 'value', xmlName: '', namespace: '', documentation: undefined } as const;
  return [
    ...layout.elements.map((property) => describeProperty(property, model)),
    ...(type.simpleContent ? [{ ...unnamed, type: describeType(type.simpleContent, model), ...single }] : []),
    ...layout.attributes.map((property) => describeProperty(property, model)),
  ];
}

const described = new WeakMap<DataModel, Map<SchemaType, TypeInfo>>();

export function describeType(type: SchemaType, model: DataModel): TypeInfo {
  return cached(
    cached(described, model, () => new Map<SchemaType, TypeInfo>()),
    type,
    (): TypeInfo => {
      const plan = model.typePlan(type);
      const complex = plan.kind === 'complex' ? plan : undefined;
      const variety = type.kind === 'simple' ? type.variety : undefined;
      const itemType = plan.kind === 'array' ? plan.item.type : variety?.kind === 'list' ? variety.item : undefined;
      return Object.freeze({
        kind: type.kind,
        name: labelOf(type),
        namespace: type.namespace,
        anonymous: type.name === undefined,
        documentation: documentationOf(type),
        base: type.base && type.base !== ANY_TYPE ? describeType(type.base, model) : undefined,
        abstract: complex?.type.abstract ?? false,
        open: (complex?.layout.wildcards.length ?? 0) > 0,
        mixed: complex?.mixed ?? false,
        sequenced: complex?.sequenced ?? false,
        properties: complex ? propertiesOf(complex) : [],
        builtIn: variety?.kind === 'atomic' ? variety.builtIn : undefined,
        get itemType() {
          return itemType && describeType(itemType, model);
        },
        memberTypes: variety?.kind === 'union' ? variety.members.map((member) => describeType(member, model)) : [],
        facets: type.kind === 'simple' ? facetsOf(type) : {},
      });
    },
  );
}

/** Describes a data object's type and its properties. */
export function typeOf(object: object): TypeInfo {
  const plan = isObject(object) ? planOf(object) : undefined;
  if (!plan)
    throw usageError(`typeOf needs a data object, not ${isObject(object) ? 'a plain object' : describeValue(object)}`);
  return describeType(plan.type, plan.model);
}
