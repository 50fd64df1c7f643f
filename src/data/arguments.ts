import { usageError } from '../support/errors.js';
import { describeValue } from '../support/wording.js';

/** Checks an argument, for callers that no compiler has checked. */
export function requireString(value: unknown, what: string): string {
  if (typeof value !== 'string') throw usageError(`${what} must be a string, not ${describeValue(value)}`);
  return value;
}
