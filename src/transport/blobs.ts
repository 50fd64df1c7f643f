import { TransportError } from '../support/errors.js';
import { type Binary, isBlob, sizeOf } from '../support/late-values.js';
import type { BodySource, ByteStream } from './stream.js';

/** A multiple of three, so that the base64 of the slices can be joined. */
const SLICE = 3 << 16;

/** Stands for the base64 text of a Blob. */
export interface InBase64 {
  readonly base64: Blob;
}

export type BodyPiece = Binary | InBase64;

/** Reads by slices, as the stream of a Blob that is in memory would copy all of it at once. */
async function* slicesOf(blob: Blob): AsyncGenerator<Buffer> {
  for (let start = 0; start < blob.size; start += SLICE) {
    const end = Math.min(start + SLICE, blob.size);
    const slice = await blob.slice(start, end).arrayBuffer().catch(unreadable);
    if (slice.byteLength !== end - start) unreadable(undefined);
    yield Buffer.from(slice);
  }
}

function unreadable(cause: unknown): never {
  throw new TransportError('ABORTED', 'a Blob could not be read; its file may have changed since it was opened', {
    cause,
  });
}

export async function* base64Of(blob: Blob): AsyncGenerator<string> {
  for await (const slice of slicesOf(blob)) yield slice.toString('base64');
}

export async function* chunksOf(pieces: readonly BodyPiece[]): ByteStream {
  for (const piece of pieces) {
    if ('base64' in piece) for await (const text of base64Of(piece.base64)) yield Buffer.from(text, 'latin1');
    else if (isBlob(piece)) yield* slicesOf(piece);
    else if (piece.length > 0) yield piece;
  }
}

const lengthOf = (piece: BodyPiece): number =>
  'base64' in piece ? Math.ceil(piece.base64.size / 3) * 4 : sizeOf(piece);

const isInMemory = (piece: BodyPiece): piece is Uint8Array => !('base64' in piece) && !isBlob(piece);

/** The pieces as one body. Blobs are read while it is sent, each time anew. */
export function joinBody(pieces: readonly BodyPiece[]): Uint8Array | BodySource {
  if (pieces.every(isInMemory)) return Buffer.concat(pieces);
  return { size: pieces.reduce((sum, piece) => sum + lengthOf(piece), 0), stream: () => chunksOf(pieces) };
}
