import { cached, cachedRecently } from '../support/objects.js';
import type { ChannelOptions, ChannelRequest } from './channel.js';
import { CookieJar } from './cookie-jar.js';
import type { Send } from './deadline.js';
import { fingerprint } from './fingerprint.js';
import type { Login } from './login.js';
import { headersOf } from './message.js';

/** On a security measure that says who the caller is: a digest of its credentials. */
export const IDENTITY = Symbol.for('castile.identity');

/** The headers that say who is calling. A session's own tokens, such as `x-csrf-token`, do not. */
const IDENTIFYING_HEADER = /^authorization$|api-?key|subscription-key|(?:auth|access)-?token/;

/** Past this many users of one proxy, the one who has been idle longest loses their session. */
const MOST_USERS = 10_000;

function identifyingHeaders(headers: Readonly<Record<string, string | undefined>>): string[] {
  return Object.entries(headers)
    .filter(([name, value]) => value !== undefined && IDENTIFYING_HEADER.test(name.toLowerCase()))
    .map(([name, value]) => `${name.toLowerCase()}: ${value}`)
    .sort();
}

function userOf({ identity, security = [], httpHeaders = {}, tls }: ChannelOptions, login: Login | undefined): string {
  return fingerprint(
    ...[identity, login?.username, login?.password, tls?.cert, tls?.pfx],
    ...security.flatMap((measure) => Reflect.get(measure, IDENTITY) ?? []).sort(),
    ...identifyingHeaders(httpHeaders),
  );
}

function withCookies(
  request: ChannelRequest,
  pairs: readonly string[],
  without: readonly string[] = [],
): ChannelRequest {
  const { cookie: given, ...headers } = request.headers;
  const cookie = [...(given?.split('; ') ?? []).filter((pair) => !without.includes(pair)), ...pairs].join('; ');
  return { ...request, headers: cookie ? { ...headers, cookie } : headers };
}

/** One proxy's cookies, in a jar for each user, so that one user's session never serves another. */
export class SessionCookies {
  /** By the `auth` object, whose token may change during a session, and then by all other credentials. */
  private readonly jars = new WeakMap<object, Map<string, CookieJar>>();

  /** @param intercept Wraps a `Send` in the interceptors. They see the cookies, and may change who is calling. */
  around(send: Send, intercept: (inner: Send) => Send, options: ChannelOptions, login: Login | undefined): Send {
    const jars = cached(this.jars, options.auth ?? this, () => new Map<string, CookieJar>());
    const pairsFor = (user: string, url: string): string[] =>
      jars.has(user) ? cachedRecently(jars, user, MOST_USERS, () => new CookieJar()).pairsFor(url) : [];
    const configured = userOf(options, options.auth ? undefined : login);
    return async (request, call) => {
      const pairs = pairsFor(configured, request.url);
      const credentials = identifyingHeaders(request.headers).join();
      let user = configured;
      const afterInterceptors: Send = (passed, call) => {
        const actual = identifyingHeaders(passed.headers).join();
        user = actual === credentials ? configured : fingerprint(configured, actual);
        return send(user === configured ? passed : withCookies(passed, pairsFor(user, passed.url), pairs), call);
      };
      const response = await intercept(afterInterceptors)(withCookies(request, pairs), call);
      const received = headersOf(response.headers, 'set-cookie');
      if (received.length > 0)
        cachedRecently(jars, user, MOST_USERS, () => new CookieJar()).store(request.url, received);
      return response;
    };
  }
}
