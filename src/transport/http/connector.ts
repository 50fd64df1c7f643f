import type { Socket } from 'node:net';
import type { ConnectionOptions, SecureContextOptions } from 'node:tls';
import type { buildConnector } from 'undici';
import commonjs from '../../support/commonjs.cjs';
import { codeOf, messageOf, usageError } from '../../support/errors.js';
import type { TlsOptions } from '../options.js';
import type { Address } from './address.js';
import { proxyHeaders } from './dispatch.js';
import { proxyFailure } from './failures.js';

export type Connector = buildConnector.connector;

const CONNECT_TIMEOUT = 10_000;

function fixFor(error: unknown): string {
  const text = `${codeOf(error)} ${messageOf(error)}`;
  if (/mac verify|decrypt|password|interrupted/i.test(text)) return 'check tls.passphrase';
  if (/mismatch/i.test(text)) return 'tls.key must be the key of the first certificate in tls.cert';
  if (/unsupported/i.test(text)) return 'export the certificate and its key again, encrypted with AES';
  return 'check that each of its files is whole';
}

function secureOptions({ rejectUnauthorized, ...material }: TlsOptions): ConnectionOptions {
  try {
    // Node takes any Uint8Array where its types say Buffer.
    const secureContext = process.getBuiltinModule('node:tls').createSecureContext(material as SecureContextOptions);
    return rejectUnauthorized === undefined ? { secureContext } : { secureContext, rejectUnauthorized };
  } catch (cause) {
    throw usageError(`the option "tls" cannot be used: ${messageOf(cause)}; ${fixFor(cause)}`, { cause });
  }
}

/** Asks a proxy for a connection to `authority`, which is `host:port`. */
async function openTunnel(proxy: Address, authority: string): Promise<Socket> {
  const client = new (commonjs.undici().Client)(proxy.origin, {
    connect: connectorFor(undefined, undefined),
    headersTimeout: CONNECT_TIMEOUT,
  });
  try {
    const request = { origin: proxy.origin, path: authority, headers: proxyHeaders(proxy, authority) };
    const { statusCode, headers, socket } = await client.connect(request);
    if (statusCode >= 200 && statusCode <= 299) return socket as Socket;
    socket.on('error', () => {}).destroy();
    throw proxyFailure(statusCode, headers);
  } finally {
    void client.close();
  }
}

/** Opens connections with these TLS settings: straight, or through a tunnel where there is a proxy. */
export function connectorFor(
  tls: TlsOptions | undefined,
  proxy: Address | undefined,
  maxCachedSessions = 100,
): Connector {
  const settings = { timeout: CONNECT_TIMEOUT, maxCachedSessions, ...(tls && secureOptions(tls)) };
  const open = commonjs.undici().buildConnector(settings);
  const connect: Connector = (options, callback) => {
    // The call's timer keeps the process alive. An abandoned handshake must not.
    const socket: unknown = open(options, (...outcome) => {
      outcome[1]?.ref();
      callback(...outcome);
    });
    if (socket instanceof process.getBuiltinModule('node:net').Socket) socket.unref();
  };
  if (!proxy) return connect;
  return (options, callback) => {
    const isSecure = options.protocol === 'https:';
    const host = options.hostname.includes(':') ? `[${options.hostname}]` : options.hostname;
    openTunnel(proxy, `${host}:${options.port || (isSecure ? 443 : 80)}`)
      .then((httpSocket) => (isSecure ? connect({ ...options, httpSocket }, callback) : callback(null, httpSocket)))
      .catch((error: Error) => callback(error, null));
  };
}
