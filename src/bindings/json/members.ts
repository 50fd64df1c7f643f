// Which type describes each part of a JSON value. These functions do not validate.

import type { DataModel } from '../../data/model.js';
import { describingPlan, propertyType } from '../../data/object/property-type.js';
import { TYPE_KEY } from '../../data/plan/layout.js';
import type { ComplexPlan } from '../../data/plan/plans.js';
import { structuralFamily, typeByShape } from '../../data/write/by-shape.js';
import { ANY_TYPE } from '../../schema/built-in-types.js';
import { derivationSteps, type SchemaType } from '../../schema/model.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import type { Fields } from '../../support/objects.js';

/** The plan of the subtype that an object names or, in a TypeScript union, that its fields show. Else the declared one. */
export function planOfJson(object: Fields, declared: SchemaType, model: DataModel): ComplexPlan | undefined {
  const named = object[TYPE_KEY] === undefined ? undefined : describingPlan(object, declared, model);
  if (named && derivationSteps(named.type, declared)) return named;
  const plan = model.typePlan(declared);
  if (plan.kind !== 'complex') return undefined;
  const family = structuralFamily(plan);
  const shown = family && (family.length === 1 ? family[0] : unlessMismatch(() => typeByShape(plan, family, object)));
  const subtype = shown && model.typePlan(shown);
  return subtype?.kind === 'complex' ? subtype : plan;
}

/** The type of the values under a key. Undefined for a mark such as `$type`, and for what the type does not know. */
export function memberType(plan: ComplexPlan, key: string): SchemaType | undefined {
  const isOpen = plan.layout.wildcards.length > 0 && !/^[$@]/.test(key);
  return propertyType(plan, key) ?? (isOpen ? ANY_TYPE : undefined);
}

/** The type of an array's items, at any depth: the array may be a repeated element, a list or an encoded array. */
export function itemType(type: SchemaType, model: DataModel): SchemaType {
  const seen = new Set<SchemaType>();
  let item = type;
  for (let plan = model.typePlan(item); plan.kind === 'array' && !seen.has(item); plan = model.typePlan(item)) {
    seen.add(item);
    item = plan.item.type;
  }
  return item;
}
