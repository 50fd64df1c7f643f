import type { Socket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { buildConnector } from 'undici';
import commonjs from '../../support/commonjs.cjs';
import { USER_AGENT } from '../headers.js';
import type { TlsOptions } from '../options.js';
import type { Address } from './address.js';
import { proxyHeaders } from './dispatch.js';
import { proxyFailure } from './failures.js';
import { secureContextFor } from './secure-context.js';
import { type HandshakeStage, handshakeStages } from './tls-advice.js';
import { MAX_HEADER_SIZE } from './wire/response-filter.js';
import { adaptOwnSocket, type Parsing } from './wire/sockets.js';
import { spellHeaders } from './wire/spelling.js';

export type Connector = buildConnector.connector;

const CONNECT_TIMEOUT = 10_000;

/** The call's own deadline replaces undici's timers. */
export const CLIENT_SETTINGS = { headersTimeout: 0, bodyTimeout: 0, maxHeaderSize: MAX_HEADER_SIZE } as const;

/** What sets one kind of connection apart from another. */
export interface Route {
  readonly tls: TlsOptions | undefined;
  /** The proxy to tunnel through. */
  readonly proxy: Address | undefined;
  readonly parsing: Parsing;
}

/** An `https` proxy is trusted as the service is, but under its own name, and sees no client certificate. */
export function tlsForProxy({ origin }: Address, tls: TlsOptions | undefined): TlsOptions {
  const { hostname } = new URL(origin);
  const isIp = /^[\d.]+$|^\[/.test(hostname);
  return { ca: tls?.ca, rejectUnauthorized: tls?.rejectUnauthorized, servername: isIp ? '' : hostname };
}

function secureOptions({ rejectUnauthorized, servername: _name, ...material }: TlsOptions): ConnectionOptions {
  const secureContext = secureContextFor(material);
  return rejectUnauthorized === undefined ? { secureContext } : { secureContext, rejectUnauthorized };
}

/** Asks a proxy for a connection to `authority`, which is `host:port`. */
async function openTunnel(proxy: Address, authority: string, { tls, parsing }: Route): Promise<Socket> {
  const client = new (commonjs.undici().Client)(proxy.origin, {
    connect: connectorFor({ tls: proxy.isSecure ? tlsForProxy(proxy, tls) : undefined, proxy: undefined, parsing }),
    headersTimeout: CONNECT_TIMEOUT,
  });
  try {
    const sent = { ...proxyHeaders(proxy, authority), 'user-agent': USER_AGENT };
    const request = { origin: proxy.origin, path: authority, headers: spellHeaders(sent, undefined) };
    const { statusCode, headers, socket } = await client.connect(request);
    if (statusCode >= 200 && statusCode <= 299) return socket as Socket;
    socket.on('error', () => {}).destroy();
    throw proxyFailure(statusCode, headers);
  } finally {
    void client.close();
  }
}

/** Opens connections: straight, or through a tunnel where there is a proxy. */
export function connectorFor(route: Route, maxCachedSessions = 100): Connector {
  const { tls, proxy, parsing } = route;
  const settings = { timeout: CONNECT_TIMEOUT, maxCachedSessions, ...(tls && secureOptions(tls)) };
  const open = commonjs.undici().buildConnector(settings);
  // Without this, undici takes the name from the request's Host header.
  const name = tls?.servername === undefined ? undefined : { servername: tls.servername };
  const connect: Connector = (options, callback) => {
    // Only Node is known to tell of the keys.
    const canTell = options.protocol === 'https:' && !process.versions.bun && !process.versions.deno;
    let stage: HandshakeStage = 'hello';
    const socket: unknown = open({ ...options, ...name }, (...outcome) => {
      const [error, connected] = outcome;
      if (connected) adaptOwnSocket(connected.ref(), parsing);
      else if (canTell) handshakeStages.set(error, stage);
      callback(...outcome);
    });
    if (!(socket instanceof process.getBuiltinModule('node:net').Socket)) return;
    // The call's timer keeps the process alive. An abandoned handshake must not.
    socket.unref();
    if (canTell)
      socket.once('keylog', () => {
        stage = 'cipher agreed';
      });
  };
  if (!proxy) return connect;
  return (options, callback) => {
    const isSecure = options.protocol === 'https:';
    const host = options.hostname.includes(':') ? `[${options.hostname}]` : options.hostname;
    openTunnel(proxy, `${host}:${options.port || (isSecure ? 443 : 80)}`, route)
      .then((httpSocket) => (isSecure ? connect({ ...options, httpSocket }, callback) : callback(null, httpSocket)))
      .catch((error: Error) => callback(error, null));
  };
}
