import type { Drift } from '../../data/drift.js';
import { Envelope } from '../../envelope/envelope.js';
import type { IncomingMessage } from '../../envelope/message.js';
import type { RepairContext } from '../../envelope/repair.js';
import { asBuffer } from '../../schema/values/binary.js';
import { isMalformed, ValidationError } from '../../support/errors.js';
import { isOverLimit } from '../../support/limits.js';
import { warnIfRejected } from '../../support/warnings.js';
import type { Exchange } from '../../transport/channel.js';
import { charsetOf, headerOf, parseContentType } from '../../transport/message.js';
import { isMultipart } from '../../transport/mime/multipart.js';
import { isMislabelledUtf8 } from '../../xml/repair/charset.js';
import type { CallOptions } from '../call-options.js';

/** Reads a reply. With `repaired`, it reads that in place of the response's body. */
type Read = (options: CallOptions, repaired?: IncomingMessage) => unknown;

const keyOf = ({ path, expected, actual }: Drift): string => `${path}\n${expected}\n${actual}`;

/** Options for two readings of one reply. The second does not repeat to the user's functions what the first has told them. */
export function readTwice(options: CallOptions): [first: CallOptions, second: CallOptions] {
  const { onDrift, onInvalid } = options;
  if (!onDrift && !onInvalid) return [options, options];
  const told = new Set<string>();
  const given = new Map<string, unknown>();
  const remember = (problem: Drift): unknown => {
    const value = onInvalid?.(problem);
    given.set(keyOf(problem), value);
    return value;
  };
  const recall = (problem: Drift): unknown =>
    given.has(keyOf(problem)) ? given.get(keyOf(problem)) : onInvalid?.(problem);
  return [
    {
      ...options,
      onDrift: onDrift && ((drift) => told.add(keyOf(drift)) && onDrift(drift)),
      onInvalid: onInvalid && remember,
    },
    {
      ...options,
      onDrift: onDrift && ((drift) => told.has(keyOf(drift)) || onDrift(drift)),
      onInvalid: onInvalid && recall,
    },
  ];
}

/**
 * Reads a reply, and if it is malformed, repairs it and reads it again. A sound reply is read once and at once, and the
 * code for repairs is loaded with the first broken one.
 */
export function readRepaired(
  { response }: Exchange,
  options: CallOptions,
  context: RepairContext,
  read: Read,
): unknown {
  const { body, headers } = response;
  const [first, second] = readTwice(options);
  const repair = async (asItIs: () => unknown): Promise<unknown> => {
    const { repairMessage } = await import('../../envelope/repair.js');
    const type = parseContentType(headerOf(headers, 'content-type'));
    const repaired = repairMessage(body, type, context);
    if (!repaired) return asItIs();
    const { message, drifts } = repaired;
    try {
      // What could not be repaired is the cause to name, and nothing is reported of such a reply.
      new Envelope(message.text, context.limits, message).open({ lenient: true }).close();
      for (const drift of drifts) warnIfRejected(options.onDrift?.(drift), 'onDrift');
      return read(second, message);
    } catch (error) {
      // A package that seemed only mislabelled has lost parts, and its first error says that best.
      if (isMultipart(type) && error instanceof ValidationError && !isOverLimit(error)) return asItIs();
      throw error;
    }
  };
  if (typeof body !== 'string' && isMislabelledUtf8(asBuffer(body), charsetOf(headers)))
    return repair(() => read(options));
  try {
    return read(first);
  } catch (error) {
    if (!isMalformed(error)) throw error;
    return repair(() => Promise.reject(error));
  }
}
