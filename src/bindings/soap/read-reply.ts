import type { Operation } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import { markReceived } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { isAddressingHeader, repliesTo } from '../../envelope/addressing.js';
import { readBody } from '../../envelope/body.js';
import { Envelope } from '../../envelope/envelope.js';
import { notUnderstood, readFaultHeaders, readHeaders } from '../../envelope/headers.js';
import type { IncomingMessage } from '../../envelope/message.js';
import { unpack } from '../../envelope/message.js';
import type { SealedRequest } from '../../envelope/protection.js';
import { readFault } from '../../envelope/read-fault.js';
import { withoutStrayText } from '../../envelope/stray-text.js';
import { TransportError, ValidationError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { Exchange } from '../../transport/channel.js';
import { displayUrl, headerOf, parseContentType, previewOf } from '../../transport/message.js';
import { isMultipart } from '../../transport/mime/multipart.js';
import { reusingMemory } from '../../xml/code-units.js';
import { asBlobParts, type ReceivedPart } from '../../xml/incoming-parts.js';

import { formatName, SECURITY_NAMESPACE } from '../../xml/names.js';
import type { CallOptions } from '../call-options.js';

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

interface Reply {
  readonly envelope: Envelope;
  /** Whether it was signed, where replies must be. */
  readonly verified: boolean | undefined;
}

/** Opens the envelope of a reply. Undefined where a successful answer has no body. */
function openReply(
  exchange: Exchange,
  { limits, log }: CodecSettings,

  { sealed, repaired, parts, binary }: SentRequest,

  lend: (text: string) => void,
): Reply | undefined {
  const { body, headers } = exchange.response;
  if (!repaired && isSuccess(exchange) && body.length < 8 && previewOf(body) === '') return undefined;
  let reply: Reply;
  try {
    const received = repaired ?? unpack(body, parseContentType(headerOf(headers, 'content-type')), limits);
    if (received.text === '' && isSuccess(exchange)) return undefined;
    const whole = { ...received, parts: parts ?? received.parts, text: withoutStrayText(received.text) };
    const { message, verified } = sealed?.open(whole) ?? { message: whole };
    if (whole.text !== received.text) log?.begin().report('only an envelope', 'text around it, which is ignored');
    lend(message.text);
    reply = {
      envelope: new Envelope(message.text, limits, message)
        .attach(binary === 'blob' ? asBlobParts(message.parts) : message.parts)
        .open({ lenient: true, log }),
      verified,
    };
  } catch (error) {
    if (!(error instanceof ValidationError) || error.code === 'LIMIT_EXCEEDED') throw error;
    throw badReply(exchange, error);
  }
  if (!reply.envelope.isFault && !isSuccess(exchange)) throw badReply(exchange);
  reply.envelope.checkLinks();
  return reply;
}

/** What a reply is read against. */
export interface SentRequest {
  readonly operation: Operation;
  readonly messageId: string | undefined;
  readonly sealed: SealedRequest | undefined;
  /** The reply's message after a repair, to be read in place of its body. */
  readonly repaired?: IncomingMessage | undefined;
  /** The reply's MIME parts, where they have been taken off its body already. */
  readonly parts?: readonly ReceivedPart[] | undefined;
  readonly binary?: CallOptions['binary'];
  /** Reads the Body in place of `readBody`. */
  readonly readContent?: ((envelope: Envelope) => unknown) | undefined;
}

/** A reply that has yet to be read. */
export interface ReceivedReply {
  readonly exchange: Exchange;
  readonly request: SentRequest;
  /** The value of the response's element, from an exchange that has its whole body. Throws a fault. */
  readWhole(exchange: Exchange, options: CallOptions): Promise<unknown>;
}

/** A caller who takes the reply's headers answers for understanding them. WS-Security's is for the option `security` to judge. */
function checkMandatoryHeaders(
  envelope: Envelope,
  { output }: Operation,
  { model, validate, log }: CodecSettings,
): void {
  if (!validate && !log?.isHeard) return;
  for (const block of notUnderstood(envelope, output?.headers ?? [], model)) {
    if (block.namespace === SECURITY_NAMESPACE || isAddressingHeader(block, '2004/08')) continue;
    const expected = 'only mandatory headers that the contract knows';
    const actual = `the header ${quote(formatName(block))}`;
    const reason = `${actual} must be understood, and the contract does not know it; the option responseHeaders receives it`;
    if (validate) throw new ValidationError({ path: `Header/${block.name}`, expected, actual, reason });
    log?.begin('Header').report(expected, actual, block.name);
  }
}

/** The value of the response's element. Throws a fault. */
export function readReply(
  exchange: Exchange,
  request: SentRequest,
  options: CallOptions,
  settings: CodecSettings,
): unknown {
  return reusingMemory((lend) =>
    readOpened(openReply(exchange, settings, request, lend), exchange, request, options, settings),
  );
}

function readOpened(
  reply: Reply | undefined,
  exchange: Exchange,
  request: SentRequest,
  { responseHeaders, responseAttachments }: CallOptions,
  settings: CodecSettings,
): unknown {
  const { operation, messageId, sealed } = request;
  const { output } = operation;
  const { envelope, verified } = reply ?? {};
  const answered = envelope && messageId !== undefined ? repliesTo(envelope) : undefined;
  if (answered !== undefined && answered !== messageId) {
    const { url, response } = exchange;
    const problem = `${displayUrl(url)} answered the message ${quote(answered)}, and ours was ${quote(messageId ?? '')}`;
    throw new TransportError('BAD_RESPONSE', problem, { status: response.status, body: previewOf(response.body) });
  }
  if (envelope && !envelope.isFault && !responseHeaders) checkMandatoryHeaders(envelope, operation, settings);
  const read = envelope?.isFault ? readFaultHeaders : readHeaders;
  if (responseHeaders) responseHeaders.value = envelope ? read(envelope, output?.headers ?? [], settings) : {};
  try {
    if (envelope?.isFault) throw markReceived(readFault(envelope, operation.faults, settings), verified);
    if (!output) return undefined;
    if (envelope) return (request.readContent ?? readBody)(envelope, operation, output, settings);
  } finally {
    // This comes last: only reading the Body shows which MIME parts it uses, and the rest are attachments.
    if (responseAttachments) Object.assign(responseAttachments, { value: envelope?.parts?.attachments ?? [] });
  }
  if (signatureOf(operation, settings.model).outputs?.length === 0 && !sealed?.checksReplies) return undefined;
  throw badReply(exchange);
}
