import type { Dispatcher } from 'undici';
import commonjs from '../support/commonjs.cjs';
import { usageError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { resolveLimits } from '../support/options.js';
import { type Address, addressOf } from './address.js';
import type { SizeLimits } from './body-limit.js';
import { connectorFor } from './connector.js';
import type { Send } from './deadline.js';
import { dispatch, type Line } from './dispatch.js';
import type { NtlmPool } from './ntlm/pool.js';
import type { PasswordAuth, TlsOptions, TransportOptions } from './options.js';

/** The kept-alive connections that share TLS settings and a proxy. */
interface Route {
  readonly agent: Dispatcher;
  ntlm?: NtlmPool;
}

const NO_TLS: TlsOptions = {};
const routes = new WeakMap<TlsOptions, Map<string, Route>>();
const anonymousTls = new WeakMap<TlsOptions, TlsOptions>();

function routeFor(tls = NO_TLS, proxy?: Address): Route {
  const byProxy = cached(routes, tls, () => new Map<string, Route>());
  return cached(byProxy, proxy ? JSON.stringify([proxy.origin, proxy.login]) : '', () => {
    const connect = connectorFor(tls === NO_TLS ? undefined : tls, proxy);
    // The call's own deadline replaces undici's timers.
    return { agent: new (commonjs.undici().Agent)({ connect, headersTimeout: 0, bodyTimeout: 0 }) };
  });
}

function withoutIdentity(tls: TlsOptions): TlsOptions {
  return cached(anonymousTls, tls, () => ({ ca: tls.ca, rejectUnauthorized: tls.rejectUnauthorized }));
}

export function ntlmLoginOf({ auth }: TransportOptions): PasswordAuth | undefined {
  return auth && 'scheme' in auth && auth.scheme === 'ntlm' ? auth : undefined;
}

function customLine(options: TransportOptions, limits: SizeLimits): Line {
  const clash = (options.tls && 'tls') ?? (options.proxy && 'proxy') ?? (ntlmLoginOf(options) && 'NTLM');
  if (clash)
    throw usageError(`a dispatcher makes its own connections, so ${clash} cannot go with it; leave out one of the two`);
  return { dispatcher: options.dispatcher as Line['dispatcher'], limits };
}

/** @param isTrusted Whether the client's certificate and its NTLM login may be shown. */
export function overNetwork(options: TransportOptions, isTrusted: boolean): Send {
  const limits = resolveLimits(options.limits);
  if (options.dispatcher) {
    const line = customLine(options, limits);
    return (request, flight) => dispatch(line, request, flight);
  }
  const tls = isTrusted || !options.tls ? options.tls : withoutIdentity(options.tls);
  const proxy = options.proxy === undefined ? undefined : addressOf(String(options.proxy));
  const login = isTrusted ? ntlmLoginOf(options) : undefined;
  if (login) {
    return async (request, flight) => {
      const { NtlmPool } = await import('./ntlm/pool.js');
      const route = routeFor(tls, proxy);
      // A resumed TLS session shows no certificate, and the login is bound to that.
      route.ntlm ??= new NtlmPool(connectorFor(tls, proxy, 0));
      return route.ntlm.send(login, { limits, proxy }, request, flight);
    };
  }
  return (request, flight) => {
    // Proxies often allow tunnels to port 443 alone.
    const isForwarded = proxy !== undefined && !addressOf(request.url).isSecure;
    const { agent } = isForwarded ? routeFor() : routeFor(tls, proxy);
    return dispatch({ dispatcher: agent, limits, proxy, isForwarded }, request, flight);
  };
}
