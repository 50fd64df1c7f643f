import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { NO_BODY } from '../../server/intake.js';
import { RejectedBody, type RouterRequest, splitTarget } from '../../server/messages.js';
import { hangUpSignal, originOf } from '../../server/node-messages.js';
import { type Route, takesSlash } from '../../server/routes.js';
import { FALLBACK_LOGGER, type Logger } from '../../support/logger.js';
import type { HeaderFields } from '../../transport/message.js';
import { asUrlPath } from '../handler/mounts.js';

/** An application without a logger has one that drops everything, and an incident must not be lost so. */
export function usableLogger(log: FastifyInstance['log']): Logger {
  return log.level === undefined ? FALLBACK_LOGGER : log;
}

export interface RouteSettings {
  /** The plugin's, with no slash at its end. */
  readonly prefix: string;
  /** Takes the place of Fastify's logger. */
  readonly logging?: { readonly logger: Logger; readonly logsCalls: boolean } | undefined;
}

const parsedBody = ({ body }: FastifyRequest): Uint8Array | RejectedBody | Readable =>
  body instanceof Uint8Array || body instanceof RejectedBody || body instanceof Readable ? body : NO_BODY;

/** A request that Fastify has matched to one of the router's routes, by its own rules for case and slashes. */
export class FastifyRouterRequest implements RouterRequest {
  readonly method: string;
  readonly path: string;
  readonly subpath: string;
  readonly query: string;
  readonly headers: HeaderFields;
  /** The payload's stream, until the body parser has run. */
  body: RouterRequest['body'];
  /** Gives the part of the URL's path before the route's own. */
  private readonly prefix: () => string;
  #signal: AbortSignal | undefined;

  constructor(
    private readonly request: FastifyRequest,
    private readonly reply: FastifyReply,
    route: Route,
    private readonly settings: RouteSettings,
  ) {
    const { prefix } = settings;
    const { path, query } = splitTarget(request.url);
    const segments = (): string[] => path.replace(/\/{2,}/g, '/').split('/');
    const pattern = request.routeOptions.url ?? '';
    const below = route.hasSubpaths && pattern.endsWith('/*') ? segments().slice(pattern.split('/').length - 1) : [];
    this.method = request.method;
    const rest = ['', ...below].join('/');
    const hasSlash = takesSlash(route) && path.endsWith('/') && rest.length < 2;
    this.subpath = hasSlash ? '' : rest;
    this.path =
      route.path === '/' && !path.endsWith('/') && below.length === 0
        ? ''
        : encodeURI(route.path) + (hasSlash ? '/' : rest);
    this.query = query;
    this.headers = request.headers;
    this.body = parsedBody(request);
    // A prefix may hold parameters, which only the request can fill in.
    this.prefix = () =>
      prefix.includes(':')
        ? new URL(segments().slice(0, prefix.split('/').length).join('/'), 'http://host').pathname
        : encodeURI(prefix);
  }

  /** Fastify reads forwarded headers only where `trustProxy` allows it. */
  get baseUrl(): string {
    // Express sets it, where the whole of Fastify is mounted there as `app.routing`.
    const { baseUrl = '' } = this.request.raw as { baseUrl?: string };
    return originOf(this.request, this.request.socket) + asUrlPath(baseUrl) + this.prefix();
  }

  get outgoing(): RouterRequest['outgoing'] {
    return this.reply.raw;
  }

  get signal(): AbortSignal {
    this.#signal ??= hangUpSignal(this.reply.raw);
    return this.#signal;
  }

  get log(): Logger {
    return this.settings.logging?.logger ?? usableLogger(this.request.log);
  }

  get logsCalls(): boolean {
    if (this.settings.logging) return this.settings.logging.logsCalls;
    const { level } = this.request.log;
    return level === 'info' || level === 'debug' || level === 'trace';
  }

  get ip(): string | undefined {
    return this.request.ip;
  }
}
