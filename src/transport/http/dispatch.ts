import type { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { codeOf, ValidationError } from '../../support/errors.js';
import { mostBytes, type SizeLimits, tooLarge } from '../body-limit.js';
import type { ChannelRequest, ChannelResponse } from '../channel.js';
import type { PendingCall } from '../deadline.js';
import { basicAuthorization } from '../login.js';
import { type HeaderFields, isSuccessful } from '../message.js';
import { withReply } from '../raw-reply.js';
import { type ByteStream, isWhole, nodeStreams } from '../stream.js';
import { type Address, addressOf } from './address.js';
import { decodeBody, decodeStream, isEncoded } from './content-codings.js';
import { networkFailure, proxyFailure } from './failures.js';
import { adaptNextSocket, type Parsing } from './wire/sockets.js';
import { spellHeaders } from './wire/spelling.js';

/** What carries a request, and how. */
export interface Connection {
  readonly dispatcher: Pick<Dispatcher, 'dispatch'>;
  readonly limits: SizeLimits;
  readonly parsing: Parsing;
  /** The dispatcher is the user's own. It gets header names in lower case, and has timers and sockets of its own. */
  readonly isCustom?: boolean;
  readonly proxy?: Address | undefined;
  /** Whether the request is handed to the proxy in full, instead of going through a tunnel. */
  readonly isForwarded?: boolean;
}

/** Takes a response from undici, which calls `onRequestStart` once it is connected and about to write. */
class Receiver implements Dispatcher.DispatchHandler {
  private status = 0;
  private headers: HeaderFields = {};
  private readonly chunks: Buffer[] = [];
  private size = 0;
  private mostBytes = 0;
  /** Set where the reply is passed on as it arrives. */
  private stream: Readable | undefined;
  private readonly wasSentBefore: boolean;

  constructor(
    private readonly url: string,
    private readonly connection: Connection,
    private readonly call: PendingCall,
    private readonly resolve: (response: ChannelResponse) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.wasSentBefore = call.sent;
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.call.sent = true;
    this.call.onStop((reason) => controller.abort(reason));
    const { isCustom, parsing } = this.connection;
    if (isCustom) adaptNextSocket(addressOf(this.url).path, parsing, this.call.spellings);
  }

  onResponseStart(controller: Dispatcher.DispatchController, status: number, headers: HeaderFields): void {
    this.call.sent = true;
    if (status < 200) return;
    this.status = status;
    this.headers = headers;
    this.mostBytes = mostBytes(this.connection.limits, headers);
    if (this.call.streamsReply && isSuccessful(status))
      this.resolve({ status, headers, body: '', stream: this.startStream(controller) });
    else if (Number(headers['content-length']) > this.mostBytes)
      controller.abort(tooLarge(this.connection.limits, headers));
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    if (this.stream) {
      if (!this.stream.push(chunk)) controller.pause();
      return;
    }
    this.size += chunk.length;
    if (this.size > this.mostBytes) controller.abort(tooLarge(this.connection.limits, this.headers));
    else this.chunks.push(chunk);
  }

  onResponseEnd(): void {
    if (this.stream) {
      this.stream.push(null);
      return;
    }
    const { status, headers, chunks } = this;
    const body = (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks, this.size);
    const refuse = (error: unknown): void =>
      this.reject(this.call.stopped ?? withReply(this.failure(error), { status, headers, body }));
    if (status === 407 && this.connection.isForwarded) {
      this.call.sent = this.wasSentBefore;
      refuse(proxyFailure(status, headers));
    } else if (!isEncoded(body, headers)) {
      this.resolve({ status, headers, body });
    } else {
      decodeBody(body, headers, this.connection.limits).then(
        (inflated) => this.resolve({ status, headers, body: inflated }),
        refuse,
      );
    }
  }

  onResponseError(_controller: unknown, error: unknown): void {
    const { call } = this;
    // In TLS 1.3 the client writes before it learns that the server has ended the handshake, with nothing read.
    if (codeOf(error) === 'ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED') call.sent = this.wasSentBefore;
    const failure = call.stopped ?? this.failure(error);
    if (this.stream) this.stream.destroy(failure);
    else this.reject(failure);
  }

  private failure(error: unknown): Error {
    const { proxy, parsing } = this.connection;
    return networkFailure(this.url, error, {
      sent: this.call.sent,
      isAnswered: this.status !== 0,
      proxy: proxy?.origin,
      isLenient: parsing === 'lenient',
    });
  }

  private startStream(controller: Dispatcher.DispatchController): ByteStream {
    const stream = new (nodeStreams().Readable)({ read: () => controller.resume() });
    const release = this.call.hold();
    // Whoever reads the stream gets the error from its iterator.
    stream.on('error', () => {});
    stream.on('close', () => {
      release();
      if (!stream.readableEnded) controller.abort(new Error('the reply was not read to its end'));
    });
    this.call.onStop((reason) => stream.destroy(reason));
    this.stream = stream;
    return this.headers['content-encoding'] === undefined ? stream : this.inflated(stream);
  }

  private async *inflated(stream: Readable): ByteStream {
    try {
      yield* decodeStream(stream, this.headers);
    } catch (error) {
      throw error instanceof ValidationError ? this.failure(error) : error;
    } finally {
      stream.destroy();
    }
  }
}

export function proxyHeaders({ login }: Address, host: string): Record<string, string> {
  return login ? { host, 'proxy-authorization': basicAuthorization(login) } : { host };
}

/** The call's deadline replaces its timers, and no request is pipelined behind another's response. */
const FOR_CUSTOM_DISPATCHER = { headersTimeout: 0, bodyTimeout: 0, idempotent: false } as const;

/** Sends one request, and waits for its response. */
export function dispatch(connection: Connection, request: ChannelRequest, call: PendingCall): Promise<ChannelResponse> {
  return new Promise((resolve, reject) => {
    if (call.stopped) throw call.stopped;
    const { method, body: given = null } = request;
    const source = given === null || isWhole(given) ? undefined : given;
    const body = source ? nodeStreams().Readable.from(source.stream()) : (given as string | Uint8Array | null);
    const headers =
      source?.size === undefined ? request.headers : { ...request.headers, 'content-length': `${source.size}` };
    const { url, origin, host, path } = addressOf(request.url);
    const proxy = connection.isForwarded ? connection.proxy : undefined;
    const all = proxy ? { ...proxyHeaders(proxy, host), ...headers } : headers;
    const options = connection.isCustom
      ? { origin, path, method, headers, body, ...FOR_CUSTOM_DISPATCHER }
      : {
          origin: proxy?.origin ?? origin,
          path: proxy ? url : path,
          method,
          headers: spellHeaders(all, call.spellings),
          body,
        };
    const receiver = new Receiver(url, connection, call, resolve, reject);
    try {
      connection.dispatcher.dispatch(options, receiver);
    } catch (error) {
      receiver.onResponseError(undefined, error);
    }
  });
}
