import { messageOf, TransportError, usageError } from '../support/errors.js';
import { listOf } from '../support/wording.js';
import type { Send } from './deadline.js';
import { checkHeaderValue, normalizeHeaders } from './headers.js';
import { basicAuthorization, type Login, ntlmLoginOf } from './login.js';
import { type HttpResponse, headersOf, previewOf } from './message.js';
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
  return async (request, call) => {
    const headers = { ...request.headers, ...(httpHeaders && normalizeHeaders(httpHeaders, 'httpHeaders')) };
    if (auth && headers.authorization === undefined && !ntlmLoginOf(options))
      headers.authorization = isBearer(auth) ? `Bearer ${await tokenOf(auth)}` : basicAuthorization(auth);
    return send({ ...request, headers }, call);
  };
}

export function hasCredentials({ auth, httpHeaders, tls }: TransportOptions, login: Login | undefined): boolean {
  return Boolean(auth ?? login ?? tls?.cert ?? tls?.pfx) || Object.values(httpHeaders ?? {}).some(Boolean);
}

export function presentedBy(options: TransportOptions, login: Login | undefined): Presented {
  if (ntlmLoginOf(options)) return { scheme: 'ntlm' };
  const { auth = login, httpHeaders = {} } = options;
  const [scheme] = normalizeHeaders(httpHeaders, 'httpHeaders').authorization?.split(' ') ?? [];
  if (scheme !== undefined) return { scheme };
  return auth ? { scheme: isBearer(auth) ? 'bearer' : 'basic' } : 'nothing';
}

/** The names of the schemes in `WWW-Authenticate` or `Proxy-Authenticate` headers. */
export function schemesIn(challenges: readonly string[]): string[] {
  const parts = challenges.flatMap((challenge) => challenge.replace(/"(?:[^"\\]|\\.)*"?/g, '').split(','));
  return [...new Set(parts.flatMap((part) => /^\s*([\w-]+)(?:\s*$|\s+[^\s=])/.exec(part)?.[1] ?? []))];
}

const AUTH_FOR_SCHEME = new Map([
  ['basic', 'auth: { username, password }'],
  ['bearer', 'auth: { token }'],
  ['ntlm', "auth: { scheme: 'ntlm', username, password }"],
]);

/** What a request said about its sender: the scheme of its credentials, or why it had none. */
export type Presented = { readonly scheme: string } | 'nothing' | 'withheld';

function adviceOn(presented: Presented, schemes: readonly string[]): string {
  if (presented === 'withheld')
    return 'credentials never follow a redirect or an import to another origin, so name this URL itself, or put a copy of the document in a catalog';
  const names = schemes.map((scheme) => scheme.toLowerCase());
  if (presented !== 'nothing' && (names.length === 0 || names.includes(presented.scheme.toLowerCase())))
    return 'check the credentials';
  const options = names.flatMap((name) => AUTH_FOR_SCHEME.get(name) ?? []);
  if (options.length > 0) return `give the option ${listOf(options)}`;
  return names.length === 0 ? 'give the option auth or httpHeaders' : 'an interceptor can supply such a scheme';
}

export function unauthorized(url: string, { headers, body }: HttpResponse, presented: Presented): TransportError {
  const schemes = schemesIn(headersOf(headers, 'www-authenticate'));
  const what = typeof presented === 'string' ? 'so it needs credentials' : 'refusing the credentials that were sent';
  const offer = schemes.length === 0 ? 'it names no scheme' : `it offers ${listOf(schemes, 'and')}`;
  return new TransportError(
    'BAD_RESPONSE',
    `${url} answered with HTTP 401, ${what}; ${offer}; ${adviceOn(presented, schemes)}`,
    { status: 401, body: previewOf(body) },
  );
}

/** An envelope, or a fault as the bindings without one write it. */
const FAULT_START = /<(?:[\w.-]+:)?(?:Envelope|Fault)\b|"(?:data|fault)":\{"code":"Client"/;

/** Throws for a call's 401, unless that holds a fault, which says more than its status does. */
export function checkAuthorized(url: string, response: HttpResponse, presented: Presented): void {
  if (!FAULT_START.test(previewOf(response.body))) throw unauthorized(url, response, presented);
}
