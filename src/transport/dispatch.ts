import type { Dispatcher } from 'undici';
import { codeOf } from '../support/errors.js';
import { type Address, addressOf, basicAuthorization } from './address.js';
import { mostBytes, type SizeLimits, tooLarge } from './body-limit.js';
import { inflateBody } from './compression.js';
import type { Flight } from './deadline.js';
import { networkFailure, proxyRefusal } from './failures.js';
import { type HeaderFields, type HttpRequest, type HttpResponse, headerOf } from './http.js';

/** What carries a request, and how. */
export interface Line {
  readonly dispatcher: Pick<Dispatcher, 'dispatch'>;
  readonly limits: SizeLimits;
  readonly proxy?: Address | undefined;
  /** Whether the request is handed to the proxy in full, instead of going through a tunnel. */
  readonly isForwarded?: boolean;
}

/** Gathers a response with no stream between. undici starts a request when it is connected and about to write. */
class Receiver implements Dispatcher.DispatchHandler {
  private status = 0;
  private headers: HeaderFields = {};
  private readonly chunks: Buffer[] = [];
  private size = 0;
  private mostBytes = 0;
  private readonly wasSentBefore: boolean;

  constructor(
    private readonly url: string,
    private readonly line: Line,
    private readonly flight: Flight,
    private readonly resolve: (response: HttpResponse) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.wasSentBefore = flight.sent;
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.flight.sent = true;
    this.flight.onStop((reason) => controller.abort(reason));
  }

  onResponseStart(controller: Dispatcher.DispatchController, status: number, headers: HeaderFields): void {
    this.flight.sent = true;
    this.status = status;
    this.headers = headers;
    this.mostBytes = mostBytes(this.line.limits, headers);
    if (Number(headers['content-length']) > this.mostBytes) controller.abort(tooLarge(this.line.limits, headers));
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.size += chunk.length;
    if (this.size > this.mostBytes) controller.abort(tooLarge(this.line.limits, this.headers));
    else this.chunks.push(chunk);
  }

  onResponseEnd(): void {
    const { status, headers, chunks } = this;
    const body = (chunks.length === 1 && chunks[0]) || Buffer.concat(chunks, this.size);
    const encoding = headerOf(headers, 'content-encoding');
    if (status === 407 && this.line.isForwarded) {
      this.flight.sent = this.wasSentBefore;
      this.onResponseError(undefined, proxyRefusal(status, headers));
    } else if (encoding === undefined) {
      this.resolve({ status, headers, body });
    } else {
      inflateBody(body, headers, this.line.limits).then(
        (inflated) => this.resolve({ status, headers, body: inflated }),
        (error: unknown) => this.onResponseError(undefined, error),
      );
    }
  }

  onResponseError(_controller: unknown, error: unknown): void {
    const { flight } = this;
    // In TLS 1.3 the client writes before it learns that the server has ended the handshake, with nothing read.
    if (codeOf(error) === 'ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED') flight.sent = this.wasSentBefore;
    this.reject(flight.stopped ?? networkFailure(this.url, error, flight.sent, this.line.proxy?.origin));
  }
}

export function proxyHeaders({ login }: Address, host: string): Record<string, string> {
  return login ? { host, 'proxy-authorization': basicAuthorization(login) } : { host };
}

/** Sends one request, and reads its response to the end. */
export function dispatch(line: Line, request: HttpRequest, flight: Flight): Promise<HttpResponse> {
  return new Promise((resolve, reject) => {
    if (flight.stopped) throw flight.stopped;
    const { method, headers, body = null } = request;
    const { url, origin, host, path } = addressOf(request.url);
    const proxy = line.isForwarded ? line.proxy : undefined;
    const options = proxy
      ? { origin: proxy.origin, path: url, method, headers: { ...proxyHeaders(proxy, host), ...headers }, body }
      : { origin, path, method, headers, body };
    const receiver = new Receiver(url, line, flight, resolve, reject);
    try {
      line.dispatcher.dispatch(options, receiver);
    } catch (error) {
      receiver.onResponseError(undefined, error);
    }
  });
}
