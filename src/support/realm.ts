// Jest runs a test in a realm with its own Error, Date and Promise, while Node's modules and the loader of components
// use the outer ones. `instanceof` fails across the two. An object of this realm never reaches the slower native check.
import * as types from 'node:util/types';

const isForeign = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !(value instanceof Object);

export function isDate(value: unknown): value is Date {
  return value instanceof Date || (isForeign(value) && types.isDate(value));
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || (isForeign(value) && types.isNativeError(value));
}

export function isPromise<Value>(value: Value | Promise<Value>): value is Promise<Value> {
  return value instanceof Promise || (isForeign(value) && types.isPromise(value));
}

export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (ArrayBuffer.isView(value) && types.isUint8Array(value));
}
