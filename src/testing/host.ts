import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Exposure } from '../bindings/exposure.js';
import type { Domain } from '../components/domain.js';
import { createEndpoints, type Endpoint } from '../server/endpoint.js';
import type { RouterRequest, RouterResponse } from '../server/messages.js';
import { directPeer, NodeRequest, notFound, sendResponse } from '../server/node-messages.js';
import { Router } from '../server/router.js';
import type { RouteMatch } from '../server/routes.js';
import type { Logger } from '../support/logger.js';
import { cached } from '../support/objects.js';
import { textOrBytes } from '../transport/bodies.js';
import { signalOf } from '../transport/interceptors.js';
import type { MemoryServer } from '../transport/memory.js';
import type { Interceptor } from '../transport/options.js';
import { collect, isWhole } from '../transport/stream.js';
import { Publication } from '../wsdl/publication.js';
import { Recorder } from './recorder.js';

/** Some endpoints in this process. They answer in memory or on a loopback port, and their calls are recorded. */
export class TestHost {
  private readonly router: Router;
  private server: Promise<Server> | undefined;

  private constructor(
    private readonly domain: Domain,
    private readonly endpoints: readonly Endpoint[],
    /** It answers at any address that is not another endpoint's. */
    readonly main: Endpoint,
    readonly recorder: Recorder,
    private readonly log: Logger,
  ) {
    this.router = new Router(
      { domain, endpoints },
      {
        observe(endpoint, request, next) {
          const answer = recorder.record(endpoint, request, next);
          domain.invokerOptions.track(answer.catch(() => {}));
          return answer;
        },
      },
    );
  }

  static async create(domain: Domain, exposures: readonly Exposure[], main: Exposure, log: Logger): Promise<TestHost> {
    const recorder = new Recorder(domain.invokerOptions.limits);
    const observed = new Map<Exposure['target'], Exposure['target']>();
    const endpoints = await createEndpoints(
      exposures.map((exposure) => ({
        ...exposure,
        target: cached(observed, exposure.target, () => recorder.observe(exposure.target)),
      })),
      domain.invokerOptions,
    );
    return new TestHost(domain, endpoints, endpoints.find(({ path }) => path === main.path) as Endpoint, recorder, log);
  }

  /** Answers a request to any URL, with no socket. */
  readonly answer: MemoryServer = async ({ method, url, headers, body = '' }, signal, reading) => {
    const request = {
      method,
      headers: { ...headers },
      body: isWhole(body) ? body : body.stream(),
      signal,
      log: this.log,
      needsWholeReply: !reading?.streamsReply,
    };
    const response = await this.route(new URL(url), request);
    return { ...response, body: response.body ?? '' };
  };

  readonly interceptor: Interceptor = async (request, next) => {
    const { method } = request;
    const url = new URL(request.url);
    // What a WSDL imports from an address of its own is no document of this service's.
    if (method === 'GET' && new Publication(this.main.target.contract).sources.includes(request.url, 1))
      return next(request);
    if (method === 'GET' && url.search === '' && /\.wsdl$/i.test(url.pathname)) url.search = 'wsdl';
    const { status, headers, body } = await this.answer({ ...request, url: url.href }, signalOf(next));
    return { status, headers, body: textOrBytes(isWhole(body) ? body : await collect(body), headers) };
  };

  async listen(): Promise<string> {
    this.server ??= (async () => {
      const settings = { createLog: () => this.log, logsCalls: false, peerOf: directPeer };
      const server = createServer((incoming, outgoing) => {
        const request = new NodeRequest(incoming, outgoing, settings);
        const { baseUrl, method, path, query, headers, body, signal, log } = request;
        const url = new URL(`${baseUrl}/${path.replace(/^\//, '')}${query && `?${query}`}`);
        void this.route(url, { method, headers, body, signal, log }).then((response) =>
          sendResponse(request, response, outgoing),
        );
      });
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

  private async route(
    url: URL,
    given: Pick<RouterRequest, 'method' | 'headers' | 'body' | 'signal' | 'log' | 'needsWholeReply'>,
  ): Promise<RouterResponse> {
    const { pathname, protocol, host } = url;
    const match = this.find(url, given.method);
    const query = url.search.slice(1);
    if (!match) return notFound({ method: given.method, path: pathname, query });
    // The endpoint counts as mounted at whatever address it was called by.
    const baseUrl = `${protocol}//${host}${pathname.slice(0, pathname.length - match.subpath.length)}`;
    return this.router.handle({ ...given, baseUrl, path: '', query, logsCalls: false, ip: undefined }, match);
  }

  /** The code under test keeps its real address, which may have a prefix, or be the one that a WSDL states. */
  private find({ href, pathname }: URL, method: string): RouteMatch | undefined {
    const { router, main } = this;
    const own = router.match(method, pathname);
    if (own?.subpath === '') return own;
    const stated = [main, ...this.endpoints].find(
      ({ target: { port } }) => URL.canParse(port.address ?? '') && new URL(port.address ?? '').href === href,
    );
    for (let start = 0; !stated && start >= 0; start = pathname.indexOf('/', start + 1)) {
      const below = router.match(method, pathname.slice(start));
      if (below?.subpath) return below;
    }
    return router.match(method, encodeURI((stated ?? main).path));
  }
}
