// Node's request and response as the router's, for every host that is built on them.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import { type Logger, safeLogger } from '../support/logger.js';
import { type HeaderFields, headerOf } from '../transport/message.js';
import { BrokenOffError, isWhole } from '../transport/stream.js';
import { type RouterRequest, type RouterResponse, splitTarget } from './messages.js';

const HOST = /^(?:[\w-]+(?:\.[\w-]+)*\.?|\[[0-9a-f:.]+\])(?::\d{1,5})?$/i;

/** Where a request came from and was sent to. Behind a trusted proxy, its forwarded headers say that. */
export interface Peer {
  readonly protocol: string;
  readonly host: string | undefined;
  readonly ip: string | undefined;
}

export function directPeer({ headers, socket }: IncomingMessage): Peer {
  const host = headers.host ?? headerOf(headers, ':authority');
  return { protocol: 'encrypted' in socket ? 'https' : 'http', host, ip: socket.remoteAddress };
}

/** The origin that the caller used. A host that is no host name is replaced by the socket's address. */
export function originOf(
  { protocol, host = '' }: Omit<Peer, 'ip'>,
  socket?: { localAddress?: string | undefined; localPort?: number | undefined },
): string {
  const scheme = protocol === 'https' ? 'https' : 'http';
  if (HOST.test(host) && URL.canParse(`http://${host}`)) return `${scheme}://${host}`;
  const { localAddress: address = 'localhost', localPort: port } = socket ?? {};
  return `${scheme}://${address.includes(':') ? `[${address}]` : address}${port === undefined ? '' : `:${port}`}`;
}

/** A signal that fires if the connection closes before the response has been sent. */
export function hangUpSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const abortIfUnanswered = (): void => {
    if (!response.writableFinished) controller.abort(new DOMException('the caller hung up', 'AbortError'));
  };
  if (response.destroyed) abortIfUnanswered();
  else response.once('close', abortIfUnanswered);
  return controller.signal;
}

export interface NodeRequestSettings {
  /** Gives the logger of one request. */
  readonly createLog: () => Logger;
  readonly logsCalls: boolean;
  readonly peerOf: (request: IncomingMessage) => Peer;
}

export class NodeRequest implements RouterRequest {
  readonly method: string;
  readonly path: string;
  readonly query: string;
  readonly headers: HeaderFields;
  readonly logsCalls: boolean;
  invite: (() => void) | undefined;
  #signal: AbortSignal | undefined;
  #log: Logger | undefined;

  constructor(
    readonly body: IncomingMessage,
    readonly outgoing: ServerResponse,
    private readonly settings: NodeRequestSettings,
  ) {
    this.method = body.method ?? '';
    ({ path: this.path, query: this.query } = splitTarget(body.url ?? ''));
    this.headers = body.headers;
    this.logsCalls = settings.logsCalls;
  }

  get baseUrl(): string {
    return originOf(this.settings.peerOf(this.body), this.body.socket);
  }

  get signal(): AbortSignal {
    this.#signal ??= hangUpSignal(this.outgoing);
    return this.#signal;
  }

  get log(): Logger {
    this.#log ??= this.settings.createLog();
    return this.#log;
  }

  get ip(): string | undefined {
    return this.settings.peerOf(this.body).ip;
  }
}

export function logUnsent(request: Pick<RouterRequest, 'log'>, error: unknown): void {
  if (!(error instanceof BrokenOffError)) safeLogger(request.log).error({ err: error }, 'a response could not be sent');
}

/** Never throws. A response that cannot be sent is logged, and ends its connection. */
export function sendResponse(
  request: Pick<RouterRequest, 'log'>,
  { status, headers, body = '' }: RouterResponse,
  response: ServerResponse,
): void {
  try {
    if (isWhole(body)) {
      if (status !== 204 && status !== 304) headers['content-length'] = `${Buffer.byteLength(body)}`;
      response.writeHead(status, headers).end(body);
    } else {
      pipeline(body, response.writeHead(status, headers), (error) => {
        if (error && error.code !== 'ERR_STREAM_PREMATURE_CLOSE') logUnsent(request, error);
      });
    }
  } catch (error) {
    logUnsent(request, error);
    response.destroy();
  }
}

/** The answer of a server that has no other routes, to a request that is not the router's. */
export function notFound({ method, path, query }: Pick<RouterRequest, 'method' | 'path' | 'query'>): RouterResponse {
  const message = `Route ${method}:${path}${query && `?${query}`} not found`;
  const body = JSON.stringify({ message, error: 'Not Found', statusCode: 404 });
  return { status: 404, headers: { 'content-type': 'application/json; charset=utf-8' }, body };
}
