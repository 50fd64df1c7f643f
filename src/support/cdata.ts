import { usageError } from './errors.js';

const MARK = Symbol.for('castile.Cdata');

/**
 * Marks a string to be written as a CDATA section. The result is typed as the string, so that it fits wherever one is
 * sent. It is a `String` object, so compare it by `String(value)`.
 */
export function cdata<Text extends string>(text: Text): Text {
  if (isCdata(text)) return text;
  if (typeof text !== 'string') throw usageError(`cdata takes a string, not ${text === null ? 'null' : typeof text}`);
  // A subclass of `String` would make V8 slower at every string method in the process.
  return Object.defineProperty(Object(text), MARK, { value: true });
}

/** Also for one from another copy of this package. */
export function isCdata(value: unknown): boolean {
  return typeof value === 'object' && value !== null && MARK in value;
}
