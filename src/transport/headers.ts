import { usageError } from '../support/errors.js';
import { setOwn } from '../support/objects.js';
import { quote } from '../support/wording.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const OWNED_BY_CONNECTION = new Set(['content-length', 'transfer-encoding', 'keep-alive', 'upgrade', 'expect']);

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
