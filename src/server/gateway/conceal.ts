import { isObject, setOwn } from '../../support/objects.js';
import { isBytes } from '../../support/realm.js';
import { addressOf } from '../../transport/http/address.js';
import { basicAuthorization } from '../../transport/login.js';
import type { TransportOptions } from '../../transport/options.js';

const MARK = '[hidden]';
/** A service may quote the request in a fault, with its security header, and with or without escaping it. */
const PASSWORD_ELEMENT = /((?:<|&lt;)(?:[\w.-]{1,64}:)?Password\b[^<>]{0,512}?(?:>|&gt;))(?:(?!&lt;)[^<])+/g;

const literally = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** Gives a function that takes these URLs' hosts, and the options' credentials, out of a text. */
export function concealer(urls: readonly string[], { auth, httpHeaders }: TransportOptions): (text: string) => string {
  const addresses = urls.map(addressOf);
  const logins = [...addresses.map(({ login }) => login), auth && 'password' in auth ? auth : undefined];
  const secrets = [
    ...logins.flatMap((login) => (login ? [login.password, basicAuthorization(login).replace('Basic ', '')] : [])),
    auth && 'token' in auth ? auth.token : undefined,
    // A short value, such as that of a version header, is no secret, and would match too much.
    ...[...Object.values(httpHeaders ?? {}), ...addresses.flatMap(({ url }) => [...new URL(url).searchParams.values()])]
      .map(String)
      .filter((value) => value.length >= 8),
  ].flatMap((secret) => (typeof secret === 'string' && secret !== '' ? [literally(secret)] : []));
  const hosts = addresses.map(({ url }) => literally(new URL(url).hostname)).join('|');
  const address = `(?:https?://(?:[^\\s/@"'<>]{0,256}@)?)?(?:${hosts})(?::\\d+)?(?:/[^\\s"'<>&]*)?`;
  const pattern = new RegExp(`(?<![a-z0-9])(?:${[address, ...secrets].join('|')})(?![a-z0-9])`, 'gi');
  return (text) => text.replace(PASSWORD_ELEMENT, `$1${MARK}`).replace(pattern, MARK);
}

/** Conceals every string of a value, in place, so that data objects keep their types. */
export function concealWithin(value: unknown, conceal: (text: string) => string, seen = new Set<object>()): unknown {
  if (typeof value === 'string') return conceal(value);
  if (!isObject(value) || isBytes(value) || seen.has(value)) return value;
  seen.add(value);
  for (const [key, inner] of Object.entries(value)) {
    const shown = key === '$type' ? inner : concealWithin(inner, conceal, seen);
    if (shown !== inner) setOwn(value, key, shown);
  }
  return value;
}
