import { lookup } from 'node:dns/promises';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, createServer as createListener, Server as Listener } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Domain } from '../../components/domain.js';
import { NodeRequest, type NodeRequestSettings, notFound, sendResponse } from '../../server/node-messages.js';
import type { Router } from '../../server/router.js';
import { LONGEST_TIMER } from '../../transport/deadline.js';
import { answerClientError, rejectBadPath } from './bad-requests.js';
import { Connections } from './connections.js';
import { acceptBacklog, type ListenOptions, listen } from './listen.js';

/** How long an idle connection may still bring a request that its client had already decided to send. */
const IDLE_GRACE = 500;
/** How much longer a stop waits for headers that are on their way. */
const HEADERS_GRACE = 1000;
/** Longer than the minute of common load balancers, so that they are the ones to close. */
const KEEP_ALIVE = 72_000;

/** An HTTP server that has nothing but a router's routes. */
export class NodeServer {
  readonly http: Server;
  private readonly connections: Connections;
  private readonly listeners: Listener[] = [];

  constructor(
    private readonly router: Router,
    private readonly domain: Domain,
    settings: NodeRequestSettings,
  ) {
    const headersTimeout = Math.ceil(Math.min(router.limits.maxReceiveTime, LONGEST_TIMER));
    const connectionsCheckingInterval = Math.ceil(Math.min(headersTimeout / 4, 5000));
    const serve = (request: NodeRequest): void => {
      const { outgoing } = request;
      const rejection = rejectBadPath(request.path);
      const match = !rejection && router.match(request.method, request.path);
      if (match) router.dispatch(request, match, (response) => sendResponse(request, response, outgoing));
      else {
        const response = rejection ?? notFound(request);
        router.deadlines.watch(outgoing, response);
        sendResponse(request, response, outgoing);
      }
    };
    this.http = createServer({ headersTimeout, requestTimeout: 0, connectionsCheckingInterval }, (incoming, outgoing) =>
      serve(new NodeRequest(incoming, outgoing, settings)),
    );
    this.http.on('checkContinue', (incoming, outgoing) => {
      const request = new NodeRequest(incoming, outgoing, settings);
      request.invite = () => outgoing.writeContinue();
      serve(request);
    });
    this.http.on('checkExpectation', (_incoming, outgoing) => outgoing.writeHead(417, { connection: 'close' }).end());
    this.connections = new Connections(this.http, KEEP_ALIVE + headersTimeout);
    this.http.keepAliveTimeout = KEEP_ALIVE;
    this.http.on('clientError', answerClientError);
  }

  /** Starts listening, and returns the port. If that fails, the components are stopped. */
  async listen(options: ListenOptions): Promise<number> {
    const port = await this.domain.stopIfFails(listen(this.http, options));
    this.listeners.push(this.http);
    if (options.host === 'localhost') await this.listenOnOtherAddresses({ ...options, port });
    return port;
  }

  /** Stops listening, and then does as `finishCalls`. No call is lost. */
  async drain(grace = IDLE_GRACE): Promise<void> {
    await Promise.all(this.listeners.map(acceptBacklog));
    // HTTP's own close would also cut idle connections at once, although a request may be on its way over one.
    // In Bun it is the only close that ends an HTTP server.
    const close = (listener: Listener): Promise<unknown> =>
      new Promise((resolve) => (process.versions['bun'] ? listener : Listener.prototype).close.call(listener, resolve));
    const closing = this.listeners.map(close);
    await this.finishCalls(Promise.all(closing), grace);
  }

  /**
   * Ends each open connection after its next response, waits for one-way calls, and stops the components.
   * @param closed Settles when the last connection has closed.
   * @param grace Milliseconds before idle connections are cut.
   */
  async finishCalls(closed: Promise<unknown>, grace = IDLE_GRACE): Promise<void> {
    this.router.isStopping = true;
    await Promise.race([closed, sleep(grace)]);
    this.http.closeIdleConnections();
    const sweep = setInterval(() => this.http.closeIdleConnections(), 50);
    // Bun does not note a response on its socket.
    const cut = process.versions['bun'] ? undefined : setInterval(() => this.connections.closeUnused(), HEADERS_GRACE);
    await closed;
    clearInterval(cut);
    clearInterval(sweep);
    this.http.close();
    await this.domain.stop();
  }

  /** `localhost` may stand for both 127.0.0.1 and ::1, and a client may try either. One that is not there is passed over. */
  private async listenOnOtherAddresses(options: ListenOptions): Promise<void> {
    const own = (this.http.address() as AddressInfo).address;
    const all = await lookup(options.host, { all: true }).catch(() => []);
    for (const { address } of all.filter((other) => other.address !== own)) {
      const listener = createListener({ allowHalfOpen: true, noDelay: true }, (socket) =>
        this.http.emit('connection', socket),
      );
      await listen(listener, { ...options, host: address }).then(
        () => this.listeners.push(listener),
        () => {},
      );
    }
  }
}
