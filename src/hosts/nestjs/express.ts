import type { IncomingMessage } from 'node:http';
import type { MountedRouter } from '../handler/mounted-router.js';
import type { Handler } from '../handler/types.js';
import { mountsOf, nodeHandler } from '../node/handler.js';

type Middleware = Handler['node'];
type ExpressRouter = { readonly stack?: { handle: Middleware }[] } | undefined;

export interface ExpressApp {
  use(middleware: Middleware): unknown;
  /** Express 4, where reading `router` throws. */
  readonly _router?: ExpressRouter;
  readonly router?: ExpressRouter;
}

/** Nest knows its body parsers by these names too. */
const PARSERS = ['jsonParser', 'urlencodedParser', 'textParser', 'rawParser'];

/**
 * Serves after the application's middleware and controllers. Nest puts its body parsers before all of those, where they
 * would round numbers and apply their own size limit, so they are made to skip the services' requests.
 */
export function mountOnExpress(app: ExpressApp, mounted: MountedRouter): void {
  app.use(nodeHandler(mounted, { isLast: true }));
  const isOurs = (request: IncomingMessage): boolean =>
    mounted.locate(request.method ?? '', mountsOf(request)) !== undefined;
  for (const layer of (app._router ?? app.router)?.stack ?? []) {
    const parse = layer.handle;
    if (!PARSERS.includes(parse.name)) continue;
    const skipping: Middleware = (request, response, next) =>
      isOurs(request) ? next?.() : parse(request, response, next);
    layer.handle = Object.defineProperty(skipping, 'name', { value: parse.name });
  }
}
