// An object's keys cannot show that elements of different names alternate. Where that would be lost, `$order` lists them.

import type { DataModel } from '../../data/model.js';
import { arrange } from '../../data/object/arrange.js';
import { annotationsOf, newDataObject, planOf } from '../../data/object/data-object.js';
import { type Json, toJson } from '../../data/object/json.js';
import { recordOrder } from '../../data/object/order.js';
import { TEXT_KEY } from '../../data/plan/layout.js';
import type { ComplexPlan } from '../../data/plan/plans.js';
import type { SchemaType } from '../../schema/model.js';
import { type Fields, getOwn, isObject, isRecord, setOwn } from '../../support/objects.js';
import { itemType, memberType, planOfJson } from './members.js';

export const ORDER_KEY = '$order';

const keysInOrder = (object: Fields, plan: ComplexPlan): string[] =>
  arrange(object, plan)
    .map(({ key }) => key)
    .filter((key) => key !== TEXT_KEY);

function noteOrder(value: unknown, json: unknown): void {
  if (!isObject(value) || !isObject(json)) return;
  for (const key of Object.keys(json)) noteOrder(getOwn(value, key), json[key]);
  const plan = planOf(value);
  if (!plan?.sequenced || !annotationsOf(value)?.order) return;
  // The arrays are copied, as a recorded order is found through them too.
  const entries = Object.entries(value).map(([key, held]) => [key, Array.isArray(held) ? [...held] : held]);
  const assumed = keysInOrder(Object.fromEntries(entries), plan);
  const actual = keysInOrder(value, plan);
  if (actual.some((key, index) => key !== assumed[index])) json[ORDER_KEY] = actual;
}

/** The JSON that is sent for a value of `type`. */
export function toWireJson(value: unknown, type: SchemaType, model: DataModel): Json {
  const json = toJson(value, type, model, 'entries');
  noteOrder(value, json);
  return json;
}

function holdsOrder(json: unknown): boolean {
  return isObject(json) && (Object.hasOwn(json, ORDER_KEY) || Object.values(json).some(holdsOrder));
}

const isKey = (key: unknown): key is string => typeof key === 'string' && key !== TEXT_KEY;

function restore(json: unknown, declared: SchemaType | undefined, model: DataModel): unknown {
  if (!isObject(json) || !declared) return json;
  const type = itemType(declared, model);
  if (Array.isArray(json)) return json.map((item) => restore(item, type, model));
  const plan = isRecord(json) && planOfJson(json, type, model);
  if (!plan) return json;
  const given = json[ORDER_KEY];
  // Any other `$order` is left in, and then counts as an unknown key.
  const keys = plan.sequenced && Array.isArray(given) && given.every(isKey) ? given : undefined;
  const object: Fields = keys ? newDataObject(plan, undefined) : {};
  for (const [key, held] of Object.entries(json))
    if (!keys || key !== ORDER_KEY) setOwn(object, key, restore(held, memberType(plan, key), model));
  if (keys) recordOrder(object, { slots: keys.map((key) => ({ key, value: undefined })), deliberate: true });
  return object;
}

/** The JSON with each `$order` taken out, and recorded for its object as the XML reader would. */
export function restoreOrder(json: unknown, type: SchemaType | undefined, model: DataModel): unknown {
  return holdsOrder(json) ? restore(json, type, model) : json;
}
