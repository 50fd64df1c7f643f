import { type Fields, isRecord } from '../../support/objects.js';
import { lastContainerOf } from '../object/data-object.js';

/** The objects that a property's value holds, at any depth of arrays. */
export function objectsIn(value: unknown): Fields[] {
  if (Array.isArray(value)) return value.flatMap(objectsIn);
  return isRecord(value) ? [value] : [];
}

/** The object that holds `object`, where it was read or created inside one and is still there. */
export function containerOf(object: Fields): Fields | undefined {
  const container = lastContainerOf(object);
  return container && objectsIn(Object.values(container)).includes(object) ? container : undefined;
}
