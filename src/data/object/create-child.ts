import { labelOf } from '../../schema/model.js';
import { usageError } from '../../support/errors.js';
import { getOwn, setOwn } from '../../support/objects.js';
import { suggest } from '../../support/wording.js';
import { requireString } from '../arguments.js';
import type { ComplexPlan } from '../plan/plans.js';
import { annotationsOf, type DataObject } from './data-object.js';
import { isRepeated } from './entries.js';
import { recordOrder } from './order.js';
import { declarationOf } from './property-type.js';

function append(object: DataObject, key: string, child: DataObject): void {
  const items = getOwn(object, key);
  if (Array.isArray(items)) items.push(child);
  else setOwn(object, key, [child]);
}

export function createChild(object: DataObject, plan: ComplexPlan, key: string): DataObject {
  const { model } = plan;
  const owner = labelOf(plan.type);
  const declaration = declarationOf(plan, requireString(key, 'the property'));
  if (!declaration && !plan.keys.has(key))
    throw usageError(`${owner} has no property "${key}"${suggest(key, plan.keys)}`);
  const declared = declaration && model.typePlan(declaration.type);
  const childPlan = declared?.kind === 'array' ? model.typePlan(declared.item.type) : declared;
  if (childPlan?.kind !== 'complex') throw usageError(`${owner}.${key} holds a plain value: assign it instead`);
  if (childPlan.type.abstract) {
    const subtypes = model.schemas.subtypesOf(childPlan.type).filter((subtype) => !subtype.abstract);
    throw usageError(
      `${owner}.${key} has the abstract type ${labelOf(childPlan.type)}: create one of its subtypes by name and assign it` +
        suggest('', subtypes.map(labelOf)),
    );
  }

  const child = model.instantiate(childPlan, object);
  const many = isRepeated(plan, key);
  const isNew = many || getOwn(object, key) === undefined;
  if (many || declared?.kind === 'array') append(object, key, child);
  else setOwn(object, key, child);

  if (plan.sequenced && isNew && declared === childPlan) {
    const order = annotationsOf(object)?.order;
    if (order) order.slots.push({ key, value: child });
    else recordOrder(object, { slots: [{ key, value: child }], deliberate: false });
  }
  return child;
}
