import commonjs from '../support/commonjs.cjs';
import { cached } from '../support/objects.js';
import { addressOf } from './address.js';
import type { Send } from './deadline.js';
import { headersOf } from './http.js';

const MOST_COOKIES = 180;

interface Cookie {
  readonly pair: string;
  readonly path: string;
  readonly expires: number;
}

function isUnder(path: string, scope: string): boolean {
  return path === scope || path.startsWith(scope.endsWith('/') ? scope : `${scope}/`);
}

/** Cookies as in RFC 6265, except that each goes back to the very origin that set it, whatever its `Domain` says. */
export class CookieJar {
  private readonly byOrigin = new Map<string, Map<string, Cookie>>();

  around(send: Send): Send {
    return async (request, flight) => {
      const { origin, path: pathAndQuery, isSecure } = addressOf(request.url);
      const [path = '/'] = pathAndQuery.split('?', 1);
      const cookies = cached(this.byOrigin, origin, () => new Map<string, Cookie>());
      const pairs = [...cookies.values()]
        .filter((cookie) => cookie.expires > Date.now() && isUnder(path, cookie.path))
        .sort((one, other) => other.path.length - one.path.length)
        .map(({ pair }) => pair);
      const cookie = [request.headers.cookie ?? [], pairs].flat().join('; ');
      const response = await send(cookie ? { ...request, headers: { ...request.headers, cookie } } : request, flight);
      for (const header of headersOf(response.headers, 'set-cookie')) store(cookies, header, path, isSecure);
      return response;
    };
  }
}

function store(cookies: Map<string, Cookie>, header: string, requestPath: string, isSecure: boolean): void {
  const parsed = commonjs.undici().parseCookie(header);
  // The value goes back exactly as it came, with nothing decoded.
  const pair = header.split(';', 1)[0]?.trim();
  if (!parsed?.name || !pair || (parsed.secure && !isSecure)) return;
  const path = /;\s*path\s*=\s*(\/[^;]*)/i.exec(header)?.[1]?.trim() ?? defaultPath(requestPath);
  const maxAge = /;\s*max-age\s*=\s*(-?\d+)\s*(?:;|$)/i.exec(header)?.[1];
  const date = Number(parsed.expires);
  const expires = maxAge ? Date.now() + Number(maxAge) * 1000 : Number.isNaN(date) ? Infinity : date;
  const key = `${parsed.name};${path}`;
  if (expires > Date.now()) cookies.set(key, { pair, path, expires });
  else cookies.delete(key);
  const [oldest] = cookies.keys();
  if (oldest !== undefined && cookies.size > MOST_COOKIES) cookies.delete(oldest);
}

function defaultPath(requestPath: string): string {
  return requestPath.slice(0, requestPath.lastIndexOf('/')) || '/';
}
