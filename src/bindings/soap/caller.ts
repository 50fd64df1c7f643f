import { requestFor, resultFrom } from '../../contract/caller-side.js';
import type { Contract, Operation, Port } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import { openSignatureOf, signatureOf } from '../../contract/signature.js';
import { isSoapFault } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { OutgoingParts } from '../../data/write/parts.js';
import { type Addressed, addressRequest } from '../../envelope/addressing.js';
import { writeBody } from '../../envelope/body.js';
import { writeEnvelope } from '../../envelope/envelope.js';
import { writeHeaders } from '../../envelope/headers.js';
import type { IncomingMessage } from '../../envelope/message.js';
import { pack } from '../../envelope/message.js';
import { fitHeaders, withPrefixes } from '../../envelope/prefixes.js';
import { coversBody, protectionOf, type SealedRequest, signsInBody } from '../../envelope/protection.js';
import { dialectOf, requestHeaders } from '../../envelope/versions.js';
import { isMalformed, usageError, ValidationError } from '../../support/errors.js';
import { writeWhole } from '../../support/late-values.js';
import type { Fields } from '../../support/objects.js';
import { resolveLimits } from '../../support/options.js';
import { maskAddress } from '../../support/url-secrets.js';
import type { Channel, ChannelOptions, Channels, Exchange } from '../../transport/channel.js';
import { withReply } from '../../transport/raw-reply.js';
import { SECURITY_NAMESPACE } from '../../xml/names.js';
import { addressingOf, type CallOptions, replyRules } from '../call-options.js';
import { firstThatFits } from '../overloads.js';
import { TracedCaller } from '../traced-caller.js';
import { checkPolicy } from './policy-check.js';
import { readRepaired } from './read-repaired.js';
import { badReply, type ReceivedReply, readReply } from './read-reply.js';

/** The options of a call whose reply is read row by row. */
export interface StreamOptions extends CallOptions, Pick<ChannelOptions, 'streamReply' | 'timesOutOnSilence'> {
  /** Reads the reply in the caller's place. The call lasts until this settles. */
  receive?(reply: ReceivedReply): Promise<void>;
}

/** Calls one port's operations over SOAP. It keeps nothing of any one call. */
export class SoapCaller extends TracedCaller {
  constructor(
    readonly contract: Contract,
    readonly port: Port,
    private readonly channels: Channels,
  ) {
    super('soap');
  }

  protected send(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: CallOptions,
    trace?: Record<string, string>,
  ): Promise<unknown> {
    return this.attempt(overloads, args, options, trace, 'first');
  }

