// The one router. Every host turns its own request into a `RouterRequest`, and sends the response that it gets back.

import { reportIncident } from '../bindings/incident.js';
import type { ServedBinding } from '../bindings/served.js';
import { type Answer, textResponse, type WireRequest, type WireResponse } from '../bindings/wire.js';
import { usageError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { isBytes } from '../support/realm.js';
import { encodingOf } from '../transport/compression.js';
import { isWhole } from '../transport/stream.js';
import { encodeUtf8 } from '../xml/encoding.js';
import { answerCall, answerStream, logCall, streamerOf } from './calls.js';
import type { Deadlines } from './deadlines.js';
import type { Deployment } from './deployment.js';
import type { Endpoint } from './endpoint.js';
import { type Body, Intake, NO_BODY, Resources } from './intake.js';
import type { RejectedBody, RouterRequest, RouterResponse } from './messages.js';
import { addressOf, RoutedRequest } from './routed-request.js';
import { ENDPOINT_METHODS, type Route, type RouteMatch, RouteTable, takesSlash } from './routes.js';

/** Pages for people, which share the services' addresses. */
export interface Pages {
  /** The list of services. */
  index(endpoints: readonly Endpoint[], request: RouterRequest): WireResponse;
  /** The answer to a GET of a service's address; undefined where that is the service's to give. */
  get(endpoint: Endpoint, request: RouterRequest, options: { readonly hasIndex: boolean }): WireResponse | undefined;
  /** Whether a POST with this query is the pages' own, and no call. */
  takesPost(query: string): boolean;
  post(endpoint: Endpoint, query: string, body: Uint8Array | RejectedBody): WireResponse;
}

export interface RouterOptions {
  /** The path of the health route. By default there is none. */
  readonly health?: string | undefined;
  readonly pages?: Pages | undefined;
  /** Sees each call whose body has been read, and gets its answer from `next`. */
  readonly observe?: ((endpoint: Endpoint, request: WireRequest, next: () => Answer) => Answer) | undefined;
  /**
   * For a host that serves sockets. Under load, each turn of the event loop then reads all its requests, works on them
   * all, and sends all the answers. Code that so stays in the processor's caches runs about half again as fast.
   */
  readonly batches?: boolean | undefined;
}

type Respond = (response: WireResponse) => void;

/** The seconds after which a caller that got 503 may try again. */
const RETRY_AFTER = '1';

/** Answers the requests for a deployment's paths: calls, descriptions, pages and health. */
export class Router {
  /** Whether `/` leads to the list of services. A host clears it where the application has that path. */
  hasIndex: boolean;
  readonly limits: Limits;
  readonly deadlines: Deadlines;
  private readonly resources: Resources;
  private readonly table: RouteTable;
  private hasBegunToStop = false;
  private readonly unsent: (() => void)[] = [];

  constructor(
    private readonly deployment: Deployment,
    private readonly options: RouterOptions = {},
  ) {
    const { health, pages } = options;
    const { endpoints, domain } = deployment;
    const routes: Route[] = endpoints.map((endpoint) => {
      const { path, target, servesSubpaths } = endpoint;
      if (path === health)
        throw usageError(`${target.name} is served at ${health}; give the health route another path`);
      return { path, methods: ENDPOINT_METHODS, hasSubpaths: servesSubpaths, serves: endpoint };
    });
    if (health !== undefined) routes.push({ path: health, methods: ['GET'], hasSubpaths: false, serves: 'health' });
    this.hasIndex = pages !== undefined && !routes.some(({ path }) => path === '/');
    if (this.hasIndex) routes.push({ path: '/', methods: ['GET'], hasSubpaths: false, serves: 'index' });
    this.limits = domain.invokerOptions.limits;
    this.resources = new Resources(this.limits, options.batches === true);
    this.deadlines = this.resources.deadlines;
    this.table = new RouteTable(routes);
  }

  /** Once set, each response closes its connection, the health route answers 503, and streamed results must soon end. */
  get isStopping(): boolean {
    return this.hasBegunToStop;
  }

  set isStopping(value: boolean) {
    this.hasBegunToStop = value;
    if (!value) return;
    this.deployment.domain.lifecycle.announceStop();
    this.deadlines.beginStop();
  }

  get routes(): readonly Route[] {
    return this.table.routes;
  }

  /** Undefined where the request is not this router's. The host then passes it on, with its body unread. */
  match(method: string, path: string): RouteMatch | undefined {
    const match = this.table.match(method, path);
    return match?.route.serves === 'index' && !this.hasIndex ? undefined : match;
  }

  /** Never rejects. */
  handle(request: RouterRequest, match: RouteMatch, intake?: Intake): Promise<RouterResponse> {
    return new Promise((resolve) => this.dispatch(request, match, resolve, intake));
  }

  /**
   * The same with a callback, which saves a small call a measurable part of its time.
   * @param intake From `preload`.
   */
  dispatch(
    request: RouterRequest,
    match: RouteMatch,
    done: (response: RouterResponse) => void,
    intake = new Intake(this.resources),
  ): void {
    const respond: Respond = (answer) => {
      const response = this.toHttp(answer);
      const { outgoing } = request;
      // A large reply is in memory until its caller has read it, so its request counts as long.
      if (!outgoing || !this.deadlines.watch(outgoing, response, intake)) intake.release();
      done(response);
    };
    this.guarded(request, match, respond, () => this.route(request, match, intake, respond));
  }

  /**
   * Reads a body ahead of `dispatch`, for a host whose hooks may look at it. One that its handler streams stays unread.
   * Unless it dispatches, the host must release the result.
   * @param hasFinalHeaders False where a hook may yet supply credentials. They are then left for `dispatch` to check.
   */
  preload(
    request: RouterRequest,
    match: RouteMatch,
    { hasFinalHeaders }: { readonly hasFinalHeaders: boolean },
    done: (body: RouterRequest['body']) => void,
  ): Intake {
    const intake = new Intake(this.resources);
    const { serves } = match.route;
    const { method, query } = request;
    const isCall = typeof serves !== 'string' && !this.isForPages(request, match);
    const candidates = isCall ? serves.candidates(method, match.subpath, query) : [];
    const read = (): void =>
      !intake.isRefused && streamerOf(candidates, request)
        ? done(request.body)
        : intake.read(request, candidates, done);
    if (hasFinalHeaders && isCall && serves.guard && candidates.length > 0)
      intake.authenticate(serves, candidates, request, read);
    else read();
    return intake;
  }

  private isForPages({ method, query }: RouterRequest, { subpath }: RouteMatch): boolean {
    return method === 'POST' && subpath === '' && query !== '' && this.options.pages?.takesPost(query) === true;
  }

  private guarded(request: RouterRequest, match: RouteMatch, respond: Respond, work: () => void): void {
    try {
      work();
    } catch (error) {
      respond(incident(error, request, match));
    }
  }

  private route(request: RouterRequest, match: RouteMatch, intake: Intake, respond: Respond): void {
    const { serves } = match.route;
    const { pages } = this.options;
    const { method, query } = request;
    if (serves === 'health') respond(this.health());
    else if (serves === 'index') respond((pages as Pages).index(this.deployment.endpoints, request));
    else if (pages && this.isForPages(request, match)) {
      intake.read(request, [], (body) =>
        this.guarded(request, match, respond, () =>
          respond(pages.post(serves, query, typeof body === 'string' ? Buffer.from(body) : body)),
        ),
      );
    } else if (match.subpath === '' && (method === 'GET' || method === 'HEAD'))
      this.get(serves, request, match, intake, respond);
    else {
      const candidates = serves.candidates(method, match.subpath, query);
      if (candidates.length > 0) this.call(serves, candidates, request, match, intake, respond);
      else respond({ status: 405, headers: { allow: 'POST' }, contentType: undefined, body: '' });
    }
  }

  private health(): WireResponse {
    const body = JSON.stringify({ status: this.isStopping ? 'stopping' : 'ok' });
    return {
      status: this.isStopping ? 503 : 200,
      contentType: 'application/json',
      headers: { 'cache-control': 'no-store' },
      body,
    };
  }

  /** A GET of an endpoint's own path: a page, a call such as a resource's list, or a description. */
  private get(endpoint: Endpoint, request: RouterRequest, match: RouteMatch, intake: Intake, respond: Respond): void {
    const { pages } = this.options;
    const { method, query } = request;
    const page = pages?.get(endpoint, request, { hasIndex: this.hasIndex && !request.hidesIndex });
    const hasSlash = request.path.endsWith('/') && takesSlash(match.route);
    if (page && hasSlash) {
      // A page's links are relative to the path without the slash.
      const location = `../${encodeURI(match.route.path).split('/').at(-1)}${query && `?${query}`}`;
      respond({ status: 307, headers: { location, vary: 'accept' }, contentType: undefined, body: '' });
      return;
    }
    const candidates = page ? [] : endpoint.candidates(method, '', query);
    if (candidates.length > 0) {
      this.call(endpoint, candidates, request, match, intake, respond);
      return;
    }
    const response = page ?? endpoint.describe(addressOf(request, match), query, { hasSlash });
    const vary = pages && query === '' ? { vary: 'accept' } : undefined;
    respond({ ...response, headers: { 'x-content-type-options': 'nosniff', ...vary, ...response.headers } });
  }

  private call(
    endpoint: Endpoint,
    candidates: readonly ServedBinding[],
    request: RouterRequest,
    match: RouteMatch,
    intake: Intake,
    respond: Respond,
  ): void {
    const finish = (answer: Answer, started: number): void => {
      const send: Respond = (response) => {
        respond(response);
        if (started >= 0) logCall(endpoint, request, response, started);
      };
      if (answer instanceof Promise) answer.then(send, (error: unknown) => send(incident(error, request, match)));
      else if (!this.options.batches) send(answer);
      // A log line may need its request's async context.
      else if (started >= 0) setImmediate(send, answer);
      else this.sendWithOthers(() => send(answer));
    };
    const now = (): number => (request.logsCalls ? performance.now() : -1);
    const answer = (body: Body): void => {
      try {
        intake.settle();
        const started = now();
        const { observe } = this.options;
        const sent = isWhole(body) ? body : isWhole(request.body) ? request.body : NO_BODY;
        const call = new RoutedRequest(request, match, sent, intake);
        const next = (): Answer => answerCall(candidates, call, body);
        finish(observe ? observe(endpoint, call, next) : next(), started);
      } catch (error) {
        respond(incident(error, request, match));
      }
    };
    const receive = (): void => {
      const streamed = !intake.isRefused && answerStream(candidates, request, match, intake);
      if (streamed) finish(streamed, now());
      else if (encodingOf(request.headers) === undefined) intake.read(request, candidates, answer);
      else
        intake.read(request, candidates, (body) => {
          if (isBytes(body) && body.length > 0) void intake.inflate(body, request, candidates).then(answer);
          else answer(body);
        });
    };
    if (!endpoint.guard) receive();
    else intake.authenticate(endpoint, candidates, request, () => this.guarded(request, match, respond, receive));
  }

  private sendWithOthers(send: () => void): void {
    if (this.unsent.push(send) > 1) return;
    setImmediate(() => {
      for (const each of this.unsent.splice(0)) each();
    });
  }

  private toHttp({ status, contentType, headers: more, body }: WireResponse): RouterResponse {
    const headers: Record<string, string> = more ? { ...more } : {};
    if (this.isStopping || status === 408) headers['connection'] = 'close';
    if (status === 503) headers['retry-after'] ??= RETRY_AFTER;
    if (contentType === undefined) return { status, headers, body: undefined };
    // Node would measure a string, join it to the headers and only then encode it.
    const sent = typeof body === 'string' && body.length > 4096 ? encodeUtf8(body) : body;
    // Fastify adds the charset to JSON that it is handed as text, and all hosts must answer alike.
    const needsCharset = typeof sent === 'string' && contentType.endsWith('json');
    headers['content-type'] = needsCharset ? `${contentType}; charset=utf-8` : contentType;
    return { status, headers, body: sent };
  }
}

function incident(error: unknown, { log }: RouterRequest, { route: { serves } }: RouteMatch): WireResponse {
  const service = typeof serves === 'string' ? serves : serves.target.name;
  return textResponse(500, reportIncident(error, { log, service }).reason);
}
