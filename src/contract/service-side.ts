import { ValidationError } from '../support/errors.js';
import { type Fields, getOwn, isRecord, setOwn } from '../support/objects.js';
import { opaqueKindOfTable } from '../support/opaque.js';
import { describeValue, listOf } from '../support/wording.js';
import type { XmlName } from '../xml/names.js';
import type { CallContext } from './call-context.js';
import { Holder, isHolder } from './holder.js';
import type { Contract, Operation, Port } from './model.js';
import { resultsOf, type Signature } from './signature.js';

/** What a binding serves. */
export interface ServiceTarget {
  readonly name: string;
  readonly contract: Contract;
  readonly port: Port;

  /** Takes what callers must not learn, such as the address behind a gateway, out of the contract's documentation. */
  conceal?(text: string): string;
  /** Whether a mandatory header that the contract does not know is let through unread. */
  ignores?(header: XmlName): boolean;
  /** Runs code that a result has brought along, such as a generator's, as if it were still inside the method. */
  resume?<Result>(work: () => Result): Result;
  /** Takes the value of the request's element, and gives that of the response's, or a promise of it. */
  invoke(operation: Operation, request: unknown, context: CallContext): unknown;
}

/** Some of a contract's documentation, as the target's callers may see it. */
export const shown = (target: ServiceTarget, text: string | undefined): string | undefined =>
  text && (target.conceal?.(text) ?? text);

/** A replacer for `JSON.stringify`, which does that to the strings under these keys. */
export function concealing(target: ServiceTarget, keys: readonly string[]): (key: string, value: unknown) => unknown {
  return (key, value) => (typeof value === 'string' && keys.includes(key) ? shown(target, value) : value);
}

/** The method's arguments: the request's children by position, with a `Holder` for each INOUT one. */
export function argumentsFrom({ parameters }: Signature, request: unknown): unknown[] {
  if (!parameters) return [request];
  const fields = isRecord(request) ? request : {};
  return parameters.map(({ property, inOut }) => {
    const value = getOwn(fields, property.key);
    return inOut ? new Holder(value) : value;
  });
}

/** The value of the response's element, from what the method returned and what it left in its holders. */
export function responseFor(
  operation: Operation,
  signature: Signature,
  args: readonly unknown[],
  result: unknown,
): unknown {
  if (!signature.outputs)
    return result === undefined && operation.output?.element.type.kind === 'complex' ? {} : result;
  const results = resultsOf(signature);
  let response: Fields = {};
  if (results.length === 1 && results[0]) setOwn(response, results[0].key, result);
  else if (results.length > 1 && result !== undefined) {
    const expected = `an object with ${listOf(
      results.map(({ key }) => key),
      'and',
    )}`;
    if (!isRecord(result) || opaqueKindOfTable(result))
      throw new ValidationError({
        path: operation.output?.element.name ?? '',
        expected,
        actual: describeValue(result),
      });
    response = { ...result };
  }
  for (const [index, { property, inOut }] of signature.parameters?.entries() ?? []) {
    const argument = args[index];
    if (inOut && isHolder(argument)) setOwn(response, property.key, argument.value);
  }
  return response;
}
