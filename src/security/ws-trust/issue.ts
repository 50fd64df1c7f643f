import { markReceived } from '../../contract/soap-fault.js';
import { repliesTo, requestAddressing } from '../../envelope/addressing.js';
import { Envelope } from '../../envelope/envelope.js';
import { type OutgoingMessage, unpack } from '../../envelope/message.js';
import { fitHeaders } from '../../envelope/prefixes.js';
import type { Call, SealedRequest } from '../../envelope/protection.js';
import { readFault } from '../../envelope/read-fault.js';
import { type Dialect, requestHeaders } from '../../envelope/versions.js';
import { TransportError, ValidationError } from '../../support/errors.js';
import { displayUrl, headerOf, parseContentType, previewOf } from '../../transport/message.js';
import type { TrustVersion } from '../names.js';
import type { Issued } from '../tokens/issued.js';
import { TokenExchange, type TokenRequest } from './token-request.js';

/** Where and how a token is asked for. */
export interface Issuer {
  readonly call: Call;
  readonly dialect: Dialect;
  readonly version: TrustVersion;
}

export type SealRequest = (message: OutgoingMessage, call: Call) => SealedRequest | Promise<SealedRequest>;

/** Asks for a token. Rejects with the issuer's fault, if it answers with one. */
export async function issue(
  request: TokenRequest,
  { call, dialect, version }: Issuer,
  seal: SealRequest,
): Promise<Issued> {
  const { url, channel, addressing, limits, options } = call;
  const exchange = new TokenExchange(request, version);
  const { headers, messageId } = addressing
    ? requestAddressing(addressing, exchange.action, url)
    : { headers: [], messageId: undefined };
  const sealed = await seal(
    { dialect, headers: fitHeaders(dialect, headers), body: exchange.write(), parts: undefined },
    call,
  );
  const { response } = await channel.call(
    { method: 'POST', url, headers: requestHeaders(dialect, exchange.action), body: sealed.text },
    { ...options, ...sealed.transport, carriesSecret: sealed.carriesSecret, streamReply: false },
  );
  const { status, body } = response;
  const flaw = (problem: string, shown: { body?: string; cause?: unknown } = {}): TransportError =>
    new TransportError(
      'BAD_RESPONSE',
      `${displayUrl(url)} answered a request for a token with HTTP ${status} and ${problem}`,
      { status, ...shown },
    );
  try {
    const { message, verified } = sealed.open(
      unpack(body, parseContentType(headerOf(response.headers, 'content-type')), limits),
    );
    const envelope = new Envelope(message.text, limits).attach(message.parts).open({ lenient: true });
    if (envelope.isFault) throw markReceived(readFault(envelope, []), verified);
    if ((repliesTo(envelope) ?? messageId) !== messageId) throw flaw('the reply to another message');
    if (!envelope.hasPayload) throw flaw('an empty Body');
    return exchange.read(envelope.reader, flaw);
  } catch (cause) {
    if (!(cause instanceof ValidationError) || cause.code === 'LIMIT_EXCEEDED') throw cause;
    // A broken response may hold a key, so only what is no XML at all is shown.
    const preview = previewOf(body);
    throw flaw(`something that is no SOAP reply (${cause.message})`, {
      cause,
      ...(!preview.includes('Envelope') && { body: preview }),
    });
  }
}
