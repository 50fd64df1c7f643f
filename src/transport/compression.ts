import { promisify } from 'node:util';
import { codeOf, messageOf, ValidationError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { mostBytes, type SizeLimits, tooLarge } from './body-limit.js';
import { type HeaderFields, headerOf } from './message.js';
import { type ByteStream, nodeStreams } from './stream.js';

type Zlib = typeof import('node:zlib');

/** Loaded on first use: with its streams, it would lengthen every start. */
const zlib = (): Zlib => process.getBuiltinModule('node:zlib');

export const gzipBody = (body: string | Uint8Array): Promise<Uint8Array> => promisify(zlib().gzip)(body);

export function gzipStream(source: ByteStream): ByteStream {
  return nodeStreams().pipeline(source, zlib().createGzip(), () => {});
}

const DECOMPRESSORS = {
  gzip: ['gunzip', 'createGunzip'],
  zlib: ['inflate', 'createInflate'],
  raw: ['inflateRaw', 'createInflateRaw'],
  brotli: ['brotliDecompress', 'createBrotliDecompress'],
} as const;

/** The `Content-Encoding` of a message, in lower case; undefined where it is not compressed. */
export function encodingOf(headers: HeaderFields): string | undefined {
  const encoding = headerOf(headers, 'content-encoding')?.trim().toLowerCase();
  return encoding === '' || encoding === 'identity' ? undefined : encoding;
}

function formatOf(encoding: string, start: Uint8Array): keyof typeof DECOMPRESSORS {
  if (encoding === 'gzip' || encoding === 'x-gzip') return 'gzip';
  // Some servers leave out the zlib header that "deflate" calls for.
  if (encoding === 'deflate') return ((start[0] ?? 0) & 0x0f) === 8 ? 'zlib' : 'raw';
  if (encoding === 'br') return 'brotli';
  throw new ValidationError({ expected: 'the Content-Encoding gzip, deflate or br', actual: quote(encoding) });
}

function corrupt(encoding: string, cause: unknown): ValidationError {
  return new ValidationError({ expected: `a body in ${encoding}`, actual: `other bytes (${messageOf(cause)})`, cause });
}

/** Undoes a `Content-Encoding`, and stops as soon as the result passes the limit. Throws a `ValidationError`. */
export async function inflateBody(body: Uint8Array, headers: HeaderFields, limits: SizeLimits): Promise<Uint8Array> {
  const encoding = encodingOf(headers);
  if (encoding === undefined || body.length === 0) return body;
  const decompress: Zlib['gunzip'] = zlib()[DECOMPRESSORS[formatOf(encoding, body)][0]];
  const most = mostBytes(limits, headers);
  try {
    return await promisify(decompress)(body, Number.isFinite(most) ? { maxOutputLength: most } : {});
  } catch (cause) {
    throw codeOf(cause) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge(limits, headers) : corrupt(encoding, cause);
  }
}

/** The same for a stream, whose reader bounds its size. An error of the source is passed on as it is. */
export async function* inflateStream(source: ByteStream, encoding: string): ByteStream {
  const chunks = source[Symbol.asyncIterator]();
  let sourceError: unknown;
  async function* from(first: Uint8Array): ByteStream {
    yield first;
    try {
      yield* { [Symbol.asyncIterator]: () => chunks };
    } catch (error) {
      sourceError = error;
      throw error;
    }
  }
  try {
    const first = await chunks.next();
    if (first.done) return;
    const decompressor = zlib()[DECOMPRESSORS[formatOf(encoding, first.value)][1]]();
    try {
      yield* nodeStreams().pipeline(from(first.value), decompressor, () => {});
    } catch (cause) {
      throw sourceError ?? corrupt(encoding, cause);
    }
  } finally {
    void chunks.return?.().catch(() => {});
  }
}
