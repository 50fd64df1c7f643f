import { requestFor, resultFrom } from '../../contract/caller-side.js';
import type { BindingKind } from '../../contract/component.js';
import type { Contract, Operation, Port } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { TransportError, usageError, ValidationError } from '../../support/errors.js';
import { writeWhole } from '../../support/late-values.js';
import { resolveLimits } from '../../support/options.js';
import type { Channels, Exchange } from '../../transport/channel.js';
import { charsetOf, displayUrl, type HttpRequest, previewOf } from '../../transport/message.js';
import { withReply } from '../../transport/raw-reply.js';
import { type CallOptions, replyRules } from '../call-options.js';
import { firstThatFits } from '../overloads.js';
import { TracedCaller } from '../traced-caller.js';
import { readHeaderField, writeHeaderField } from './headers.js';
import { parseJsonBody } from './text.js';
import { outgoing } from './values.js';

/** One call, as a binding without an envelope makes it. */
export interface JsonCall {
  readonly request: HttpRequest;
  /** The value of the response's element. Throws a fault. */
  read(exchange: Exchange, settings: CodecSettings): unknown;
  /** The call to make in its place, where the reply says that this one was not run. */
  instead?(exchange: Exchange): JsonCall | undefined;
}

export interface JsonProtocol {
  readonly kind: BindingKind;
  /** @param value That of the request's element, checked. */
  prepare(
    port: Port,
    operation: Operation,
    value: unknown,
    url: string,
    settings: CodecSettings,
    options: CallOptions,
  ): JsonCall;
}

export function unexpectedReply(
  { response: { status, body }, url }: Exchange,
  what: string,
  cause?: unknown,
): TransportError {
  const start = previewOf(body);
  const found =
    start === ''
      ? 'an empty body'
      : `something that is no ${what}: ${JSON.stringify(start.replace(/\s+/g, ' ').slice(0, 200))}`;
  return new TransportError('BAD_RESPONSE', `${displayUrl(url)} answered with HTTP ${status} and ${found}`, {
    status,
    body: start,
    cause,
  });
}

export function jsonOf(exchange: Exchange, what: string, { limits }: CodecSettings): unknown {
  const { body, headers } = exchange.response;
  try {
    return parseJsonBody(body, charsetOf(headers), limits);
  } catch (error) {
    throw error instanceof ValidationError && error.code === 'JSON_MALFORMED'
      ? unexpectedReply(exchange, what, error)
      : error;
  }
}

/** Calls one port's operations over a binding that has no envelope. It keeps nothing of any one call. */
export class JsonCaller extends TracedCaller {
  constructor(
    readonly contract: Contract,
    readonly port: Port,
    private readonly channels: Channels,
    private readonly protocol: JsonProtocol,
  ) {
    super(protocol.kind);
  }

  protected async send(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: CallOptions,
    trace?: Record<string, string>,
  ): Promise<unknown> {
    const { contract } = this;
    const { model } = contract;
    const { location, responseHeaders } = options;
    if (options.security?.length)
      throw usageError(`binding.${this.protocol.kind} cannot carry WS-Security; use the option auth`);
    if (options.attachments?.length)
      throw usageError(`binding.${this.protocol.kind} cannot carry the option attachments; only SOAP can`);
    const channel = location === undefined ? undefined : this.channels.channelFor(location);
    if (location === undefined || !channel)
      throw usageError(`binding.${this.protocol.kind} needs an ${this.channels.accepted} as the option location`);
    const settings = { model, validate: options.validate ?? true, limits: resolveLimits(options.limits) };
    const writeRequest = (operation: Operation) => {
      const signature = signatureOf(operation, model, options.parameterStyle);
      const { element, encoded } = operation.input;
      const value = outgoing(element, requestFor(operation, signature, args), { ...settings, encoded });
      return { operation, signature, value };
    };
    const written = writeWhole(() => firstThatFits(overloads, writeRequest), settings.limits);
    const { operation, signature, value } = written instanceof Promise ? await written : written;
    const { input, output } = operation;
    const writing = { ...settings, encoded: input.encoded };
    const first = this.protocol.prepare(this.port, operation, value, location, writing, options);
    const headers = { ...writeHeaderField(options.headers ?? {}, input.headers, contract, settings), ...trace };
    const make = ({ request }: JsonCall): Promise<Exchange> =>
      channel.call({ ...request, headers: { ...request.headers, ...headers } }, options);
    const answer = await make(first);
    const second = first.instead?.(answer);
    const exchange = second ? await make(second) : answer;
    const reading = { ...settings, ...replyRules(options), encoded: output?.encoded };
    const { response } = exchange;
    try {
      if (responseHeaders)
        responseHeaders.value = readHeaderField(response.headers, output?.headers ?? [], contract, reading, 'proxy');
      const value = (second ?? first).read(exchange, reading);
      return resultFrom(signature, args, value, reading.log?.begin(output?.element.name));
    } catch (error) {
      throw withReply(error, response);
    }
  }
}
