import { withCharset } from './bodies.js';
import type { ChannelOptions } from './channel.js';
import type { SessionCookies } from './cookies.js';
import { withCredentials } from './credentials.js';
import type { Send } from './deadline.js';
import { withDebug } from './debug.js';
import { withInterceptors } from './interceptors.js';
import type { Login } from './login.js';
import type { TransportOptions } from './options.js';
import { withRetries } from './retry.js';

interface Session {
  readonly cookies: SessionCookies;
  /** The options whose `auth` and `httpHeaders` this request may carry; undefined for none. */
  readonly credentials: TransportOptions | undefined;
  /** From the user info of a URL. */
  readonly login?: Login | undefined;
}

/**
 * Wraps a channel's own `send` in the stages that the options ask for. From the outside in, a request passes
 * retries, credentials, cookies, interceptors, the debug log and the charset.
 */
export function pipeline(wire: Send, options: ChannelOptions, { cookies, credentials, login }: Session): Send {
  const { httpHeaders, interceptors, debug, retry } = options;
  let send = httpHeaders || interceptors ? withCharset(wire) : wire;
  if (debug) send = withDebug(send, debug);
  const intercept = (inner: Send): Send => (interceptors ? withInterceptors(inner, interceptors) : inner);
  send = options.cookies ? cookies.around(send, intercept, options, login) : intercept(send);
  if (login || credentials?.auth || credentials?.httpHeaders) send = withCredentials(send, credentials ?? {}, login);
  return retry ? withRetries(send, retry, options.timeout) : send;
}
