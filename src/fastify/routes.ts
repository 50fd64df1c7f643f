import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { WireResponse } from '../bindings/wire.js';
import type { Deployment } from '../runtime/deployment.js';
import type { Endpoint } from '../runtime/endpoint.js';
import { usageError } from '../support/errors.js';
import { answerCall, httpAnswer, type Lifecycle } from './answer.js';
import { RefusedBody, readRequestBody } from './body.js';

const HOST = /^(?:[\w-]+(?:\.[\w-]+)*\.?|\[[0-9a-f:.]+\])(?::\d{1,5})?$/i;

export interface RouteOptions {
  readonly health: string | undefined;
  readonly lifecycle: Lifecycle;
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

/** Some clients leave SOAP 1.2's action unquoted, and Fastify would refuse the whole content type for that. */
function quoteAction({ headers }: FastifyRequest): void {
  const contentType = headers['content-type'];
  if (contentType?.includes('ction='))
    headers['content-type'] = contentType.replace(/^([^"]*;\s*action=)([^";\s]*)(?=\s*(?:;|$))/i, '$1"$2"');
}

function addCallRoute(app: FastifyInstance, endpoint: Endpoint, lifecycle: Lifecycle): void {
  const answer = (request: FastifyRequest, reply: FastifyReply): void =>
    answerCall(endpoint, request, reply.raw, (response) => send(reply, response, lifecycle));
  const errorHandler = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
    // Only what the body parser refuses is ours to answer; the application's hooks keep their own errors.
    if (!error.code?.startsWith('FST_ERR_CTP_')) throw error;
    request.body = new RefusedBody(error.statusCode ?? 400, error.message);
    answer(request, reply);
  };
  app.post(endpoint.path, { errorHandler }, answer);
}

function addDocumentRoutes(app: FastifyInstance, endpoint: Endpoint, lifecycle: Lifecycle): void {
  const { path } = endpoint;
  app.get(path, (request, reply) => {
    const mark = request.url.indexOf('?');
    const ownPath = encodeURI(request.routeOptions.url ?? path);
    // A prefix may hold parameters, which only the request can fill in.
    const publicPath = ownPath.includes(':') ? new URL(request.url, 'http://host').pathname : ownPath;
    const response = endpoint.describe(originOf(request) + publicPath, mark < 0 ? '' : request.url.slice(mark + 1));
    if (response.status === 405) reply.header('allow', 'POST');
    send(reply.header('x-content-type-options', 'nosniff'), response, lifecycle);
  });
  app.route({
    method: ['PUT', 'PATCH', 'DELETE'],
    url: path,
    handler: (_request, reply) => reply.code(405).header('allow', 'POST').send(),
  });
}

/** Adds a deployment's routes to an encapsulated context, whose body parsers it replaces. */
export function addRoutes(
  app: FastifyInstance,
  { domain, endpoints }: Deployment,
  { health, lifecycle }: RouteOptions,
): void {
  const { limits } = domain.handlerOptions;
  app.removeAllContentTypeParsers();
  // Fastify remembers the parser for a type that it was told of, and searches each time for any other.
  app.addContentTypeParser(['text/xml', 'application/soap+xml', '*'], (request, payload, done) => {
    readRequestBody(request.raw, payload, limits, (body) => done(null, body));
  });
  app.addHook('preParsing', (request, _reply, payload, done) => {
    quoteAction(request);
    done(null, payload);
  });
  for (const endpoint of endpoints) {
    if (endpoint.path === health)
      throw usageError(`${endpoint.component.name} is served at ${health}; give the health route another path`);
    addCallRoute(app, endpoint, lifecycle);
    addDocumentRoutes(app, endpoint, lifecycle);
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
  app.addHook('onClose', () => domain.drain());
}
