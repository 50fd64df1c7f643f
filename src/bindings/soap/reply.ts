import { asBuffer } from '../../schema/values/binary.js';
import { TransportError, ValidationError } from '../../support/errors.js';
import type { Limits } from '../../support/limits.js';
import type { Exchange } from '../../transport/client.js';
import { type ContentType, displayUrl, headerOf, parseContentType, previewOf } from '../../transport/http.js';
import { isMultipart, type Multipart, parseMultipart } from '../../transport/multipart.js';
import { decodeXml } from '../../xml/encoding.js';
import { Envelope } from './envelope.js';
import { withoutStrayText } from './stray-text.js';

function isSuccess({ response }: Exchange): boolean {
  return response.status >= 200 && response.status <= 299;
}

/** The error for an answer that is no SOAP reply. It shows how the answer starts. */
export function badReply({ response, url }: Exchange, cause?: ValidationError): TransportError {
  const { status, headers } = response;
  const body = previewOf(response.body);
  const redirect = headerOf(headers, 'location');
  const start =
    body === ''
      ? 'an empty body'
      : `something that is no SOAP reply: ${JSON.stringify(body.replace(/\s+/g, ' ').slice(0, 200))}`;
  const what =
    redirect !== undefined && status >= 300 && status <= 399
      ? `a redirect to ${JSON.stringify(redirect)}; use that as the location`
      : start;
  const isMeantAsReply =
    /<([\w.-]+:)?Envelope\b/.test(body) || isMultipart(parseContentType(headerOf(headers, 'content-type')));
  const flaw = cause && isMeantAsReply ? ` (${cause.message})` : '';
  return new TransportError('BAD_RESPONSE', `${displayUrl(url)} answered with HTTP ${status} and ${what}${flaw}`, {
    status,
    body,
    ...(cause && { cause }),
  });
}

function splitReply({ response: { body } }: Exchange, type: ContentType, limits: Limits): Multipart {
  if (typeof body !== 'string') return parseMultipart(asBuffer(body), type, limits);
  // An interceptor's text is decoded already, whatever charset it names.
  return { ...parseMultipart(Buffer.from(body), type, limits), rootCharset: 'utf-8' };
}

/** Opens the envelope of a reply. Undefined where a successful answer has no body. */
export function openReply(exchange: Exchange, limits: Limits): Envelope | undefined {
  const { body, headers } = exchange.response;
  if (isSuccess(exchange) && body.length < 8 && previewOf(body) === '') return undefined;
  let envelope: Envelope;
  try {
    const type = parseContentType(headerOf(headers, 'content-type'));
    const multipart = isMultipart(type) ? splitReply(exchange, type, limits) : undefined;
    if (multipart?.root.length === 0 && isSuccess(exchange)) return undefined;
    const xml = multipart?.root ?? body;
    const charset = multipart ? multipart.rootCharset : type.parameters.get('charset');
    const text = typeof xml === 'string' ? xml : decodeXml(xml, charset);
    envelope = new Envelope(withoutStrayText(text), limits).attach(multipart?.parts).open(true);
  } catch (error) {
    if (!(error instanceof ValidationError) || error.code === 'LIMIT_EXCEEDED') throw error;
    throw badReply(exchange, error);
  }
  if (!envelope.isFault && !isSuccess(exchange)) throw badReply(exchange);
  return envelope.checkLinks();
}
