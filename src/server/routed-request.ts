import type { Received, Route, WireRequest } from '../bindings/wire.js';
import type { Logger } from '../support/logger.js';
import type { HeaderFields } from '../transport/message.js';
import type { RouterRequest } from './messages.js';
import type { RouteMatch } from './routes.js';

/** The URL of the matched route, as the caller sees it. */
export function addressOf({ baseUrl, path }: RouterRequest, { route }: RouteMatch): string {
  return path === '' ? baseUrl : baseUrl + encodeURI(route.path);
}

/** A request as a binding sees it. It asks the host for nothing that the call does not use. */
export class RoutedRequest implements WireRequest {
  readonly headers: HeaderFields;

  constructor(
    private readonly request: RouterRequest,
    private readonly match: RouteMatch,
    readonly body: string | Uint8Array,
    readonly received: Received,
  ) {
    this.headers = request.headers;
  }

  get route(): Route {
    const { request, match } = this;
    return { method: request.method, address: addressOf(request, match), subpath: match.subpath, query: request.query };
  }

  get signal(): AbortSignal {
    return this.request.signal;
  }

  get needsWholeReply(): boolean | undefined {
    return this.request.needsWholeReply;
  }

  get log(): Logger {
    return this.request.log;
  }
}
