import { opaqueKindOfTable } from './opaque.js';
import { isBytes, isDate } from './realm.js';

export type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

/** An object that holds named values: not an array, a Date or bytes. */
export function isRecord(value: unknown): value is Fields {
  return isObject(value) && !Array.isArray(value) && !isDate(value) && !isBytes(value);
}

/** A record whose entries are its properties. A Map or a Promise would pass for an empty one. */
export function isTable(value: unknown): value is Fields {
  return isRecord(value) && !(Symbol.iterator in value) && opaqueKindOfTable(value) === undefined;
}

/** Reads a key that came from outside, without ever reaching a prototype. */
export function getOwn(object: Readonly<Fields>, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Adds an ordinary property, whatever the prototype has under that key. */
export function defineOwn(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Writes a key that came from outside, without ever reaching a prototype. */
export function setOwn(object: Fields, key: string, value: unknown): void {
  if (key === '__proto__') defineOwn(object, key, value);
  else object[key] = value;
}

interface Cache<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

export function cached<Key, Value>(cache: Cache<Key, Value>, key: Key, create: () => Value): Value {
  let value = cache.get(key);
  if (value === undefined) {
    value = create();
    cache.set(key, value);
  }
  return value;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value['then'] === 'function';
}

/** As `cached`, but it keeps only the `most` entries that were used last. */
export function cachedRecently<Key, Value>(cache: Map<Key, Value>, key: Key, most: number, create: () => Value): Value {
  const value = cache.get(key) ?? create();
  cache.delete(key);
  cache.set(key, value);
  if (cache.size > most) cache.delete(cache.keys().next().value as Key);
  return value;
}
