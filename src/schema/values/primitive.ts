import { brand } from '../../support/copies.js';
import type { ValidationCode } from '../../support/errors.js';
import { type Limits, limitExceeded } from '../../support/limits.js';
import { mapSlices } from '../../support/long-text.js';

export type WhiteSpace = 'preserve' | 'replace' | 'collapse';

export interface PrefixResolver {
  resolvePrefix(prefix: string): string | undefined;
}

export interface PrefixProvider {
  /** `prefix:name`, or `name` alone, with the prefix declared somewhere above. */
  qualify(namespace: string, name: string): string;
}

export interface Bound<Value> {
  /** Negative where `value` is below the bound, and NaN where the order is undecided. */
  compare(value: Value): number;
}

/**
 * How one built-in type moves between text and JavaScript. Each function returns undefined for what is not of
 * the type. A `value` given to any function but `accept` came from this type's own `parse` or `accept`.
 */
export interface Primitive<Value = unknown> {
  /** Completes "expected …". */
  readonly expected: string;
  /** What a program must pass, where `expected` does not say so. */
  readonly expectedValue?: string;
  readonly whiteSpace: WhiteSpace;
  /** Its values are any text, so they need escaping. */
  readonly freeText?: boolean;
  /** Its text is bounded by `limits.maxDigits`. */
  readonly numeric?: boolean;
  parse(text: string, prefixes: PrefixResolver): Value | undefined;
  /** The value that a program means by `value`. */
  accept(value: unknown): Value | undefined;
  format(value: Value, prefixes: PrefixProvider): string;
  /** Equal for equal values, and different across primitive types. */
  key(value: Value): string;
  /** The built-in type's own pattern, which lenient reading forgives as it does any facet. */
  conforms?(value: Value): boolean;
  /** Reads the value of a range facet. */
  bound?(text: string): Bound<Value> | undefined;
  length?(value: Value): number;
  digits?(value: Value): { readonly total: number; readonly fraction: number };
  /** Other texts for the same value, tried in order where `format` does not match a pattern. */
  spellings?(value: Value): Iterable<string>;
}

/**
 * Thrown inside the readers and writers, and turned into a `ValidationError` at their edge.
 * It is no Error because unions try their members in turn, and a stack trace is slow.
 */
export class Mismatch {
  /** The path, innermost step first, filled in on the way out. */
  readonly steps: string[] = [];
  line: number | undefined;
  /** The limit that the input passed, if that is the cause. */
  limit: string | undefined;

  constructor(
    readonly expected: string,
    readonly actual: string,
    readonly reason?: string,
    readonly code: ValidationCode = 'VALUE_INVALID',
  ) {}
}

brand(Mismatch, 'Mismatch');

export function overLimit(limits: Limits, option: Exclude<keyof Limits, 'maxMemory'>, what: string): Mismatch {
  const { expected, actual, reason, code } = limitExceeded(option, limits[option], what);
  return Object.assign(new Mismatch(expected, actual, reason, code), { limit: option });
}

/** Adds a step to the path of a mismatch that is passing by. */
export function within(error: unknown, step: string): unknown {
  if (error instanceof Mismatch) error.steps.push(step);
  return error;
}

function collapse(text: string): string {
  let followsSpace = true;
  const collapsed = mapSlices(text, (slice) => {
    const spaced = slice.replace(/[ \t\n\r]+/g, ' ');
    const kept = followsSpace && spaced.startsWith(' ') ? spaced.slice(1) : spaced;
    followsSpace = spaced.endsWith(' ');
    return kept;
  });
  return followsSpace ? collapsed.slice(0, -1) : collapsed;
}

export function normalizeSpace(text: string, mode: WhiteSpace): string {
  if (mode === 'preserve') return text;
  if (mode === 'replace') return mapSlices(text, (slice) => slice.replace(/[\t\n\r]/g, ' '));
  for (let index = 0; index < text.length; index++) {
    if (text.charCodeAt(index) <= 0x20) return collapse(text);
  }
  return text;
}

export function compareOrdered<Value extends number | bigint | string>(a: Value, b: Value): number {
  return a < b ? -1 : a > b ? 1 : a === b ? 0 : Number.NaN;
}
