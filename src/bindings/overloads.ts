import type { Operation } from '../contract/model.js';
import { ValidationError } from '../support/errors.js';

/** Overloaded operations share a name: the arguments choose among them. */
export function firstThatFits<Result>(
  overloads: readonly Operation[],
  attempt: (operation: Operation) => Result,
): Result {
  let firstError: unknown;
  for (const operation of overloads) {
    try {
      return attempt(operation);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      firstError ??= error;
    }
  }
  throw firstError;
}
