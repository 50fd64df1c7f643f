import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import type { WireResponse } from '../bindings/wire.js';
import type { Domain } from '../runtime/domain.js';
import { type Endpoint, type Exposure, endpointsOf } from '../runtime/endpoint.js';
import type { Logger } from '../support/logger.js';
import { cached } from '../support/objects.js';
import type { HeaderFields } from '../transport/http.js';
import { signalOf } from '../transport/interceptors.js';
import type { Interceptor } from '../transport/options.js';
import { Publication } from '../wsdl/publication.js';
import { Recorder } from './recorder.js';

interface Request {
  readonly method: string;
  readonly url: URL;
  readonly headers: HeaderFields;
  readonly body: string | Uint8Array;
  readonly signal: AbortSignal;
}

const headersOf = ({ headers, contentType }: WireResponse): Record<string, string> =>
  contentType === undefined ? { ...headers } : { ...headers, 'content-type': contentType };

/** Some endpoints in this process. They answer in memory or on a loopback port, and their calls are recorded. */
export class Host {
  readonly recorder: Recorder;
  /** The one that answers at any address which is not another's. */
  readonly main: Endpoint;
  private readonly endpoints: readonly Endpoint[];
  private server: Promise<Server> | undefined;

  constructor(
    private readonly domain: Domain,
    exposures: readonly Exposure[],
    chosen: Exposure,
    private readonly log: Logger,
  ) {
    const recorder = new Recorder(domain.handlerOptions.limits);
    const observed = new Map<Exposure['target'], Exposure['target']>();
    this.recorder = recorder;
    this.endpoints = endpointsOf(
      exposures.map((exposure) => ({
        ...exposure,
        target: cached(observed, exposure.target, () => recorder.observe(exposure.target)),
      })),
      domain.handlerOptions,
    );
    this.main = this.endpoints.find(({ path }) => path === chosen.path) as Endpoint;
  }

  readonly interceptor: Interceptor = async (request, next) => {
    const { method, headers, body = '' } = request;
    const url = new URL(request.url);
    const { contract } = this.main.target;
    // What a WSDL imports from an address of its own is no document of this service's.
    if (method === 'GET' && new Publication(contract).sources.includes(request.url, 1)) return next(request);
    if (method === 'GET' && url.search === '' && /\.wsdl$/i.test(url.pathname)) url.search = 'wsdl';
    const response = await this.answer({ method, url, headers: { ...headers }, body, signal: signalOf(next) });
    return { status: response.status, headers: headersOf(response), body: response.body };
  };

  async listen(): Promise<string> {
    this.server ??= (async () => {
      const server = createServer((request, response) => this.serve(request, response).catch(() => response.destroy()));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      return server;
    })();
    const { port } = (await this.server).address() as AddressInfo;
    return `http://127.0.0.1:${port}${encodeURI(this.main.path)}`;
  }

  async close(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    if (server) await new Promise((resolve) => server.then((open) => open.close(resolve).closeAllConnections()));
    await this.domain.stop();
  }

  private async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const controller = new AbortController();
    response.once('close', () => response.writableFinished || controller.abort());
    const answer = await this.answer({
      method: request.method ?? '',
      url: new URL(request.url ?? '', `http://127.0.0.1:${request.socket.localPort}`),
      headers: request.headers,
      body: await buffer(request),
      signal: controller.signal,
    });
    response.writeHead(answer.status, headersOf(answer)).end(answer.body);
  }

  private answer({ method, url, headers, body, signal }: Request): WireResponse | Promise<WireResponse> {
    const { endpoint, subpath } = this.find(url);
    const address = url.origin + url.pathname.slice(0, url.pathname.length - subpath.length);
    const query = url.search.slice(1);
    if (method === 'GET' && subpath === '') return endpoint.describe(address, query);
    const route = endpoint.kinds.includes('rest') ? { method, address, subpath, query } : undefined;
    const answer = this.recorder.handle(endpoint, { headers, body, signal, route, log: this.log });
    this.domain.handlerOptions.track(answer.catch(() => {}));
    return answer;
  }

  /** By the path at which it is served, or else by the address that its WSDL states. */
  private find({ href, pathname }: URL): { endpoint: Endpoint; subpath: string } {
    const all = [this.main, ...this.endpoints];
    const exact =
      all.find(({ path }) => encodeURI(path) === pathname) ??
      all.find(({ target: { port } }) => URL.canParse(port.address ?? '') && new URL(port.address ?? '').href === href);
    const rest = all.find(({ kinds, path }) => kinds.includes('rest') && pathname.includes(`${encodeURI(path)}/`));
    if (exact || !rest) return { endpoint: exact ?? this.main, subpath: '' };
    const path = encodeURI(rest.path);
    return { endpoint: rest, subpath: pathname.slice(pathname.indexOf(`${path}/`) + path.length) };
  }
}
