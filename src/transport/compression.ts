import { promisify } from 'node:util';
import { codeOf, messageOf, ValidationError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { mostBytes, type SizeLimits, tooLarge } from './body-limit.js';
import { type HeaderFields, headerOf } from './http.js';

type Zlib = typeof import('node:zlib');

/** Loaded on first use: with its streams, it would lengthen every start. */
const zlib = (): Zlib => process.getBuiltinModule('node:zlib');

export const gzipBody = (body: string | Uint8Array): Promise<Uint8Array> => promisify(zlib().gzip)(body);

function decompressorFor(encoding: string, body: Uint8Array): Zlib['gunzip'] | undefined {
  const { brotliDecompress, gunzip, inflate, inflateRaw } = zlib();
  if (encoding === 'gzip' || encoding === 'x-gzip') return gunzip;
  // Some servers leave out the zlib header that "deflate" calls for.
  if (encoding === 'deflate') return ((body[0] ?? 0) & 0x0f) === 8 ? inflate : inflateRaw;
  return encoding === 'br' ? brotliDecompress : undefined;
}

/** Undoes a `Content-Encoding`, and stops as soon as the result passes the limit. Throws a `ValidationError`. */
export async function inflateBody(body: Uint8Array, headers: HeaderFields, limits: SizeLimits): Promise<Uint8Array> {
  const contentEncoding = headerOf(headers, 'content-encoding') ?? '';
  const most = mostBytes(limits, headers);
  const encoding = contentEncoding.trim().toLowerCase();
  if (encoding === '' || encoding === 'identity' || body.length === 0) return body;
  const decompress = decompressorFor(encoding, body);
  if (!decompress)
    throw new ValidationError({ expected: 'the Content-Encoding gzip, deflate or br', actual: quote(contentEncoding) });
  try {
    return await promisify(decompress)(body, Number.isFinite(most) ? { maxOutputLength: most } : {});
  } catch (cause) {
    if (codeOf(cause) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(limits, headers);
    throw new ValidationError({
      expected: `a body in ${encoding}`,
      actual: `other bytes (${messageOf(cause)})`,
      cause,
    });
  }
}
