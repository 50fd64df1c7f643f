import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { WireResponse } from '../bindings/wire.js';
import type { Deployment } from '../runtime/deployment.js';
import { answerCall, httpAnswer, type Lifecycle } from './answer.js';
import { readRequestBody } from './body.js';

const USUAL_TYPE = /^(?:text\/xml|application\/soap\+xml)(?:; ?charset=[\w-]+)?(?:; ?action="[!#-[\]-~]*")?$/i;

function send(connection: ServerResponse, response: WireResponse, lifecycle: Lifecycle): void {
  const { status, headers, body = '' } = httpAnswer(response, lifecycle);
  headers['content-length'] = `${Buffer.byteLength(body)}`;
  connection.writeHead(status, headers).end(body);
}

/**
 * Takes the usual SOAP calls of a server that has no hooks and trusts no proxy straight to their endpoints, which
 * saves a fifth of a small call's time. The routes answer all other requests.
 */
export function addShortcut(
  app: FastifyInstance,
  { domain, endpoints }: Deployment,
  lifecycle: Lifecycle,
  nextRequestId: () => string,
): void {
  const { limits } = domain.handlerOptions;
  const byUrl = new Map(
    endpoints
      .filter(({ kinds }) => kinds.includes('soap') && !kinds.includes('rest'))
      .map((endpoint) => [encodeURI(endpoint.path), endpoint]),
  );
  app.server.removeAllListeners('request').on('request', (request: IncomingMessage, connection: ServerResponse) => {
    const { method, url = '', headers, socket } = request;
    const endpoint = method === 'POST' ? byUrl.get(url) : undefined;
    if (!endpoint || !USUAL_TYPE.test(headers['content-type'] ?? '')) return app.routing(request, connection);
    const log = app.log.level === undefined ? app.log : app.log.child({ reqId: nextRequestId() });
    readRequestBody(request, request, limits, (body) =>
      answerCall(endpoint, { headers, body, log, ip: socket.remoteAddress }, connection, (response) =>
        send(connection, response, lifecycle),
      ),
    );
  });
}
