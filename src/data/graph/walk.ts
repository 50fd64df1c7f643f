import { type Fields, isRecord } from '../../support/objects.js';
import { lastContainerOf } from '../object/data-object.js';

/** The objects that a property's value holds, at any depth of arrays. */
export function objectsIn(value: unknown): Fields[] {
  if (Array.isArray(value)) return value.flatMap(objectsIn);
  return isRecord(value) ? [value] : [];
}

/** Where a list's items were when it was last searched. A list can change unseen, so a place is checked before it counts. */
const placesByList = new WeakMap<readonly unknown[], Map<unknown, number>>();
const SHORT_LIST = 32;

/** Whether `object` is at its last known place in `list`, or at its end. */
function isAtKnownPlace(list: readonly unknown[], object: Fields): boolean {
  const places = placesByList.get(list);
  if (list.at(-1) === object) places?.set(object, list.length - 1);
  return list.at(-1) === object || list[places?.get(object) ?? 0] === object;
}

function holds(value: unknown, object: Fields): boolean {
  if (!Array.isArray(value)) return value === object;
  if (!value.includes(object)) return value.some((item) => Array.isArray(item) && holds(item, object));
  if (value.length > SHORT_LIST && !placesByList.has(value))
    placesByList.set(value, new Map(value.map((item, index) => [item, index] as const).filter(Boolean)));
  placesByList.get(value)?.set(object, value.indexOf(object));
  return true;
}

/** The object that holds `object`, where it was read or created inside one and is still there. */
export function containerOf(object: Fields): Fields | undefined {
  const container = lastContainerOf(object);
  const values = container ? Object.values(container) : [];
  const isThere =
    values.some((value) => (Array.isArray(value) ? isAtKnownPlace(value, object) : value === object)) ||
    values.some((value) => holds(value, object));
  return isThere ? container : undefined;
}
