import { CastileError } from '../support/errors.js';
import { isBytes } from '../support/realm.js';

/** Bytes that arrive over time. */
export type ByteStream = AsyncIterable<Uint8Array>;

/** A body that is not in memory and can be read again, as a retry or a redirect must. A `Blob` is one. */
export interface BodySource {
  /** Its length in bytes, where that is known. */
  readonly size?: number | undefined;
  stream(): ByteStream;
}

/** Fails the stream of a reply whose trouble has been logged already. */
export class BrokenOffError extends CastileError {
  constructor() {
    super('BAD_RESPONSE', 'the reply broke off; the log of the service has the cause');
  }
}

/** Whether a body is in memory. */
export const isWhole = (body: unknown): body is string | Uint8Array => typeof body === 'string' || isBytes(body);

/** Reads a stream to its end. Past `most` bytes it closes the stream, and throws what `tooLarge` gives. */
export async function collect(stream: ByteStream, most = Infinity, tooLarge?: () => Error): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > most) throw tooLarge?.();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

export async function* streamOf(body: string | Uint8Array): ByteStream {
  if (body.length > 0) yield typeof body === 'string' ? Buffer.from(body) : body;
}

/** Loaded on first use, as it would lengthen every start. */
export const nodeStreams = (): typeof import('node:stream') => process.getBuiltinModule('node:stream');
