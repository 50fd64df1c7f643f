import { unescape as decodePercents } from 'node:querystring';
import { usageError } from '../../support/errors.js';
import { maskAddress } from '../../support/url-secrets.js';
import type { Login } from '../login.js';
import { displayUrl } from '../message.js';

/** An http or https URL, taken apart once. */
export interface Address {
  /** Without the user info and the fragment. */
  readonly url: string;
  readonly origin: string;
  readonly host: string;
  /** With the query. */
  readonly path: string;
  readonly isSecure: boolean;
  readonly login: Login | undefined;
}

const MOST_REMEMBERED = 256;
const remembered = new Map<string, Address>();

export function addressOf(text: string): Address {
  const known = remembered.get(text);
  if (known) return known;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw usageError(`${JSON.stringify(maskAddress(displayUrl(text)))} is no valid http or https URL`);
  const { origin, host, username, password } = url;
  const path = url.pathname + url.search;
  const login =
    username || password ? { username: decodePercents(username), password: decodePercents(password) } : undefined;
  const address = { url: origin + path, origin, host, path, isSecure: url.protocol === 'https:', login };
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  remembered.set(text, address);
  return address;
}
