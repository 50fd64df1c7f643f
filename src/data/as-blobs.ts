import { CASTILE_NAMESPACE } from '../schema/model.js';
import { isDeclaredAsBlob } from '../schema/values/binary.js';
import { blobOf, isBlob } from '../support/late-values.js';
import { cached, isObject, setOwn } from '../support/objects.js';
import { isBytes } from '../support/realm.js';
import { isMap } from './keyed-values.js';
import type { DataModel } from './model.js';

/** How binary values arrive. */
export type BinaryForm = 'bytes' | 'blob';

/** Whether the schema was made from a class that has `Blob` in a signature. */
export function declaresBlobs({ schemas }: DataModel): boolean {
  return schemas.index.all('type').some(({ node }) => node.attribute('class', CASTILE_NAMESPACE) === 'Blob');
}

/** Puts Blobs in the place of bytes, at any depth of a value that has just been read. Shared bytes become one Blob. */
export function withBlobs<Value>(root: Value, which: 'all' | 'declared'): Value {
  const blobs = new Map<Uint8Array, Blob>();
  const top = { root };
  const pending = new Set<object>([top]);
  const visit = (held: unknown, replace: (blob: Blob) => void): void => {
    if (!isBytes(held)) {
      if (isObject(held) && !isBlob(held)) pending.add(held);
    } else if (which === 'all' || isDeclaredAsBlob(held)) replace(cached(blobs, held, () => blobOf(held)));
  };
  for (const value of pending) {
    if (isMap(value))
      for (const [key, held] of value) visit(held, (blob) => (value as Map<unknown, unknown>).set(key, blob));
    else if (isObject(value))
      for (const [key, held] of Object.entries(value)) visit(held, (blob) => setOwn(value, key, blob));
  }
  return top.root;
}
