import { CASTILE_NAMESPACE } from '../schema/model.js';
import { unlessMismatch } from '../schema/values/restricted.js';
import { cached, type Fields, isRecord } from '../support/objects.js';
import { isMap } from './keyed-values.js';
import { planOf } from './object/data-object.js';
import { TYPE_KEY } from './plan/layout.js';
import type { ComplexPlan } from './plan/plans.js';
import { schemaAround, structuralFamily, typeByShape } from './write/by-shape.js';

const withSubtypes = new WeakMap<ComplexPlan, boolean>();

/** Whether the type's schema was made from TypeScript, and has any subtype. */
function mayHoldMarks(plan: ComplexPlan): boolean {
  const { source } = plan.type;
  const definitions = (source && structuralFamily(plan) && schemaAround(source)?.children) || [];
  return definitions.some(({ children }) => children.some(({ name }) => name === 'complexContent'));
}

/** Whether an object is a member of a union, or has a discriminant, and its fields alone show its type. */
function showsItsType(object: Fields, { type, model }: ComplexPlan): boolean {
  const base = type.base && model.typePlan(type.base);
  if (base?.kind !== 'complex') return false;
  const isUnion = base.type.abstract && base.keys.size === 0;
  const family = (isUnion || type.source?.attribute('when', CASTILE_NAMESPACE)) && structuralFamily(base);
  return family ? unlessMismatch(() => typeByShape(base, family, object)) === type : false;
}

function hideIn(value: unknown): void {
  if (Array.isArray(value) || isMap(value)) {
    for (const item of value) hideIn(item);
  } else if (isRecord(value)) {
    const plan = planOf(value);
    if (plan && Object.hasOwn(value, TYPE_KEY) && showsItsType(value, plan))
      Object.defineProperty(value, TYPE_KEY, { enumerable: false });
    if (plan || Object.getPrototypeOf(value) === Object.prototype) hideIn(Object.values(value));
  }
}

/** Makes a request's unions values of their TypeScript types: a `$type` that says nothing new is no longer listed. */
export function hideTypeMarks(request: unknown): void {
  const plan = isRecord(request) ? planOf(request) : undefined;
  if (plan && cached(withSubtypes, plan, () => mayHoldMarks(plan))) hideIn(request);
}
