import { requestFor, resultFrom } from '../../contract/caller-side.js';
import type { Contract, Operation, Port } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import { openSignatureOf, signatureOf } from '../../contract/signature.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { OutgoingParts } from '../../data/write/parts.js';
import { type Addressed, addressRequest } from '../../envelope/addressing.js';
import { writeBody } from '../../envelope/body.js';
import { writeEnvelope } from '../../envelope/envelope.js';
import { writeHeaders } from '../../envelope/headers.js';
import type { IncomingMessage } from '../../envelope/message.js';
import { pack } from '../../envelope/message.js';
import { fitHeaders, withPrefixes } from '../../envelope/prefixes.js';
import { protectionOf } from '../../envelope/protection.js';
import { dialectOf, requestHeaders } from '../../envelope/versions.js';
import { usageError, ValidationError } from '../../support/errors.js';
import type { Fields } from '../../support/objects.js';
import { resolveLimits } from '../../support/options.js';
import type { Channel, Channels } from '../../transport/channel.js';
import { withReply } from '../../transport/raw-reply.js';
import { SECURITY_NAMESPACE } from '../../xml/names.js';
import { addressingOf, type CallOptions, replyRules } from '../call-options.js';
import { firstThatFits } from '../overloads.js';
import { TracedCaller } from '../traced-caller.js';
import { checkPolicy } from './policy-check.js';
import { readRepaired } from './read-repaired.js';
import { badReply, readReply } from './read-reply.js';

/** Calls one port's operations over SOAP. It keeps nothing of any one call. */
export class SoapCaller extends TracedCaller {
  constructor(
    readonly contract: Contract,
    readonly port: Port,
    private readonly channels: Channels,
  ) {
    super('soap');
  }

  protected async send(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: CallOptions,
    trace?: Record<string, string>,
  ): Promise<unknown> {
    const { contract, port } = this;
    const { model } = contract;
    const dialect = withPrefixes(dialectOf(options.soapVersion ?? port.soapVersion), options.prefixes);
    const limits = resolveLimits(options.limits);
    const { operation, signature, body, settings } = firstThatFits(overloads, (operation) => {
      const parts = new OutgoingParts({
        mtom: options.mtom ?? (demands(port.policy, 'mtom') || demands(operation.policy, 'mtom')),
      });
      parts.attachAll(options.attachments, 'attachments');
      const settings = { model, validate: options.validate ?? true, limits, parts };
      const signature = (options.strict ? signatureOf : openSignatureOf)(operation, model, options.parameterStyle);
      const body = writeBody(dialect, operation, operation.input, requestFor(operation, signature, args), settings);
      return { operation, signature, body, settings };
    });
    const { url, channel } = this.destinationOf(options);
    const write = (given: Fields): string[] =>
      writeHeaders(dialect, given, operation.input.headers, contract, settings);
    const addressing = addressingOf(port, options);
    const {
      headers: written,
      action,
      messageId,
    }: Addressed = addressing
      ? addressRequest(addressing, operation, url, options.headers ?? {}, write)
      : { headers: options.headers ? write(options.headers) : [], action: operation.action };
    const headers = fitHeaders(dialect, written);
    const protection = channel.isTrusted ? undefined : protectionOf(options);
    if ((port.policy ?? operation.policy) && options.checkPolicy !== false && !channel.isTrusted) {
      const basic = channel.hasCredentials(url, options) ? (['basic'] as const) : [];
      checkPolicy(port, operation, [...basic, ...(protection?.provides ?? [])], headers);
    }

    const { parts } = settings;
    const envelope = protection?.seal({ dialect, headers, body, parts }) ?? writeEnvelope(dialect, headers, body);
    const httpHeaders = Object.assign(requestHeaders(dialect, action), trace);
    const packed = pack(envelope, httpHeaders['content-type'] ?? '', parts);
    httpHeaders['content-type'] = packed.contentType;
    // JAX-WS answers with MTOM only where the request says that it may.
    if (parts.optimizes) httpHeaders['accept'] = `${dialect.mediaType}, multipart/related, application/xop+xml, */*`;
    const sending = typeof packed.body === 'string' ? options : withOwnContentType(options);
    const exchange = await channel.call(
      { method: 'POST', url, headers: httpHeaders, body: packed.body },
      options.cookies ? { ...sending, identity: handWrittenUser(headers) } : sending,
    );
    try {
      const reading = (given: CallOptions): CodecSettings => ({ model, limits, ...replyRules(given) });
      const read = (given: CallOptions, repaired?: IncomingMessage): unknown =>
        readReply(exchange, { operation, messageId, protection, sent: envelope, repaired }, given, reading(given));
      const mayRepair = !options.strict && !protection?.checksReplies;
      const response = mayRepair ? readRepaired(exchange, options, { model, dialect, limits }, read) : read(options);
      const log = replyRules(options).log?.begin(operation.output?.element.name);
      return resultFrom(signature, args, response instanceof Promise ? await response : response, log);
    } catch (error) {
      const isMalformed = error instanceof ValidationError && error.code === 'XML_MALFORMED';
      throw withReply(isMalformed ? badReply(exchange, error) : error, exchange.response);
    }
  }

  private destinationOf({ location }: CallOptions): { url: string; channel: Channel } {
    const { channels } = this;
    const address = location ?? this.port.address;
    const channel = address === undefined ? undefined : channels.channelFor(address);
    if (address !== undefined && channel) return { url: address, channel };
    if (location !== undefined)
      throw usageError(`the location must be an ${channels.accepted}, not ${JSON.stringify(location)}`);
    const has =
      address === undefined ? 'no address' : `the address ${JSON.stringify(address)}, which is no ${channels.accepted}`;
    throw usageError(`the port ${this.port.name} has ${has}; give one with the option location`);
  }
}

/** The name in a UsernameToken that was given as a header, and not by the option `security`. */
function handWrittenUser(headers: readonly string[]): string | undefined {
  const security = headers.find((xml) => xml.includes(SECURITY_NAMESPACE));
  return security && /<(?:[\w.-]+:)?Username\b[^>]*>(.*?)<\//s.exec(security)?.[1];
}

/** The user's content type is for an envelope on its own, and would take the boundary from a multipart body. */
function withOwnContentType(options: CallOptions): CallOptions {
  if (!options.httpHeaders) return options;
  const kept = Object.entries(options.httpHeaders).filter(([name]) => name.toLowerCase() !== 'content-type');
  return { ...options, httpHeaders: Object.fromEntries(kept) };
}
