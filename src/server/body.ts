import { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { ValidationError } from '../support/errors.js';
import { type Limits, limitExceeded } from '../support/limits.js';
import { mostBytes, tooLarge } from '../transport/body-limit.js';
import { LONGEST_TIMER } from '../transport/deadline.js';
import { type HeaderFields, headerOf } from '../transport/message.js';
import type { ByteStream } from '../transport/stream.js';
import { RejectedBody } from './messages.js';

const tooSlow = ({ maxReceiveTime }: Limits): ValidationError =>
  limitExceeded('maxReceiveTime', maxReceiveTime, 'ms to send a request');

const atDeadline = ({ maxReceiveTime }: Limits, work: () => void): NodeJS.Timeout =>
  setTimeout(work, Math.min(maxReceiveTime, LONGEST_TIMER)).unref();

/** Whether something else listens to a stream, whose chunks then wait for nobody. */
export const isFlowing = (source: ByteStream): boolean => source instanceof Readable && source.readableFlowing === true;

/** The body of a request of Node's, if all of it has arrived and it is within the limits. */
export function arrivedBody(source: ByteStream, headers: HeaderFields, limits: Limits): Uint8Array | undefined {
  const isReady =
    source instanceof IncomingMessage &&
    source.complete &&
    source.readableFlowing === null &&
    source.readableEncoding === null;
  return isReady && source.readableLength > 0 && source.readableLength <= mostBytes(limits, headers)
    ? source.read()
    : undefined;
}

/**
 * Reads a request's body within the limits. A sender of too much is answered at once, and what it goes on sending is
 * discarded: closing instead would reset the connection before the answer is read.
 * @param hangUp Ends the connection of a sender that is still at it by the deadline. By default the stream is destroyed.
 */
export function readBody(
  source: ByteStream,
  headers: HeaderFields,
  limits: Limits,
  done: (body: Uint8Array | RejectedBody) => void,
  hangUp?: () => void,
): void {
  const stream = source instanceof Readable ? source : Readable.from(source, { objectMode: false });
  const most = mostBytes(limits, headers);
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const finish = (result: Uint8Array | RejectedBody): void => {
    if (!chunks) return;
    chunks = undefined;
    // What becomes of the rest of any other kind of stream is its host's business.
    if (stream !== source) stream.pause();
    done(result);
  };
  const rejectSize = (): void => finish(new RejectedBody(413, tooLarge(limits, headers).message));
  const timer = atDeadline(limits, () => {
    if (chunks) finish(new RejectedBody(408, tooSlow(limits).message));
    else if (hangUp) hangUp();
    else stream.destroy();
  });
  stream.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size > most) rejectSize();
    else chunks?.push(chunk);
  });
  stream.on('end', () => {
    clearTimeout(timer);
    if (chunks) finish(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size));
  });
  const brokeOff = (): void => {
    clearTimeout(timer);
    finish(new RejectedBody(400, 'the request broke off'));
  };
  stream.on('error', brokeOff);
  // Middleware may have paused it.
  stream.resume();
  if (stream.destroyed) brokeOff();
  else if (Number(headerOf(headers, 'content-length')) > most) rejectSize();
}

/**
 * The same chunks, for a handler that reads them itself. The stream fails once `maxReceiveTime` has passed.
 * What the handler leaves unread is discarded until then, so that the sender can finish and reuse its connection.
 */
export async function* withReceiveDeadline(source: ByteStream, limits: Limits): ByteStream {
  const chunks = source[Symbol.asyncIterator]();
  let timer: NodeJS.Timeout | undefined;
  let isLate = false;
  let wake = (): void => {};
  const discardRest = async (): Promise<void> => {
    let isDone = false;
    while (!isDone && !isLate) isDone = (await chunks.next()).done === true;
  };
  try {
    timer = atDeadline(limits, () => {
      isLate = true;
      wake();
    });
    for (;;) {
      const step = await new Promise<IteratorResult<Uint8Array> | undefined>((resolve, reject) => {
        wake = () => resolve(undefined);
        if (isLate) wake();
        else chunks.next().then(resolve, reject);
      });
      if (!step) throw tooSlow(limits);
      if (step.done) return;
      yield step.value;
    }
  } finally {
    const stopTimer = (): void => clearTimeout(timer);
    void discardRest().then(stopTimer, stopTimer);
  }
}
