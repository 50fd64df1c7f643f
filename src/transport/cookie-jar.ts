import commonjs from '../support/commonjs.cjs';
import { cached } from '../support/objects.js';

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

  /** The `name=value` pairs to send to a URL. */
  pairsFor(url: string): string[] {
    const { protocol, host, pathname } = new URL(url);
    return [...(this.byOrigin.get(protocol + host)?.values() ?? [])]
      .filter((cookie) => cookie.expires > Date.now() && isUnder(pathname, cookie.path))
      .sort((one, other) => other.path.length - one.path.length)
      .map(({ pair }) => pair);
  }

  /** Keeps the cookies of some `Set-Cookie` headers from a URL. */
  store(url: string, headers: readonly string[]): void {
    const from = new URL(url);
    const cookies = cached(this.byOrigin, from.protocol + from.host, () => new Map<string, Cookie>());
    for (const header of headers) store(cookies, header, from);
  }
}

function store(cookies: Map<string, Cookie>, header: string, { protocol, pathname }: URL): void {
  const parsed = commonjs.undici().parseCookie(header);
  // The value goes back exactly as it came, with nothing decoded.
  const pair = header.split(';', 1)[0]?.trim();
  if (!parsed?.name || !pair || (parsed.secure && protocol !== 'https:')) return;
  const path = /;\s*path\s*=\s*(\/[^;]*)/i.exec(header)?.[1]?.trim() ?? defaultPath(pathname);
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