  /** A call is made a second time only where the service has lost its security context, and so has not run it. */
  private async attempt(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: StreamOptions,
    trace: Record<string, string> | undefined,
    turn: 'first' | 'second',
  ): Promise<unknown> {
    const { contract, port } = this;
    const { model } = contract;
    const dialect = withPrefixes(dialectOf(options.soapVersion ?? port.soapVersion), options.prefixes);
    const limits = resolveLimits(options.limits);
    const writeRequest = (operation: Operation) => {
      const parts = new OutgoingParts({
        mtom: options.mtom ?? (demands(port.policy, 'mtom') || demands(operation.policy, 'mtom')),
        streams: needsText(options) ? 'nothing' : 'blobs',
      });
      parts.attachAll(options.attachments, 'attachments');
      const awaitsSignature = signsInBody(options.security);
      const settings = { model, validate: options.validate ?? true, limits, parts, awaitsSignature };
      const signature = (options.strict ? signatureOf : openSignatureOf)(operation, model, options.parameterStyle);
      const body = writeBody(dialect, operation, operation.input, requestFor(operation, signature, args), settings);
      return { operation, signature, body, settings };
    };
    const request = writeWhole(() => firstThatFits(overloads, writeRequest), limits);
    const { operation, signature, body, settings } = request instanceof Promise ? await request : request;
    const { url, channel } = this.destinationOf(options);
    const write = (given: Fields): string[] =>
      writeHeaders(dialect, given, operation.input.headers, contract, settings);
    const addressing = addressingOf(port, operation, options);
    const {
      headers: written,
      action,
      messageId,
    }: Addressed = addressing
      ? addressRequest(addressing, operation, url, options.headers ?? {}, write)
      : { headers: options.headers ? write(options.headers) : [], action: operation.action };
    const headers = fitHeaders(dialect, written);
    const { parts } = settings;
    const protection = channel.isTrusted ? undefined : protectionOf(options);
    const ownSecurity = headers.find((xml) => xml.includes(SECURITY_NAMESPACE));
    const call = {
      subject: { port, operation },
      url,
      channel,
      addressing,
      limits,
      options,
      hasOwnSecurityHeader: ownSecurity !== undefined,
    };
    const provides = protection ? protection.provides : [];
    if ((port.policy ?? operation.policy) && provides && options.checkPolicy !== false && !channel.isTrusted)
      checkPolicy(port, operation, call, provides);

    const sealed = protection && (await protection.seal({ dialect, headers, body, parts }, call));
    const envelope = sealed?.text ?? writeEnvelope(dialect, headers, body);
    const httpHeaders = Object.assign(requestHeaders(dialect, action), trace);
    const packed = pack(envelope, httpHeaders['content-type'] ?? '', parts);
    httpHeaders['content-type'] = packed.contentType;
    // JAX-WS answers with MTOM only where the request says that it may.
    if (parts.optimizes) httpHeaders['accept'] = `${dialect.mediaType}, multipart/related, application/xop+xml, */*`;
    const sending = !packed.contentType.startsWith('multipart/') ? options : withOwnContentType(options);
    const { binary } = options;
    const receiving = binary === 'blob' && (await import('./receive-reply.js'));
    // No row may be given before the whole reply is verified.
    const streamReply = receiving ? true : options.streamReply && !sealed?.checksReplies;
    const transport = streamReply === undefined ? sending : { ...sending, streamReply };
    const answer = await channel.call(
      { method: 'POST', url, headers: httpHeaders, body: packed.body },
      sealed || ownSecurity ? { ...transport, ...secretsOf(sealed, ownSecurity) } : transport,
    );
    const isForRows = options.receive !== undefined && !sealed?.checksReplies;
    const received = receiving ? await receiving.receiveReply(answer, limits, { isForRows }) : undefined;
    const exchange = received?.exchange ?? answer;
    const readResponse = (whole: Exchange, rules: CallOptions): unknown => {
      const reading = (given: CallOptions): CodecSettings => ({ model, limits, ...replyRules(given) });
      const read = (given: CallOptions, repaired?: IncomingMessage): unknown =>
        readReply(
          whole,
          { operation, messageId, sealed, repaired, parts: received?.parts, binary },
          given,
          reading(given),
        );
      const mayRepair = !rules.strict && !sealed?.checksReplies;
      return mayRepair ? readRepaired(whole, rules, { model, dialect, limits }, read) : read(rules);
    };
    const rows = options.receive?.({
      exchange,
      request: { operation, messageId, sealed },
      readWhole: (whole, rules) =>
        new Promise((resolve) => resolve(readResponse(whole, rules))).catch((error: unknown) => {
          throw failureOf(error, whole);
        }),
    });
    if (rows && exchange.response.stream) return rows;
    try {
      if (rows) return await rows;
      const response = readResponse(exchange, options);
      const log = replyRules(options).log?.begin(operation.output?.element.name);
      return resultFrom(signature, args, response instanceof Promise ? await response : response, log);
    } catch (error) {
      if (!isSoapFault(error)) received?.discard?.();
      if (isSoapFault(error) && sealed?.recoversFrom?.(error) && turn === 'first')
        return this.attempt(overloads, args, options, trace, 'second');
      throw failureOf(error, exchange);
    }
  }

  private destinationOf({ location }: CallOptions): { url: string; channel: Channel } {
    const { channels } = this;
    const address = location ?? this.port.address;
    const channel = address === undefined ? undefined : channels.channelFor(address);
    if (address !== undefined && channel) return { url: address, channel };
    if (location !== undefined)
      throw usageError(`the location must be an ${channels.accepted}, not ${JSON.stringify(maskAddress(location))}`);
    const has =
      address === undefined
        ? 'no address'
        : `the address ${JSON.stringify(maskAddress(address))}, which is no ${channels.accepted}`;
    throw usageError(`the port ${this.port.name} has ${has}; give one with the option location`);
  }
}

function failureOf(error: unknown, exchange: Exchange): unknown {
  const failure = error instanceof ValidationError && isMalformed(error) ? badReply(exchange, error) : error;
  return withReply(failure, exchange.response);
}

/** What a channel must know of a request's credentials. `own` is a security header that the user wrote. */
function secretsOf(sealed: SealedRequest | undefined, own: string | undefined): ChannelOptions {
  return {
    ...sealed?.transport,
    identity: own && /<(?:[\w.-]+:)?Username\b[^>]*>(.*?)<\//s.exec(own)?.[1],
    carriesSecret: sealed?.carriesSecret || /<(?:[\w.-]+:)?(?:Password|Assertion)[\s>]/.test(own ?? ''),
  };
}

/** Whether the whole envelope must be at hand: to be signed or encrypted, or to be put into the user's charset. */
function needsText({ security, httpHeaders }: CallOptions): boolean {
  const namesCharset = ([name, value]: [string, unknown]): boolean =>
    name.toLowerCase() === 'content-type' && /charset\s*=\s*(?!"?utf-?8)/i.test(String(value));
  return coversBody(security) || (httpHeaders !== undefined && Object.entries(httpHeaders).some(namesCharset));
}

/** The user's content type is for an envelope on its own, and would take the boundary from a multipart body. */
function withOwnContentType(options: CallOptions): CallOptions {
  if (!options.httpHeaders) return options;
  const kept = Object.entries(options.httpHeaders).filter(([name]) => name.toLowerCase() !== 'content-type');
  return { ...options, httpHeaders: Object.fromEntries(kept) };
}
