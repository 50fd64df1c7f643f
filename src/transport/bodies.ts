import { asBuffer } from '../schema/values/binary.js';
import commonjs from '../support/commonjs.cjs';
import { usageError, ValidationError } from '../support/errors.js';
import { escapeForJson } from '../support/exact-json.js';
import { quote } from '../support/wording.js';
import { decodeXml, encodeXml, isKnownEncoding } from '../xml/encoding.js';
import { isMislabelledUtf8 } from '../xml/repair/charset.js';
import { gzipBody, gzipStream } from './compression.js';
import type { Send } from './deadline.js';
import { charsetOf, type HeaderFields, headerOf, parseContentType } from './message.js';
import { isWhole } from './stream.js';

/** A body as text, or as it is where it is no text or not in the encoding that it claims. */
export function textOrBytes(body: string | Uint8Array, headers: HeaderFields): string | Uint8Array {
  if (typeof body === 'string') return body;
  const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
  if (!/^$|^text\/|xml$|json$/.test(mediaType)) return body;
  try {
    const charset = charsetOf(headers);
    return decodeXml(body, isMislabelledUtf8(asBuffer(body), charset) ? 'utf-8' : charset);
  } catch (error) {
    if (error instanceof ValidationError) return body;
    throw error;
  }
}

/** The text decides between XML and JSON, since the user's `Content-Type` may call either anything. */
function encodeBody(text: string, charset: string): Uint8Array {
  if (/^\uFEFF?\s*</.test(text))
    return encodeXml(text.replace(/^(?:<\?xml\s[^>]*>)?/, `<?xml version="1.0" encoding="${charset}"?>`), charset);
  const iconv = commonjs.iconv();
  // In JSON, anything beyond ASCII is inside a string, where it can be escaped.
  const escaped = text.replace(/[^\0-\x7F]/gu, (character) =>
    iconv.decode(iconv.encode(character, charset), charset) === character ? character : escapeForJson(character),
  );
  return iconv.encode(escaped, charset);
}

/** Encodes a request's text in the charset that its `Content-Type` names, which the user may have changed. */
export function withCharset(send: Send): Send {
  return async (request, call) => {
    const charset = charsetOf(request.headers);
    if (typeof request.body !== 'string' || charset === undefined || /^utf-?8$/i.test(charset))
      return send(request, call);
    if (!/^[\w.-]+$/.test(charset) || !isKnownEncoding(charset))
      throw usageError(`the Content-Type names the charset ${quote(charset)}, which is not supported; use utf-8`);
    return send({ ...request, body: encodeBody(request.body, charset) }, call);
  };
}

export function withGzip(send: Send): Send {
  return async (request, call) => {
    if (request.body === undefined) return send(request, call);
    const headers = { ...request.headers, 'content-encoding': 'gzip' };
    const { body } = request;
    const zipped = isWhole(body) ? await gzipBody(body) : { stream: () => gzipStream(body.stream()) };
    return send({ ...request, headers, body: zipped }, call);
  };
}
