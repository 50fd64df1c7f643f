import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Logger } from '../../support/logger.js';
import type { LambdaContext, LambdaEvent, LambdaResult } from '../lambda/types.js';
import type { ServingOptions } from '../options.js';

export interface HandlerOptions extends ServingOptions {
  /** The path that the services are below, such as `/soap` or `/:tenant/soap`. By default there is none. */
  readonly prefix?: string | undefined;
  /** The public URL of the prefix, for the addresses in descriptions. By default it is taken from each request. */
  readonly baseUrl?: string | undefined;
  /**
   * Whose `X-Forwarded-*` headers count: anyone's, or those from these addresses and ranges. The default is Express's
   * own setting `trust proxy`, and elsewhere nobody's.
   */
  readonly trustProxy?: boolean | string | readonly string[] | undefined;
  /** Gets an entry for each call, and the incidents. By default only warnings and errors are logged, to standard error. */
  readonly logger?: Logger | undefined;
  /**
   * Is handed a promise for the one-way calls that outlast a response, on a platform that would suspend them: Next.js's
   * `after`, for example. By default they simply go on.
   */
  readonly waitUntil?: ((work: Promise<void>) => void) | undefined;
}

/** Running services, in the shape that each kind of host calls. No member needs its `this`. */
export interface Handler {
  /** For `node:http`, Express and Connect. A request that is not the services' goes to `next`, or else gets 404. */
  readonly node: (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void) => void;
  /** For Hono, Next.js, Bun and Deno. A request that is not the services' gets 404, and its body stays unread. */
  readonly fetch: {
    /** @param context What the runtime passes beside the request, which may tell the mount path and the caller's address. */
    (request: Request, context: unknown): Promise<Response>;
    (request: Request): Promise<Response>;
  };
  /** For API Gateway's payloads 1.0 and 2.0, function URLs and load balancers. It waits for one-way calls. */
  readonly lambda: (event: LambdaEvent, context?: LambdaContext) => Promise<LambdaResult>;
  /** Answers new requests with 503, waits for the calls at work, and runs the `@destroy` methods. */
  readonly close: () => Promise<void>;
}
