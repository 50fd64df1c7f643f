import { isAsyncIterable } from '../support/late-values.js';
import { isObject } from '../support/objects.js';
import { isBytes } from '../support/realm.js';
import type { CallContext } from './call-context.js';

const cleanUps = new WeakMap<CallContext, () => Promise<void>>();

/** Whether a result has an async iterable, which is read after its method has returned. */
export function isReadLater(result: unknown): boolean {
  const seen = new Set([result]);
  for (const value of seen) {
    if (isAsyncIterable(value)) return true;
    if (isObject(value) && !isBytes(value)) for (const held of Object.values(value)) if (isObject(held)) seen.add(held);
  }
  return false;
}

/** The async iterables that a result holds in plain objects and arrays. One inside an instance may be a connection. */
export function iterablesIn(result: unknown): AsyncIterable<unknown>[] {
  const seen = new Set([result]);
  for (const value of seen) {
    if (!isObject(value) || !(Array.isArray(value) || value.constructor?.name === 'Object')) continue;
    for (const { value: held } of Object.values(Object.getOwnPropertyDescriptors(value)))
      if (isObject(held)) seen.add(held);
  }
  return [...seen].filter(isAsyncIterable);
}

/** Leaves work for the time when the call's result has been read. It must not reject. */
export function afterReply(context: CallContext, cleanUp: () => Promise<void>): void {
  cleanUps.set(context, cleanUp);
}

/** That work, if there is any, for the first who asks. */
export function takeCleanUp(context: CallContext): (() => Promise<void>) | undefined {
  const cleanUp = cleanUps.get(context);
  if (cleanUp) cleanUps.delete(context);
  return cleanUp;
}
