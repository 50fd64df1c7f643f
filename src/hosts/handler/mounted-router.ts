import { finished, Readable } from 'node:stream';
import type { Domain } from '../../components/domain.js';
import type { Deadlines } from '../../server/deadlines.js';
import { RejectedBody, type RouterRequest, type RouterResponse } from '../../server/messages.js';
import { originOf, type Peer } from '../../server/node-messages.js';
import type { Router } from '../../server/router.js';
import type { RouteMatch } from '../../server/routes.js';
import { type Logger, safeLogger } from '../../support/logger.js';
import { warnIfRejected } from '../../support/warnings.js';
import type { HeaderFields } from '../../transport/message.js';
import { type ByteStream, isWhole } from '../../transport/stream.js';
import { type ForwardedPeer, forwardedBy } from '../node/proxies.js';
import { asUrlPath, belowPrefix, isCanonical, type Mount, segmentsOf } from './mounts.js';
import type { HandlerOptions } from './types.js';

export interface MountSettings
  extends Pick<HandlerOptions, 'prefix' | 'baseUrl' | 'trustProxy' | 'logger' | 'waitUntil'> {
  readonly logsCalls: boolean;
}

/** One of the router's routes, and where it was found. */
export interface Located extends Mount {
  readonly match: RouteMatch;
  /** The application may have a route of its own where the list of services would be. */
  readonly hidesIndex: boolean;
}

/** A body, with the headers that describe it as it now is. */
export type Content = Pick<RouterRequest, 'headers' | 'body'>;

/** What an adapter knows of a request. Its functions are called only where they are needed. */
export interface HostRequest extends Content {
  readonly method: string;
  readonly query: string;
  /** Who is at the other end, before the option `trustProxy` is applied. */
  peer(): Peer;
  signal(): AbortSignal;
  readonly needsWholeReply?: boolean;
  readonly outgoing?: RouterRequest['outgoing'];
  /** Stands in for a `Host` header that is no host name. */
  readonly socket?: Parameters<typeof originOf>[1];
}

const stopped = (): RouterResponse => ({
  status: 503,
  headers: { 'content-type': 'text/plain; charset=utf-8', connection: 'close' },
  body: 'The service has been stopped.\n',
});

