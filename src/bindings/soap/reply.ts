import { TransportError, ValidationError } from '../../support/errors.js';
import type { Limits } from '../../support/limits.js';
import type { Exchange } from '../../transport/client.js';
import { displayUrl, headerOf, parseContentType, previewOf } from '../../transport/http.js';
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
  const flaw = cause && /<([\w.-]+:)?Envelope\b/.test(body) ? ` (${cause.message})` : '';
  return new TransportError('BAD_RESPONSE', `${displayUrl(url)} answered with HTTP ${status} and ${what}${flaw}`, {
    status,
    body,
    ...(cause && { cause }),
  });
}

/** Opens the envelope of a reply. Undefined where a successful answer has no body. */
export function openReply(exchange: Exchange, limits: Limits): Envelope | undefined {
  const { body, headers } = exchange.response;
  if (isSuccess(exchange) && body.length < 8 && previewOf(body) === '') return undefined;
  let envelope: Envelope;
  try {
    const charset = parseContentType(headerOf(headers, 'content-type')).parameters.get('charset');
    envelope = new Envelope(withoutStrayText(typeof body === 'string' ? body : decodeXml(body, charset)), limits).open(
      true,
    );
  } catch (error) {
    if (!(error instanceof ValidationError) || error.code === 'LIMIT_EXCEEDED') throw error;
    throw badReply(exchange, error);
  }
  if (!envelope.isFault && !isSuccess(exchange)) throw badReply(exchange);
  return envelope;
}
