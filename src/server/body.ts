import { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { ValidationError } from '../support/errors.js';
import { type Limits, limitExceeded } from '../support/limits.js';
import { mostBytes, tooLarge } from '../transport/body-limit.js';
import { LONGEST_TIMER } from '../transport/deadline.js';
import { type HeaderFields, headerOf } from '../transport/message.js';
import type { ByteStream } from '../transport/stream.js';
import type { Deadlines } from './deadlines.js';
import type { Lease } from './memory-budget.js';
import { RejectedBody } from './messages.js';

const tooSlow = ({ maxReceiveTime }: Limits): ValidationError =>
  limitExceeded('maxReceiveTime', maxReceiveTime, 'ms to send a request');

export const noRoom = (): RejectedBody =>
  new RejectedBody(503, 'the server is busy; try again later. The option limits.maxMemory bounds what it takes on');

export const atDeadline = (time: number, work: () => void): NodeJS.Timeout =>
  setTimeout(work, Math.max(0, Math.min(time, LONGEST_TIMER))).unref();

/** What bounds the reading of one body. */
export interface BodyReading extends Pick<Lease, 'take' | 'wait' | 'stopWaiting' | 'hasWaited'> {
  readonly limits: Limits;
  readonly deadlines: Deadlines;
}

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
 */
export function readBody(
  source: ByteStream,
  headers: HeaderFields,
  reading: BodyReading,
  done: (body: Uint8Array | RejectedBody) => void,
): void {
  const { limits, deadlines } = reading;
  const stream = source instanceof Readable ? source : Readable.from(source, { objectMode: false });
  const most = mostBytes(limits, headers);
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  /** The bytes that have arrived, and wait for room in the budget. */
  let owed = 0;
  let hasEnded = false;
  const finish = (result: Uint8Array | RejectedBody): void => {
    if (!chunks) return;
    chunks = undefined;
    clearTimeout(timer);
    deadlines.delete(transfer);
    reading.stopWaiting();
    // What becomes of the rest of any other kind of stream is its host's business.
    if (stream === source) stream.resume();
    else stream.pause();
    done(result);
  };
  const complete = (): void => {
    if (chunks && owed === 0) finish(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size));
  };
  const charge = (): void => {
    const bytes = owed;
    if (reading.take(bytes)) owed = 0;
    else {
      stream.pause();
      reading.wait(bytes, () => {
        if (!chunks) return;
        owed -= bytes;
        charge();
        if (hasEnded) complete();
        else if (owed === 0) stream.resume();
      });
    }
  };
  const rejectSize = (): void => finish(new RejectedBody(413, tooLarge(limits, headers).message));
  const transfer = {
    progress: () => (owed > 0 ? undefined : size),
    giveUp: () => finish(new RejectedBody(503, 'the server is stopping, and the request has not arrived')),
  };
  const timer = atDeadline(limits.maxReceiveTime, () =>
    finish(reading.hasWaited ? noRoom() : new RejectedBody(408, tooSlow(limits).message)),
  );
  deadlines.add(transfer);
  stream.on('data', (chunk: Buffer) => {
    if (!chunks) return;
    size += chunk.length;
    if (size > most) return rejectSize();
    chunks.push(chunk);
    const isWaiting = owed > 0;
    owed += chunk.length;
    // Another reader of the stream may have resumed it.
    if (isWaiting) stream.pause();
    else charge();
  });
  stream.on('end', () => {
    hasEnded = true;
    complete();
  });
  const brokeOff = (): void => finish(new RejectedBody(400, 'the request broke off'));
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
export function withReceiveDeadline(source: ByteStream, limits: Limits, deadlines?: Deadlines): ByteStream {
  const chunks = source[Symbol.asyncIterator]();
  let isLate = false;
  let wake = (): void => {};
  const discardRest = async (): Promise<void> => {
    let isDone = false;
    while (!isDone && !isLate) isDone = (await chunks.next()).done === true;
  };
  let size = 0;
  const giveUp = (): void => {
    isLate = true;
    wake();
  };
  const transfer = { progress: () => size, giveUp };
  // It starts before the first read, so that it fires before the deadline that cuts an unfinished request's connection.
  const timer = atDeadline(limits.maxReceiveTime, giveUp);
  async function* inTime(): ByteStream {
    try {
      deadlines?.add(transfer);
      for (;;) {
        const step = await new Promise<IteratorResult<Uint8Array> | undefined>((resolve, reject) => {
          wake = () => resolve(undefined);
          if (isLate) wake();
          else chunks.next().then(resolve, reject);
        });
        if (!step) throw tooSlow(limits);
        if (step.done) return;
        size += step.value.length;
        yield step.value;
      }
    } finally {
      deadlines?.delete(transfer);
      const stopTimer = (): void => clearTimeout(timer);
      void discardRest().then(stopTimer, stopTimer);
    }
  }
  return inTime();
}