/** A router inside an application: what the adapters for Node, Fetch and Lambda have in common. */
export class MountedRouter {
  readonly log: Logger;
  /** Undefined where the option `trustProxy` is not given. */
  readonly forwarded: ForwardedPeer | undefined;
  readonly logsCalls: boolean;
  readonly baseUrl: string | undefined;
  readonly deadlines: Deadlines;
  private readonly prefix: readonly string[];
  private atWork = 0;
  private onIdle: (() => void) | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly router: Router,
    private readonly domain: Domain,
    private readonly settings: MountSettings,
  ) {
    const { prefix = '', baseUrl, trustProxy, logger } = settings;
    this.log = safeLogger(logger);
    this.deadlines = router.deadlines;
    this.forwarded = trustProxy === undefined ? undefined : forwardedBy(trustProxy);
    this.logsCalls = settings.logsCalls;
    this.baseUrl = baseUrl && new URL(baseUrl).href.replace(/\/+$/, '');
    this.prefix = segmentsOf(prefix);
  }

  /**
   * The route at the first of these mounts that has one. The list of services comes after any other.
   * With `sharesRoot`, the path `/` is left to the application.
   */
  locate(method: string, mounts: readonly Mount[], { sharesRoot = false } = {}): Located | undefined {
    let index: Located | undefined;
    for (const mount of mounts) {
      for (const { base, path } of belowPrefix(this.prefix, mount)) {
        const match = this.router.match(method, path);
        if (match && !isCanonical({ base, path }, match)) return undefined;
        const hidesIndex = sharesRoot && base === '';
        if (match && match.route.serves !== 'index') return { base, path, match, hidesIndex };
        if (match && !hidesIndex) index ??= { base, path, match, hidesIndex };
        // A route for `/Public/*` must not lead on to another service, as `/Public/Admin`.
        if (mounts.length > 1 && this.isBelowService(path)) return index;
      }
    }
    return index;
  }

  /** Calls `done` once, and never throws. */
  dispatch(request: HostRequest, located: Located, done: (response: RouterResponse) => void): void {
    if (this.closing && located.match.route.serves !== 'health') {
      done(stopped());
      return;
    }
    const { body } = request;
    // Only the application's owner can fix this, and the caller may never tell them.
    if (body instanceof RejectedBody && body.status >= 500) this.log.error(body.reason);
    this.atWork++;
    this.router.dispatch(new MountedRequest(request, located, this), located.match, (response) => {
      const { body } = response;
      this.keepAwake();
      done(body === undefined || isWhole(body) ? response : { ...response, body: this.whileAtWork(body) });
      this.leave();
    });
  }

  handle(request: HostRequest, located: Located): Promise<RouterResponse> {
    return new Promise((resolve) => this.dispatch(request, located, resolve));
  }

  oneWayCallsEnded(): Promise<void> {
    return this.domain.lifecycle.oneWayCallsEnded();
  }

  close(): Promise<void> {
    this.router.isStopping = true;
    this.closing ??= new Promise<void>((resolve) => {
      this.onIdle = resolve;
      if (this.atWork === 0) resolve();
    }).then(() => this.domain.stop());
    return this.closing;
  }

  private isBelowService(path: string): boolean {
    return this.router.routes.some(
      (route) => typeof route.serves !== 'string' && path.startsWith(`${encodeURI(route.path)}/`),
    );
  }

  private keepAwake(): void {
    const { waitUntil } = this.settings;
    if (!waitUntil || !this.domain.lifecycle.hasOneWayCalls) return;
    try {
      warnIfRejected(waitUntil(this.oneWayCallsEnded()), 'waitUntil');
    } catch (err) {
      this.log.error({ err }, 'the option "waitUntil" failed');
    }
  }

  private leave(): void {
    if (--this.atWork === 0) this.onIdle?.();
  }

  /** A streamed result still runs its component's code. */
  private whileAtWork(body: ByteStream): ByteStream {
    if (!(body instanceof Readable)) return this.whileRead(body);
    // It may fail while nothing reads it, and the host must see that to cut the connection.
    this.atWork++;
    finished(body, () => this.leave());
    return body;
  }

  private async *whileRead(body: ByteStream): ByteStream {
    this.atWork++;
    try {
      yield* body;
    } finally {
      this.leave();
    }
  }
}

class MountedRequest implements RouterRequest {
  readonly method: string;
  readonly path: string;
  readonly query: string;
  readonly headers: HeaderFields;
  readonly body: RouterRequest['body'];
  readonly log: Logger;
  readonly logsCalls: boolean;
  readonly hidesIndex: boolean;
  #signal: AbortSignal | undefined;

  constructor(
    private readonly request: HostRequest,
    private readonly located: Located,
    private readonly mounted: MountedRouter,
  ) {
    ({ method: this.method, query: this.query, headers: this.headers, body: this.body } = request);
    ({ path: this.path, hidesIndex: this.hidesIndex } = located);
    ({ log: this.log, logsCalls: this.logsCalls } = mounted);
  }

  get baseUrl(): string {
    return this.mounted.baseUrl ?? originOf(this.peer(), this.request.socket) + asUrlPath(this.located.base);
  }

  get signal(): AbortSignal {
    this.#signal ??= this.request.signal();
    return this.#signal;
  }

  get needsWholeReply(): boolean | undefined {
    return this.request.needsWholeReply;
  }

  get outgoing(): RouterRequest['outgoing'] {
    return this.request.outgoing;
  }

  get ip(): string | undefined {
    return this.peer().ip;
  }

  private peer(): Peer {
    const direct = this.request.peer();
    return this.mounted.forwarded?.(direct, this.headers) ?? direct;
  }
}
