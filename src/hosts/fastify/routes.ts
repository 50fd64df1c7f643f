import { Readable } from 'node:stream';
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import type { Intake } from '../../server/intake.js';
import { RejectedBody, type RouterResponse } from '../../server/messages.js';
import { logUnsent } from '../../server/node-messages.js';
import type { Router } from '../../server/router.js';
import { type Route, takesSlash } from '../../server/routes.js';
import { formatContentType, parseContentType } from '../../transport/message.js';
import { isWhole } from '../../transport/stream.js';
import { hasLateHooks } from './late-hooks.js';
import { FastifyRouterRequest, type RouteSettings } from './request.js';

type ConstraintStrategy = Parameters<FastifyInstance['addConstraintStrategy']>[0];

/** What a route's hook leaves on a request for the body parser, and the parser for the handler. */
interface Exchange {
  readonly route: Route;
  readonly reply: FastifyReply;
  /** Set from the reading of the body until the router takes over. */
  intake: Intake | undefined;
}

const EXCHANGE = Symbol('castile.exchange');
type OurRequest = FastifyRequest & { [EXCHANGE]?: Exchange };

/** Some clients leave SOAP 1.2's action or a package's parameters unquoted, and Fastify would refuse the whole content type for that. */
function quoteParameters({ headers }: FastifyRequest): void {
  const contentType = headers['content-type'];
  if (contentType && /^multipart\//i.test(contentType))
    headers['content-type'] = formatContentType(parseContentType(contentType));
  else if (contentType?.includes('ction='))
    headers['content-type'] = contentType.replace(/^([^"]*;\s*action=)([^";\s]*)(?=\s*(?:;|$))/i, '$1"$2"');
}

function send(reply: FastifyReply, { status, headers, body }: RouterResponse): void {
  const vary = reply.getHeader('vary');
  if (vary !== undefined && headers['vary']) headers['vary'] = [vary, headers['vary']].flat().join(', ');
  reply
    .code(status)
    .headers(headers)
    .send(
      body === undefined || isWhole(body) || body instanceof Readable
        ? body
        : Readable.from(body, { objectMode: false }),
    );
}

function handlersOf(
  router: Router,
  route: Route,
  settings: RouteSettings,
): Pick<RouteOptions, 'preParsing' | 'handler' | 'errorHandler'> {
  const handler = (received: OurRequest, reply: FastifyReply): void => {
    const exchange = received[EXCHANGE];
    const intake = exchange?.intake;
    if (exchange) exchange.intake = undefined;
    const request = new FastifyRouterRequest(received, reply, route, settings);
    void router.handle(request, { route, subpath: request.subpath }, intake).then((response) => {
      try {
        send(reply, response);
      } catch (error) {
        logUnsent(request, error);
        reply.raw.destroy();
      }
    });
  };
  const errorHandler = (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
    // Only what the body parser refuses is ours to answer; the application's hooks keep their own errors.
    if (!error.code?.startsWith('FST_ERR_CTP_')) throw error;
    request.body = new RejectedBody(error.statusCode ?? 400, error.message);
    handler(request, reply);
  };
  const preParsing: RouteOptions['preParsing'] = (request: OurRequest, reply, payload, done) => {
    request[EXCHANGE] = { route, reply, intake: undefined };
    done(null, payload);
  };
  return { preParsing, handler, errorHandler };
}

/** Each registration needs a constraint of its own. */
let registrations = 0;

/** Constraints under which a route at the root clashes with none of the application's, and gives way to any. */
function whileRootIsFree(app: FastifyInstance, router: Router, prefix: string): Record<string, string> {
  const name = `castileIndex${++registrations}`;
  router.hasIndex = false;
  const strategy = { name, storage: () => new Map(), deriveConstraint: () => (router.hasIndex ? name : undefined) };
  app.addConstraintStrategy(strategy as unknown as ConstraintStrategy);
  app.addHook('onReady', async () => {
    router.hasIndex = ![prefix || '/', `${prefix}/`].some((url) => app.findRoute({ method: 'GET', url }));
  });
  return { [name]: name };
}

/** Adds a router's routes to an encapsulated context, whose body parsers it replaces. */
export function addRoutes(app: FastifyInstance, router: Router, logging?: RouteSettings['logging']): void {
  const prefix = app.prefix.replace(/\/$/, '');
  app.decorateRequest(EXCHANGE, undefined);
  app.removeAllContentTypeParsers();
  // The body is read here, so that the application's `preHandler` hooks can see it. Fastify remembers the parser for a
  // type that it was told of, and searches each time for any other.
  app.addContentTypeParser(['text/xml', 'application/soap+xml', '*'], (received: OurRequest, payload, done) => {
    const exchange = received[EXCHANGE];
    if (!exchange) return done(null);
    const { route, reply } = exchange;
    const request = new FastifyRouterRequest(received, reply, route, { prefix, logging });
    request.body = payload;
    // A hook may answer in the handler's place, or the caller may hang up while one is at work.
    const abandon = (): void => {
      exchange.intake?.release();
      exchange.intake = undefined;
    };
    const hasFinalHeaders = !hasLateHooks(received);
    exchange.intake = router.preload(request, { route, subpath: request.subpath }, { hasFinalHeaders }, (body) => {
      if (reply.raw.destroyed) queueMicrotask(abandon);
      else reply.raw.on('close', abandon);
      done(null, body);
    });
  });
  app.addHook('preParsing', (request, _reply, payload, done) => {
    quoteParameters(request);
    done(null, payload);
  });
  app.addHook('preClose', async () => {
    router.isStopping = true;
  });
  for (const route of router.routes) {
    const constraints = route.serves === 'index' ? { constraints: whileRootIsFree(app, router, prefix) } : {};
    const urls = route.hasSubpaths ? [route.path, `${route.path.replace(/\/$/, '')}/*`] : [route.path];
    for (const url of urls)
      for (const method of route.methods)
        app.route({ method, url, ...constraints, ...handlersOf(router, route, { prefix, logging }) });
  }
  for (const route of router.routes.filter((each) => takesSlash(each) && !each.hasSubpaths)) {
    for (const method of route.methods) {
      try {
        app.route({ method, url: `${route.path}/`, ...handlersOf(router, route, { prefix, logging }) });
      } catch (error) {
        // The application has that route, or Fastify ignores trailing slashes.
        if ((error as FastifyError).code !== 'FST_ERR_DUPLICATED_ROUTE') throw error;
      }
    }
  }
}
