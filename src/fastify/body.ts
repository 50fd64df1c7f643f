import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { type Limits, limitExceeded } from '../support/limits.js';
import { mostBytes, tooLarge } from '../transport/body-limit.js';

/** Stands in for a body that was not accepted. */
export class RefusedBody {
  constructor(
    readonly status: number,
    readonly reason: string,
  ) {}
}

/**
 * Reads a request's body within the limits. A sender of too much is answered at once, and what it goes on sending is
 * discarded: closing instead would reset the connection before the answer is read.
 * @param payload The request itself, or what an application's hook has made of it.
 */
export function readRequestBody(
  request: IncomingMessage,
  payload: Readable,
  limits: Limits,
  done: (body: Uint8Array | RefusedBody) => void,
): void {
  const { maxReceiveTime } = limits;
  const most = mostBytes(limits, request.headers);
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  const finish = (result: Uint8Array | RefusedBody): void => {
    if (!chunks) return;
    chunks = undefined;
    done(result);
  };
  const refuseSize = (): void => finish(new RefusedBody(413, tooLarge(limits, request.headers).message));
  const timer = setTimeout(
    () =>
      chunks
        ? finish(new RefusedBody(408, limitExceeded('maxReceiveTime', maxReceiveTime, 'ms to send a request').message))
        : request.destroy(),
    Math.min(maxReceiveTime, 2 ** 31 - 1),
  ).unref();

  payload.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size > most) refuseSize();
    else chunks?.push(chunk);
  });
  payload.on('end', () => {
    clearTimeout(timer);
    if (chunks) finish(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size));
  });
  payload.on('error', () => {
    clearTimeout(timer);
    finish(new RefusedBody(400, 'the request broke off'));
  });
  if (Number(request.headers['content-length']) > most) refuseSize();
}
