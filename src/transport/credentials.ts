import { messageOf, usageError } from '../support/errors.js';
import { basicAuthorization, type Login } from './address.js';
import type { Send } from './deadline.js';
import type { Presented } from './failures.js';
import { checkHeaderValue, normalizeHeaders } from './headers.js';
import { ntlmLoginOf } from './network.js';
import type { BearerAuth, TransportOptions } from './options.js';

async function tokenOf({ token }: BearerAuth): Promise<string> {
  if (typeof token === 'string') return token;
  let value: unknown;
  try {
    value = await token();
  } catch (cause) {
    throw usageError(`the function auth.token failed: ${messageOf(cause)}`, { cause });
  }
  checkHeaderValue('the result of the function auth.token', value);
  return value;
}

function isBearer(auth: object): auth is BearerAuth {
  return 'token' in auth && auth.token !== undefined;
}

/** Adds the user's headers, and Basic or Bearer credentials. `login` is from a URL, and `auth` goes before it. */
export function withCredentials(send: Send, options: TransportOptions, login: Login | undefined): Send {
  const { auth = login, httpHeaders } = options;
  return async (request, flight) => {
    const headers = { ...request.headers, ...(httpHeaders && normalizeHeaders(httpHeaders, 'httpHeaders')) };
    if (auth && headers.authorization === undefined && !ntlmLoginOf(options))
      headers.authorization = isBearer(auth) ? `Bearer ${await tokenOf(auth)}` : basicAuthorization(auth);
    return send({ ...request, headers }, flight);
  };
}

export function hasCredentials({ auth, httpHeaders, tls }: TransportOptions, login: Login | undefined): boolean {
  return Boolean(auth ?? login ?? tls?.cert ?? tls?.pfx) || Object.values(httpHeaders ?? {}).some(Boolean);
}

export function presentedBy(options: TransportOptions, login: Login | undefined, isTrusted: boolean): Presented {
  if (!isTrusted) return hasCredentials(options, login) ? 'withheld' : 'nothing';
  if (ntlmLoginOf(options)) return { scheme: 'ntlm' };
  const { auth = login, httpHeaders = {} } = options;
  const [scheme] = normalizeHeaders(httpHeaders, 'httpHeaders').authorization?.split(' ') ?? [];
  if (scheme !== undefined) return { scheme };
  return auth ? { scheme: isBearer(auth) ? 'bearer' : 'basic' } : 'nothing';
}
