import { usageError } from '../support/errors.js';
import { setOwn } from '../support/objects.js';
import { quote } from '../support/wording.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const OWNED_BY_CONNECTION = new Set(['content-length', 'transfer-encoding', 'keep-alive', 'upgrade', 'expect']);

export const USER_AGENT = 'Castile';

/** Firewalls' common rules turn away a request that has no `User-Agent` or no `Accept`. */
const DEFAULT_HEADERS = { 'user-agent': USER_AGENT, accept: '*/*', 'accept-encoding': 'gzip, deflate' };

/** Those that the user's headers neither replace nor take away. */
export function defaultHeaders(given: object | undefined): Readonly<Record<string, string>> {
  if (!given) return DEFAULT_HEADERS;
  const headers: Record<string, string> = { ...DEFAULT_HEADERS };
  for (const name of Object.keys(given)) if (name.toLowerCase() in headers) delete headers[name.toLowerCase()];
  return headers;
}

/** The message never shows the value, which may be a secret. */
export function checkHeaderValue(what: string, value: unknown): asserts value is string {
  if (typeof value !== 'string') throw usageError(`${what} must be a string`);
  if (/[\r\n]/.test(value))
    throw usageError(`${what} holds a line break (CR or LF), which no HTTP header can carry; trim or encode it`);
  if (/[^\t -~\x80-\xFF]/.test(value))
    throw usageError(
      `${what} holds a control character or one beyond Latin-1, which no HTTP header can carry; encode it`,
    );
}

/** The user's headers, checked, with their names in lower case. `undefined` takes a header away. */
export function normalizeHeaders(given: Readonly<Record<string, unknown>>, source: string): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [spelling, value] of Object.entries(given)) {
    const name = spelling.toLowerCase();
    if (value === undefined) {
      delete headers[name];
      continue;
    }
    if (!HEADER_NAME.test(name)) throw usageError(`${quote(spelling)} in ${source} is no HTTP header name`);
    if (OWNED_BY_CONNECTION.has(name))
      throw usageError(`the header ${quote(spelling)} is the connection's to set; take it out of ${source}`);
    checkHeaderValue(`the header ${quote(spelling)} in ${source}`, value);
    setOwn(headers, name, value);
  }
  return headers;
}
