import { usageError, ValidationError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { decodeXml, encodeXml, isKnownEncoding } from '../xml/encoding.js';
import { gzipBody } from './compression.js';
import type { Send } from './deadline.js';
import { charsetOf, type HeaderFields, headerOf, parseContentType } from './http.js';

/** A body as text, or as it is where it is no text or not in the encoding that it claims. */
export function textOrBytes(body: string | Uint8Array, headers: HeaderFields): string | Uint8Array {
  if (typeof body === 'string') return body;
  const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
  if (!/^$|^text\/|xml$|json$/.test(mediaType)) return body;
  try {
    return decodeXml(body, charsetOf(headers));
  } catch (error) {
    if (error instanceof ValidationError) return body;
    throw error;
  }
}

/** Encodes a request's text in the charset that its `Content-Type` names, which the user may have changed. */
export function withCharset(send: Send): Send {
  return async (request, flight) => {
    const charset = charsetOf(request.headers);
    if (typeof request.body !== 'string' || charset === undefined || /^utf-?8$/i.test(charset))
      return send(request, flight);
    if (!/^[\w.-]+$/.test(charset) || !isKnownEncoding(charset))
      throw usageError(`the Content-Type names the charset ${quote(charset)}, which is not supported; use utf-8`);
    const xml = request.body.replace(/^(?:<\?xml\s[^>]*>)?/, `<?xml version="1.0" encoding="${charset}"?>`);
    return send({ ...request, body: encodeXml(xml, charset) }, flight);
  };
}

export function withGzip(send: Send): Send {
  return async (request, flight) => {
    if (request.body === undefined) return send(request, flight);
    const headers = { ...request.headers, 'content-encoding': 'gzip' };
    return send({ ...request, headers, body: await gzipBody(request.body) }, flight);
  };
}
