import { usageError } from './errors.js';
import { getOwn, isObject, isRecord, setOwn } from './objects.js';
import { quote } from './wording.js';

function pointerIn(value: unknown): string | undefined {
  const pointer = isRecord(value) && Object.keys(value).length === 1 ? value['$ref'] : undefined;
  return typeof pointer === 'string' ? pointer : undefined;
}

function follow(root: unknown, pointer: string): unknown {
  const [start, ...steps] = pointer.split('/');
  let target = start === '#' ? root : undefined;
  for (const step of steps)
    target = isObject(target) ? getOwn(target, step.replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
  if (!isObject(target) || pointerIn(target) !== undefined)
    throw usageError(`the $ref ${quote(pointer)} points to no object in this JSON`);
  return target;
}

/** Replaces each `{ "$ref": "#/pointer" }` inside parsed JSON with the object that it points to. */
export function resolveReferences(root: unknown): void {
  const objects = new Set([root]);
  for (const object of objects) {
    if (!isObject(object)) continue;
    for (const [key, value] of Object.entries(object)) {
      const pointer = pointerIn(value);
      if (pointer === undefined) objects.add(value);
      else setOwn(object, key, follow(root, pointer));
    }
  }
}
