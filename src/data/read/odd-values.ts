import type { ParseContext, SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { unlessMismatch } from '../../schema/values/restricted.js';
import { ContractError } from '../../support/errors.js';
import { isBlank } from '../../xml/scanner.js';
import type { DriftLog } from '../drift.js';

/** The same context, in which facets count. */
export function checkingContext(context: ParseContext): ParseContext {
  return {
    validate: true,
    limits: context.limits,
    integersAsNumbers: context.integersAsNumbers,
    noteId: () => {},
    resolvePrefix: (prefix) => context.resolvePrefix(prefix),
    attachmentAt: (url) => context.attachmentAt?.(url),
  };
}

/** The value of text that `codec` has refused with `error`: its one meaning, or else what `onInvalid` gives. */
export function recoverValue(
  codec: SimpleCodec,
  text: string,
  context: ParseContext,
  log: DriftLog | undefined,
  error: unknown,
): unknown {
  if (!log || !(error instanceof Mismatch) || error.limit !== undefined) throw error;
  let value: unknown;
  try {
    value = error.code === 'VALUE_INVALID' ? unlessMismatch(() => codec.recover?.(text, context)) : undefined;
  } catch (later) {
    if (!(later instanceof Mismatch) || later.limit !== undefined) throw later;
    return log.replace(later, text);
  }
  if (value === undefined) return log.replace(error, text);
  log.report(error.expected, text);
  return value;
}

/** Reads text leniently, and reports whatever a strict reader would have refused. */
export function parseAndReport(
  codec: SimpleCodec,
  text: string,
  lenient: ParseContext,
  checking: ParseContext,
  log: DriftLog,
): unknown {
  let expected: string | undefined;
  try {
    return codec.parse(text, checking);
  } catch (error) {
    // A facet that the contract gets wrong is not the reply's fault.
    if (error instanceof Mismatch) expected = error.expected;
    else if (!(error instanceof ContractError)) throw error;
  }
  let value: unknown;
  try {
    value = !codec.mayBeEmpty && isBlank(text) ? null : codec.parse(text, lenient);
  } catch (error) {
    return recoverValue(codec, text, lenient, log, error);
  }
  if (expected !== undefined) log.report(expected, text);
  return value;
}
