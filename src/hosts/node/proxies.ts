import type { IncomingMessage } from 'node:http';
import proxyAddr from '@fastify/proxy-addr';
import { directPeer, type Peer } from '../../server/node-messages.js';
import { rule } from '../../support/options.js';
import { type HeaderFields, headerOf } from '../../transport/message.js';

/** Whether any sender is trusted, or the addresses and ranges that are: a list, or text with commas between them. */
type TrustedProxies = boolean | string | readonly string[];

/** The caller, given the other end of the connection and what that has sent. */
export type ForwardedPeer = (direct: Peer, headers: HeaderFields) => Peer;

/** Reads forwarded headers, where a trusted proxy sent them. Throws for a list that cannot be read. */
export function forwardedBy(trusted: TrustedProxies): ForwardedPeer {
  if (trusted === false) return (direct) => direct;

  const list = typeof trusted === 'string' ? trusted.split(',') : trusted;
  const isTrusted = list === true ? () => true : proxyAddr.compile(list.map((item) => item.trim()));
  return (direct, headers) => {
    if (!isTrusted(direct.ip ?? '', 0)) return direct;
    // Each proxy adds to the end, so only the last entry is that of the trusted one.
    const forwarded = (name: string): string | undefined =>
      headerOf(headers, name)?.split(',').at(-1)?.trim() || undefined;
    return {
      protocol: forwarded('x-forwarded-proto') ?? direct.protocol,
      host: forwarded('x-forwarded-host') ?? direct.host,
      ip: proxyAddr({ headers, socket: { remoteAddress: direct.ip } } as IncomingMessage, isTrusted),
    };
  };
}

/** The same for Node's requests. */
export function peersBehind(trusted: TrustedProxies): (request: IncomingMessage) => Peer {
  const forwarded = forwardedBy(trusted);
  return (request) => forwarded(directPeer(request), request.headers);
}

export const A_PROXY_LIST = rule('true, false, or IP addresses and ranges', (value) => {
  try {
    return Boolean(forwardedBy(value as TrustedProxies));
  } catch {
    return false;
  }
});
