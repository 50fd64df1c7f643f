// A body that something else has read before us. Each function gives it back only where it is what the caller sent.
import { isUtf8 } from 'node:buffer';
import { encodingOf } from '../../transport/compression.js';
import { charsetOf, type HeaderFields, headerOf } from '../../transport/message.js';
import type { Content } from './mounted-router.js';

const BOM_LENGTH = 3;
/** A decimal of up to 15 digits survives being a double. */
const SHORT_FRACTION = /^-?[\d.]{3,16}$/;

function statedLength(headers: HeaderFields): number | undefined {
  const length = headerOf(headers, 'content-length');
  return length === undefined ? undefined : Number(length);
}

/** The length of the body before compression, where the headers tell it. */
const plainLength = (headers: HeaderFields): number | undefined =>
  encodingOf(headers) === undefined ? statedLength(headers) : undefined;

function inflated(body: string | Uint8Array, headers: HeaderFields): Content {
  if (encodingOf(headers) === undefined) return { headers, body };
  const { 'content-encoding': _encoding, 'content-length': _length, ...rest } = headers;
  return { headers: rest, body };
}

/** Bytes, which their reader may have inflated while leaving the `Content-Encoding` as it was. */
export function fromBytes(body: Uint8Array, headers: HeaderFields): Content {
  const encoding = encodingOf(headers);
  if (encoding === undefined) return { headers, body };
  const isCompressed = encoding.endsWith('gzip')
    ? body[0] === 0x1f && body[1] === 0x8b
    : !isUtf8(body) && (statedLength(headers) ?? body.length) === body.length;
  return isCompressed ? { headers, body } : inflated(body, headers);
}

/** Text that was decoded as UTF-8, as its bytes. Undefined where bytes may have been replaced on the way. */
export function fromUtf8(text: string, headers: HeaderFields): Content | undefined {
  const bytes = Buffer.from(text);
  return text.includes('\uFFFD') && bytes.length !== plainLength(headers) ? undefined : inflated(bytes, headers);
}

/** Text that a body parser has decoded, by the request's charset or else as UTF-8. */
export function fromText(text: string, headers: HeaderFields): Content | undefined {
  if (/^utf-?8$/i.test(charsetOf(headers) ?? 'utf-8')) {
    // Another length means that the parser has another default, or has changed the text.
    const missing = (plainLength(headers) ?? Buffer.byteLength(text)) - Buffer.byteLength(text);
    return missing === 0 || missing === BOM_LENGTH ? fromUtf8(text, headers) : undefined;
  }
  const hasParts = /^\s*multipart\//i.test(headerOf(headers, 'content-type') ?? '');
  return hasParts || text.includes('\uFFFD') ? undefined : inflated(text, headers);
}

const isShort = (number: number): boolean =>
  Number.isSafeInteger(number) || (!Number.isInteger(number) && SHORT_FRACTION.test(String(number)));

/**
 * JSON that has been parsed, written again. `JSON.parse` rounds a long number and drops the last zero of 1.50, so
 * numbers count as exact only where they are short and the text has come out as long as it was sent.
 */
export function fromJson(value: unknown, headers: HeaderFields): Content | undefined {
  const numbers: number[] = [];
  function noteNumbers(this: object, key: string, member: unknown): unknown {
    const isCallId = key === 'id' && 'jsonrpc' in this && Number.isSafeInteger(member);
    if (typeof member === 'number' && !isCallId) numbers.push(member);
    if (member !== Reflect.get(this, key)) throw new TypeError('a reviver has changed the value');
    return member;
  }
  let text: string;
  try {
    text = JSON.stringify(value, noteNumbers);
  } catch {
    return undefined;
  }
  const isExact = numbers.length === 0 || (numbers.every(isShort) && Buffer.byteLength(text) === plainLength(headers));
  return isExact && !text.includes('\uFFFD') ? inflated(text, headers) : undefined;
}
