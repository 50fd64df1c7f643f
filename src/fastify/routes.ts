import type {
  FastifyError,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  RouteOptions as FastifyRouteOptions,
} from 'fastify';
import type { Route, WireResponse } from '../bindings/wire.js';
import type { Deployment } from '../runtime/deployment.js';
import type { Endpoint } from '../runtime/endpoint.js';
import { usageError } from '../support/errors.js';
import { formatContentType, parseContentType } from '../transport/http.js';
import { answerCall, httpAnswer, type Lifecycle } from './answer.js';
import { RefusedBody, readRequestBody } from './body.js';
import type { ExplorerRoutes } from './explorer.js';

const HOST = /^(?:[\w-]+(?:\.[\w-]+)*\.?|\[[0-9a-f:.]+\])(?::\d{1,5})?$/i;

const OTHER_METHODS = ['PUT', 'PATCH', 'DELETE'];

export interface RouteOptions {
  readonly health: string | undefined;
  readonly lifecycle: Lifecycle;
  readonly explorer?: boolean | undefined;
}

function send(reply: FastifyReply, response: WireResponse, lifecycle: Lifecycle): void {
  const { status, headers, body } = httpAnswer(response, lifecycle);
  reply.code(status).headers(headers).send(body);
}

/** The origin that the caller used. Fastify reads forwarded headers only where `trustProxy` allows it. */
function originOf({ host, protocol, socket }: FastifyRequest): string {
  const scheme = protocol === 'https' ? 'https' : 'http';
  if (HOST.test(host) && URL.canParse(`http://${host}`)) return `${scheme}://${host}`;
  const address = socket.localAddress ?? 'localhost';
  return `${scheme}://${address.includes(':') ? `[${address}]` : address}:${socket.localPort}`;
}

/** Some clients leave SOAP 1.2's action or a package's parameters unquoted, and Fastify would refuse the whole content type for that. */
function quoteParameters({ headers }: FastifyRequest): void {
  const contentType = headers['content-type'];
  if (contentType && /^multipart\//i.test(contentType))
    headers['content-type'] = formatContentType(parseContentType(contentType));
  else if (contentType?.includes('ction='))
    headers['content-type'] = contentType.replace(/^([^"]*;\s*action=)([^";\s]*)(?=\s*(?:;|$))/i, '$1"$2"');
}

/** @param isBelow The route has a wildcard after the endpoint's path. */
function routeOf(request: FastifyRequest, isBelow: boolean): Route {
  const [, path = '', query = ''] = /^(?:https?:\/\/[^/?]*)?([^?]*)\??(.*)$/s.exec(request.url) ?? [];
  const pattern = (request.routeOptions.url ?? '').replace(/\/\*$/, '');
  const segments = path.replace(/\/{2,}/g, '/').split('/');
  const below = isBelow ? segments.splice(pattern.split('/').length) : [];
  // A prefix may hold parameters, which only the request can fill in.
  const ownPath = pattern.includes(':') ? new URL(segments.join('/'), 'http://host').pathname : encodeURI(pattern);
  return { method: request.method, address: originOf(request) + ownPath, subpath: ['', ...below].join('/'), query };
}

function addEndpoint(app: FastifyInstance, endpoint: Endpoint, lifecycle: Lifecycle, explorer?: ExplorerRoutes): void {
  const { path, kinds } = endpoint;
  const hasRest = kinds.includes('rest');
  const callRoute = (isBelow: boolean): Pick<FastifyRouteOptions, 'handler' | 'errorHandler'> => {
    const handler = (request: FastifyRequest, reply: FastifyReply): void => {
      const route = hasRest ? routeOf(request, isBelow) : undefined;
      const converted = isBelow || request.method !== 'POST' ? undefined : explorer?.answer(endpoint, request);
      if (converted) send(reply, converted, lifecycle);
      else answerCall(endpoint, request, reply.raw, (response) => send(reply, response, lifecycle), route);
    };
    const errorHandler = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
      // Only what the body parser refuses is ours to answer; the application's hooks keep their own errors.
      if (!error.code?.startsWith('FST_ERR_CTP_')) throw error;
      request.body = new RefusedBody(error.statusCode ?? 400, error.message);
      handler(request, reply);
    };
    return { handler, errorHandler };
  };
  const atPath = callRoute(false);
  app.route({ method: 'POST', url: path, ...atPath });
  if (hasRest)
    app.route({ method: ['GET', 'POST', ...OTHER_METHODS], url: `${path.replace(/\/$/, '')}/*`, ...callRoute(true) });
  app.get(path, (request, reply) => {
    const { address, query } = routeOf(request, false);
    if (explorer && query === '') reply.header('vary', [reply.getHeader('vary') ?? [], 'accept'].flat().join(', '));
    const page = explorer?.answer(endpoint, request);
    if (!page && endpoint.isForCollection(request.method, query)) atPath.handler.call(app, request, reply);
    else send(reply.header('x-content-type-options', 'nosniff'), page ?? endpoint.describe(address, query), lifecycle);
  });
  app.route({
    method: OTHER_METHODS,
    url: path,
    handler: (request, reply) => {
      if (endpoint.isForCollection(request.method, '')) atPath.handler.call(app, request, reply);
      else reply.code(405).header('allow', 'POST').send();
    },
  });
}

/** Adds a deployment's routes to an encapsulated context, whose body parsers it replaces. */
export async function addRoutes(app: FastifyInstance, deployment: Deployment, options: RouteOptions): Promise<void> {
  const { domain, endpoints } = deployment;
  const { health, lifecycle } = options;
  const { limits } = domain.handlerOptions;
  app.addHook('onClose', () => domain.stop());
  app.removeAllContentTypeParsers();
  // Fastify remembers the parser for a type that it was told of, and searches each time for any other.
  app.addContentTypeParser(['text/xml', 'application/soap+xml', '*'], (request, payload, done) => {
    readRequestBody(request.raw, payload, limits, (body) => done(null, body));
  });
  app.addHook('preParsing', (request, _reply, payload, done) => {
    quoteParameters(request);
    done(null, payload);
  });
  const explorer = options.explorer
    ? new (await import('./explorer.js')).ExplorerRoutes(app, deployment, (reply, response) =>
        send(reply, response, lifecycle),
      )
    : undefined;
  for (const endpoint of endpoints) {
    if (endpoint.path === health)
      throw usageError(`${endpoint.target.name} is served at ${health}; give the health route another path`);
    addEndpoint(app, endpoint, lifecycle, explorer);
  }
  if (health !== undefined) {
    app.get(health, (_request, reply) => {
      const body = JSON.stringify({ status: lifecycle.stopping ? 'stopping' : 'ok' });
      send(
        reply.header('cache-control', 'no-store'),
        { status: lifecycle.stopping ? 503 : 200, contentType: 'application/json', body },
        lifecycle,
      );
    });
  }
  app.addHook('preClose', async () => {
    lifecycle.stopping = true;
  });
}
