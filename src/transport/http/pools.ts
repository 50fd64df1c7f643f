import type { Dispatcher } from 'undici';
import commonjs from '../../support/commonjs.cjs';
import { usageError } from '../../support/errors.js';
import { cached, cachedRecently } from '../../support/objects.js';
import { resolveLimits } from '../../support/options.js';
import type { Send } from '../deadline.js';
import { fingerprintOfTls } from '../fingerprint.js';
import { connectionLoginOf } from '../login.js';
import type { TlsOptions, TransportOptions } from '../options.js';
import { type Address, addressOf } from './address.js';
import type { UserConnections } from './auth/connections.js';
import { withLoginCookies } from './auth/login-cookies.js';
import { CLIENT_SETTINGS, connectorFor, type Route, tlsForProxy } from './connector.js';
import { type Connection, dispatch } from './dispatch.js';
import { proxyFromEnvironment } from './proxy-env.js';

/** The kept-alive connections that share TLS settings and a proxy. */
interface Pool {
  readonly agent: Dispatcher;
  /** Keeps no connection, so each of its requests gets a new one. */
  oneOff?: Dispatcher;
  users?: UserConnections;
}

const NO_TLS: TlsOptions = {};
/** A pool that drops out is left to its idle connections' time-outs, unless its `tls` object is still in use. */
const MOST_SHARED = 256;
const poolsBySettings = new Map<string, Map<string, Pool>>();
const poolsByObject = new WeakMap<TlsOptions, Map<string, Pool>>();
const anonymousTls = new WeakMap<TlsOptions, TlsOptions>();

function poolFor(route: Route): Pool {
  const { tls = NO_TLS, proxy, parsing } = route;
  const byProxy = cached(poolsByObject, tls, () =>
    tls === NO_TLS
      ? new Map<string, Pool>()
      : cachedRecently(poolsBySettings, fingerprintOfTls(tls), MOST_SHARED, () => new Map<string, Pool>()),
  );
  return cached(byProxy, proxy ? JSON.stringify([parsing, proxy.origin, proxy.login]) : parsing, () => ({
    agent: new (commonjs.undici().Agent)({ ...CLIENT_SETTINGS, connect: connectorFor(route) }),
  }));
}

function oneOffAgent(route: Route): Dispatcher {
  const pool = poolFor(route);
  pool.oneOff ??= new (commonjs.undici().Agent)({ ...CLIENT_SETTINGS, connect: connectorFor(route), pipelining: 0 });
  return pool.oneOff;
}

/** For another origin than the user named: without the client's certificate, and under that origin's own name. */
function withoutIdentity(tls: TlsOptions): TlsOptions {
  const { ca, rejectUnauthorized, ciphers, minVersion, maxVersion, secureOptions } = tls;
  return cached(anonymousTls, tls, () => ({ ca, rejectUnauthorized, ciphers, minVersion, maxVersion, secureOptions }));
}

function rejectClash(options: TransportOptions): void {
  const login = connectionLoginOf(options);
  const clash =
    (options.tls && 'tls') ?? (options.proxy && 'proxy') ?? (login && (login.scheme === 'ntlm' ? 'NTLM' : 'Negotiate'));
  if (clash)
    throw usageError(`a dispatcher makes its own connections, so ${clash} cannot go with it; leave out one of the two`);
}

function proxyFor(url: string, { proxy }: TransportOptions): Address | undefined {
  if (proxy === undefined) return undefined;
  return proxy === 'env' ? proxyFromEnvironment(addressOf(url)) : addressOf(String(proxy));
}

interface Use {
  /** Whether to use the client's certificate, and an NTLM or Negotiate login. */
  readonly showsIdentity: boolean;
  /** Whether to pass over the pool's open connections. */
  readonly needsNewConnection?: boolean;
}

/** Sends over a pooled connection. */
export function overNetwork(options: TransportOptions, { showsIdentity, needsNewConnection }: Use): Send {
  const limits = resolveLimits(options.limits);
  const parsing = options.insecureHTTPParser ? 'lenient' : 'strict';
  if (options.dispatcher) {
    rejectClash(options);
    const dispatcher = options.dispatcher as Connection['dispatcher'];
    return (request, call) => dispatch({ dispatcher, limits, parsing, isCustom: true }, request, call);
  }
  const tls = showsIdentity || !options.tls ? options.tls : withoutIdentity(options.tls);
  const login = showsIdentity ? connectionLoginOf(options) : undefined;
  if (login) {
    return async (request, call) => {
      const { sendLoggedIn, UserConnections, userOf } = await import('./auth/handshakes.js');
      const proxy = proxyFor(request.url, options);
      const pool = poolFor({ tls, proxy, parsing });
      // A resumed TLS session shows no certificate, and an NTLM login is bound to that.
      pool.users ??= new UserConnections(connectorFor({ tls, proxy, parsing }, 0));
      return pool.users.use(addressOf(request.url).origin, userOf(login), (connection) => {
        const wire: Send = (step) => dispatch({ dispatcher: connection.client, limits, parsing, proxy }, step, call);
        const send = options.cookies ? withLoginCookies(wire) : wire;
        return sendLoggedIn(login, { connection, request, send: (step) => send(step, call) });
      });
    };
  }
  return (request, call) => {
    const proxy = proxyFor(request.url, options);
    // Proxies often allow tunnels to port 443 alone.
    const isForwarded = proxy !== undefined && !addressOf(request.url).isSecure;
    const route: Route = isForwarded
      ? { tls: proxy.isSecure ? tlsForProxy(proxy, tls) : undefined, proxy: undefined, parsing }
      : { tls, proxy, parsing };
    const dispatcher = needsNewConnection ? oneOffAgent(route) : poolFor(route).agent;
    return dispatch({ dispatcher, limits, parsing, proxy, isForwarded }, request, call);
  };
}
