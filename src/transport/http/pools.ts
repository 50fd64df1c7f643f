import type { Dispatcher } from 'undici';
import commonjs from '../../support/commonjs.cjs';
import { usageError } from '../../support/errors.js';
import { cached, cachedRecently } from '../../support/objects.js';
import { resolveLimits } from '../../support/options.js';
import type { SizeLimits } from '../body-limit.js';
import type { Send } from '../deadline.js';
import { fingerprintOfTls } from '../fingerprint.js';
import { ntlmLoginOf } from '../login.js';
import type { TlsOptions, TransportOptions } from '../options.js';
import { type Address, addressOf } from './address.js';
import { connectorFor } from './connector.js';
import { type Connection, dispatch } from './dispatch.js';
import type { NtlmPool } from './ntlm/pool.js';

/** The kept-alive connections that share TLS settings and a proxy. */
interface Pool {
  readonly agent: Dispatcher;
  ntlm?: NtlmPool;
}

const NO_TLS: TlsOptions = {};
/** A pool that drops out is left to its idle connections' time-outs, unless its `tls` object is still in use. */
const MOST_SHARED = 256;
const poolsBySettings = new Map<string, Map<string, Pool>>();
const poolsByObject = new WeakMap<TlsOptions, Map<string, Pool>>();
const anonymousTls = new WeakMap<TlsOptions, TlsOptions>();

function poolFor(tls = NO_TLS, proxy?: Address): Pool {
  const byProxy = cached(poolsByObject, tls, () =>
    tls === NO_TLS
      ? new Map<string, Pool>()
      : cachedRecently(poolsBySettings, fingerprintOfTls(tls), MOST_SHARED, () => new Map<string, Pool>()),
  );
  return cached(byProxy, proxy ? JSON.stringify([proxy.origin, proxy.login]) : '', () => {
    const connect = connectorFor(tls === NO_TLS ? undefined : tls, proxy);
    // The call's own deadline replaces undici's timers.
    return { agent: new (commonjs.undici().Agent)({ connect, headersTimeout: 0, bodyTimeout: 0 }) };
  });
}

function withoutIdentity(tls: TlsOptions): TlsOptions {
  return cached(anonymousTls, tls, () => ({ ca: tls.ca, rejectUnauthorized: tls.rejectUnauthorized }));
}

function customConnection(options: TransportOptions, limits: SizeLimits): Connection {
  const clash = (options.tls && 'tls') ?? (options.proxy && 'proxy') ?? (ntlmLoginOf(options) && 'NTLM');
  if (clash)
    throw usageError(`a dispatcher makes its own connections, so ${clash} cannot go with it; leave out one of the two`);
  return { dispatcher: options.dispatcher as Connection['dispatcher'], limits };
}

/** Sends over a pooled connection. Only with `showsIdentity` does it use the client's certificate and NTLM login. */
export function overNetwork(options: TransportOptions, { showsIdentity }: { showsIdentity: boolean }): Send {
  const limits = resolveLimits(options.limits);
  if (options.dispatcher) {
    const connection = customConnection(options, limits);
    return (request, call) => dispatch(connection, request, call);
  }
  const tls = showsIdentity || !options.tls ? options.tls : withoutIdentity(options.tls);
  const proxy = options.proxy === undefined ? undefined : addressOf(String(options.proxy));
  const login = showsIdentity ? ntlmLoginOf(options) : undefined;
  if (login) {
    return async (request, call) => {
      const { NtlmPool } = await import('./ntlm/pool.js');
      const pool = poolFor(tls, proxy);
      // A resumed TLS session shows no certificate, and the login is bound to that.
      pool.ntlm ??= new NtlmPool(connectorFor(tls, proxy, 0));
      return pool.ntlm.send(login, { limits, proxy }, request, call);
    };
  }
  return (request, call) => {
    // Proxies often allow tunnels to port 443 alone.
    const isForwarded = proxy !== undefined && !addressOf(request.url).isSecure;
    const { agent } = isForwarded ? poolFor() : poolFor(tls, proxy);
    return dispatch({ dispatcher: agent, limits, proxy, isForwarded }, request, call);
  };
}
