import type { IncomingMessage } from 'node:http';
import proxyAddr from '@fastify/proxy-addr';
import { directPeer, type Peer } from '../../server/node-messages.js';
import { headerOf } from '../../transport/message.js';

/**
 * Reads forwarded headers, where a trusted proxy sent them. Throws for a list that cannot be read.
 * @param trusted Whether any sender is trusted, or the addresses and ranges that are, with commas between them.
 */
export function peersBehind(trusted: boolean | string): (request: IncomingMessage) => Peer {
  if (trusted === false) return directPeer;

  const isTrusted = trusted === true ? () => true : proxyAddr.compile(trusted.split(',').map((item) => item.trim()));
  return (request) => {
    const direct = directPeer(request);
    if (!isTrusted(direct.ip ?? '', 0)) return direct;
    // Each proxy adds to the end, so only the last entry is that of the trusted one.
    const forwarded = (name: string): string | undefined =>
      headerOf(request.headers, name)?.split(',').at(-1)?.trim() || undefined;
    return {
      protocol: forwarded('x-forwarded-proto') ?? direct.protocol,
      host: forwarded('x-forwarded-host') ?? direct.host,
      ip: proxyAddr(request, isTrusted),
    };
  };
}
