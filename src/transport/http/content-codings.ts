// A reply's Content-Encoding, as servers write it: a list, a coding named twice, a charset, or nothing at all.
import { ValidationError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { isKnownEncoding } from '../../xml/encoding.js';
import type { SizeLimits } from '../body-limit.js';
import { inflateBody, inflateStream } from '../compression.js';
import { type HeaderFields, headerOf, headersOf, parseContentType } from '../message.js';
import type { ByteStream } from '../stream.js';

const COMPRESSIONS = new Set(['gzip', 'x-gzip', 'deflate', 'br']);
const MOST_CODINGS = 5;
/** Enough to tell text from compressed data. */
const SAMPLE_SIZE = 32;

const isGzip = (start: Uint8Array): boolean => start[0] === 0x1f && start[1] === 0x8b && start[2] === 8;

/** Whether it starts like XML, JSON or a multipart body, in UTF-16 too. */
function isPlain(start: Uint8Array): boolean {
  const text = Buffer.from(start.subarray(0, SAMPLE_SIZE)).toString('latin1').replaceAll('\0', '');
  return /^(?:\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)?(?:<[\w?!]|\{"|[\t\n\r -~]*$)/.test(text.slice(0, 12));
}

function listedCodings(headers: HeaderFields): string[] {
  const listed = headersOf(headers, 'content-encoding').join().toLowerCase();
  return listed.match(/[^\s,;"]+/g)?.filter((coding) => coding !== 'identity') ?? [];
}

/** The codings in the order in which they are undone. */
function codingsOf(headers: HeaderFields): string[] {
  const codings = listedCodings(headers).reverse();
  if (codings.length <= MOST_CODINGS) return codings;
  throw new ValidationError({ expected: `at most ${MOST_CODINGS} content codings`, actual: `${codings.length}` });
}

/** The names in a `Content-Encoding` that are no compression, and are passed over. */
export const unknownCodings = (headers: HeaderFields): string[] =>
  listedCodings(headers).filter((coding) => !COMPRESSIONS.has(coding));

/** What to undo for one of the `listed` codings, given the bytes at that point. Undefined for nothing. */
function compressionFor(coding: string, listed: readonly string[], start: Uint8Array): string | undefined {
  if (COMPRESSIONS.has(coding)) {
    if (isGzip(start)) return 'gzip';
    // Some servers echo Accept-Encoding, and a proxy may repeat the header without compressing again.
    const isOneOfSeveral = listed.filter((other) => COMPRESSIONS.has(other)).length > 1;
    return isOneOfSeveral && isPlain(start) ? undefined : coding;
  }
  const mayBeInside = listed.slice(listed.indexOf(coding)).some((other) => COMPRESSIONS.has(other));
  if (mayBeInside) return undefined;
  if (isGzip(start)) return 'gzip';
  if (isPlain(start) || isKnownEncoding(coding.replace(/^charset=/, ''))) return undefined;
  throw new ValidationError({ expected: 'the Content-Encoding gzip, deflate or br', actual: quote(coding) });
}

/** Whether a body has a `Content-Encoding`, or is gzip where it should be XML. */
export function isEncoded(body: Uint8Array, headers: HeaderFields): boolean {
  if (headers['content-encoding'] !== undefined) return body.length > 0;
  return isGzip(body) && parseContentType(headerOf(headers, 'content-type')).mediaType.endsWith('xml');
}

/** Throws a `ValidationError`. The limit holds for the result of each step. */
export async function decodeBody(body: Uint8Array, headers: HeaderFields, limits: SizeLimits): Promise<Uint8Array> {
  const codings = headers['content-encoding'] === undefined ? ['gzip'] : codingsOf(headers);
  let bytes = body;
  for (const coding of codings) {
    const compression = compressionFor(coding, codings, bytes);
    if (compression) bytes = await inflateBody(bytes, { ...headers, 'content-encoding': compression }, limits);
  }
  return bytes;
}

async function* undo(source: ByteStream, coding: string, listed: readonly string[]): ByteStream {
  const chunks = source[Symbol.asyncIterator]();
  try {
    let start: Uint8Array = new Uint8Array();
    while (start.length < SAMPLE_SIZE) {
      const next = await chunks.next();
      if (next.done) break;
      start = Buffer.concat([start, next.value]);
    }
    if (start.length === 0) return;
    const whole = (async function* () {
      yield start;
      yield* { [Symbol.asyncIterator]: () => chunks };
    })();
    const compression = compressionFor(coding, listed, start);
    yield* compression ? inflateStream(whole, compression) : whole;
  } finally {
    void chunks.return?.().catch(() => {});
  }
}

/** The same for a stream, whose reader bounds its size. */
export function decodeStream(source: ByteStream, headers: HeaderFields): ByteStream {
  const codings = codingsOf(headers);
  return codings.reduce((stream, coding) => undo(stream, coding, codings), source);
}
