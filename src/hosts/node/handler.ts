import type { IncomingMessage } from 'node:http';
import { splitTarget } from '../../server/messages.js';
import { directPeer, hangUpSignal, notFound, type Peer, sendResponse } from '../../server/node-messages.js';
import { headerOf } from '../../transport/message.js';
import type { HostRequest, MountedRouter } from '../handler/mounted-router.js';
import { type Mount, withWildcard } from '../handler/mounts.js';
import type { Handler } from '../handler/types.js';
import { contentOf } from './content.js';

/** What Express adds to a request. Connect adds only `originalUrl`. */
interface FrameworkRequest extends IncomingMessage {
  readonly originalUrl?: string;
  readonly baseUrl?: string;
  readonly route?: unknown;
  readonly params?: unknown;
  readonly protocol?: string;
  readonly ip?: string;
  readonly app?: { get?(setting: string): unknown };
}

/** Where the application has mounted the handler, which it has taken off the request's `url`. */
export function mountsOf({ url = '', originalUrl = url, baseUrl, route, params }: FrameworkRequest): Mount[] {
  const { path } = splitTarget(url);
  const whole = originalUrl === url ? path : splitTarget(originalUrl).path;
  // Express 4 takes a doubled slash off with the mount path, and no framework matches a path by its raw bytes.
  if (/\/\/|[^!-~]/.test(whole)) return [];
  // A request for the mount path itself arrives as one for "/".
  if (path === '/' && !whole.endsWith('/') && (baseUrl ?? whole) === whole) return [{ base: whole, path: '' }];
  const mount = { base: baseUrl ?? (whole.endsWith(path) ? whole.slice(0, -path.length) : ''), path };
  return route ? withWildcard(mount, params) : [mount];
}

/** The caller, by Express's setting `trust proxy`. */
function frameworkPeer(request: FrameworkRequest): Peer {
  const direct = directPeer(request);
  // Express 4 has no public way to the forwarded host with its port.
  const isTrusted = request.app?.get?.('trust proxy fn');
  if (typeof isTrusted !== 'function' || !isTrusted(direct.ip, 0)) return direct;
  const host = headerOf(request.headers, 'x-forwarded-host')?.split(',')[0]?.trim() || direct.host;
  return { protocol: request.protocol ?? direct.protocol, host, ip: request.ip };
}

/** With `isLast`, the application's own routes have had their turn before this handler. */
export function nodeHandler(mounted: MountedRouter, { isLast = false } = {}): Handler['node'] {
  const peerOf = mounted.forwarded ? directPeer : frameworkPeer;
  return (incoming, outgoing, next) => {
    const { method = '', url = '', socket } = incoming;
    const { path, query } = splitTarget(url);
    const hasNext = typeof next === 'function';
    const located = mounted.locate(method, mountsOf(incoming), { sharesRoot: hasNext && !isLast });
    if (!located) {
      if (hasNext) next();
      else {
        const response = notFound({ method, path, query });
        mounted.deadlines.watch(outgoing, response);
        sendResponse(mounted, response, outgoing);
      }
      return;
    }
    const { headers, body } = contentOf(incoming);
    const request: HostRequest = {
      method,
      query,
      headers,
      body,
      socket,
      outgoing,
      peer: () => peerOf(incoming),
      signal: () => hangUpSignal(outgoing),
    };
    mounted.dispatch(request, located, (response) => {
      // Middleware, such as a time-out, may have answered in the meantime.
      if (outgoing.headersSent) return;
      const vary = response.headers['vary'] && outgoing.getHeader('vary');
      if (vary) response.headers['vary'] = [vary, response.headers['vary']].flat().join(', ');
      sendResponse(mounted, response, outgoing);
    });
  };
}
