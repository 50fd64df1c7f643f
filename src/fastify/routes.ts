import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { WireRequest, WireResponse } from '../bindings/wire.js';
import type { Deployment } from '../runtime/deployment.js';
import type { Endpoint } from '../runtime/endpoint.js';
import { FALLBACK_LOGGER, type Logger } from '../support/logger.js';
import { tooLarge } from '../transport/compression.js';
import type { HeaderFields } from '../transport/http.js';

const NO_BODY = new Uint8Array();
const HOST = /^(?:[\w-]+(?:\.[\w-]+)*\.?|\[[0-9a-f:.]+\])(?::\d{1,5})?$/i;

/** An application without a logger has one that drops everything, and an incident must not be lost so. */
export function usableLogger(log: FastifyInstance['log']): Logger {
  return log.level === undefined ? FALLBACK_LOGGER : log;
}

class FastifyWireRequest implements WireRequest {
  readonly headers: HeaderFields;
  readonly body: Uint8Array;
  private controller: AbortController | undefined = undefined;

  constructor(
    private readonly request: FastifyRequest,
    private readonly reply: FastifyReply,
  ) {
    this.headers = request.headers;
    this.body = request.body instanceof Uint8Array ? request.body : NO_BODY;
  }

  get log(): Logger {
    return usableLogger(this.request.log);
  }

  get signal(): AbortSignal {
    if (this.controller) return this.controller.signal;
    const controller = new AbortController();
    const response = this.reply.raw;
    const abortIfUnanswered = (): void => {
      if (!response.writableFinished) controller.abort(new DOMException('the caller hung up', 'AbortError'));
    };
    if (response.destroyed) abortIfUnanswered();
    else response.once('close', abortIfUnanswered);
    this.controller = controller;
    return controller.signal;
  }
}

function send(reply: FastifyReply, { status, contentType, body }: WireResponse): FastifyReply {
  reply.code(status);
  return contentType === undefined ? reply.send() : reply.header('content-type', contentType).send(body);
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
  if (contentType?.includes('='))
    headers['content-type'] = contentType.replace(/^([^"]*;\s*action=)([^";\s]*)(?=\s*(?:;|$))/i, '$1"$2"');
}

function addEndpoint(app: FastifyInstance, endpoint: Endpoint, maxMessageSize: number): void {
  const { handler, path } = endpoint;
  const errorHandler = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
    // Only what the body parser refuses is ours to answer; the application's hooks keep their own errors.
    if (!error.code?.startsWith('FST_ERR_CTP_')) throw error;
    const reason = error.statusCode === 413 ? tooLarge(maxMessageSize).message : error.message;
    send(reply, handler.refuse(new FastifyWireRequest(request, reply), reason, error.statusCode ?? 400));
  };
  app.post(path, { bodyLimit: Math.min(Math.floor(maxMessageSize), 2 ** 31), errorHandler }, async (request, reply) =>
    send(reply, await handler.handle(new FastifyWireRequest(request, reply))),
  );
  app.get(path, (request, reply) => {
    const mark = request.url.indexOf('?');
    const ownPath = encodeURI(request.routeOptions.url ?? path);
    // A prefix may hold parameters, which only the request can fill in.
    const publicPath = ownPath.includes(':') ? new URL(request.url, 'http://host').pathname : ownPath;
    const response = endpoint.describe(originOf(request) + publicPath, mark < 0 ? '' : request.url.slice(mark + 1));
    if (response.status === 405) reply.header('allow', 'POST');
    send(reply.header('x-content-type-options', 'nosniff'), response);
  });
  app.route({
    method: ['PUT', 'PATCH', 'DELETE'],
    url: path,
    handler: (_request, reply) => reply.code(405).header('allow', 'POST').send(),
  });
}

/** Adds a deployment's routes to an encapsulated context, whose body parsers it replaces. */
export function addRoutes(app: FastifyInstance, { domain, endpoints }: Deployment): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.addHook('preParsing', (request, _reply, payload, done) => {
    quoteAction(request);
    done(null, payload);
  });
  for (const endpoint of endpoints) addEndpoint(app, endpoint, domain.handlerOptions.limits.maxMessageSize);
  app.addHook('onClose', () => domain.drain());
}
