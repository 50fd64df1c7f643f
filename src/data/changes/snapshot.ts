import { type Fields, getOwn, isRecord, setOwn } from '../../support/objects.js';
import { applyAnnotations, copyAnnotations, copyValue, emptyLike } from '../graph/copy.js';
import { sameScalar } from '../graph/equal.js';
import { objectsIn } from '../graph/walk.js';
import type { Annotations } from '../object/data-object.js';

/** One object at one time. The objects that it holds are shared, and all else is copied. */
export interface ObjectState {
  readonly fields: Readonly<Fields>;
  readonly annotations: Annotations;
}

export interface Placement {
  readonly container: Fields | undefined;
  readonly property: string | undefined;
}

/** Each object of a graph, in document order, with its state and its place. */
export type Snapshot = ReadonlyMap<Fields, ObjectState & Placement>;

function copyFields(
  from: Readonly<Fields>,
  to: Fields,
  mapObject: (object: Fields) => unknown = (same) => same,
): Fields {
  for (const [key, value] of Object.entries(from))
    if (value !== undefined) setOwn(to, key, copyValue(value, mapObject));
  return to;
}

export function stateOf(object: Fields): ObjectState {
  return { fields: copyFields(object, {}), annotations: copyAnnotations(object) };
}

export function takeSnapshot(root: Fields, getState: (object: Fields) => ObjectState = stateOf): Snapshot {
  const snapshot = new Map<Fields, ObjectState & Placement>();
  const pending: (Placement & { object: Fields })[] = [{ object: root, container: undefined, property: undefined }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { object, container, property } = next;
    if (snapshot.has(object)) continue;
    const state = getState(object);
    snapshot.set(object, { ...state, container, property });
    for (const [key, value] of Object.entries(state.fields).reverse()) {
      for (const child of objectsIn(value).reverse()) pending.push({ object: child, container: object, property: key });
    }
  }
  return snapshot;
}

/** Puts a state into an object, in place of all that it held. */
export function restore(
  object: Fields,
  { fields, annotations }: ObjectState,
  mapObject?: (object: Fields) => unknown,
): Fields {
  for (const key of Object.keys(object)) delete object[key];
  applyAnnotations(copyFields(fields, object, mapObject), annotations);
  return object;
}

/** A new object that is as `object` was. */
export function twinOf(object: Fields, state: ObjectState): Fields {
  return restore(emptyLike(object), state);
}

/** Objects compare by identity here: a change inside one is that object's own. */
function sameValue(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => sameValue(item, b[index]));
  return isRecord(a) ? a === b : sameScalar(a, b);
}

export function changedKeys(before: Readonly<Fields>, after: Readonly<Fields>): string[] {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])].filter(
    (key) => !sameValue(getOwn(before, key), getOwn(after, key)),
  );
}
