import { messageOf, TransportError, usageError } from '../support/errors.js';
import { listOf } from '../support/wording.js';
import { schemesIn } from './challenges.js';
import type { ChannelSecurity } from './channel.js';
import type { Send } from './deadline.js';
import { checkHeaderValue, normalizeHeaders } from './headers.js';
import { basicAuthorization, challengeSchemeOf, connectionLoginOf, type Login } from './login.js';
import { type HttpResponse, headersOf, previewOf } from './message.js';
import type { BearerAuth, TransportOptions } from './options.js';
import { withReply } from './raw-reply.js';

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
    if (httpHeaders) call.spellAs(Object.keys(httpHeaders));
    if (auth && headers.authorization === undefined && !challengeSchemeOf(options))
      headers.authorization = isBearer(auth) ? `Bearer ${await tokenOf(auth)}` : basicAuthorization(auth as Login);
    return send({ ...request, headers }, call);
  };
}

export function hasCredentials({ auth, httpHeaders, tls }: TransportOptions, login: Login | undefined): boolean {
  return Boolean(auth ?? login ?? tls?.cert ?? tls?.pfx) || Object.values(httpHeaders ?? {}).some(Boolean);
}

/** How a call will prove who makes it, outside its message. */
export function proofsOf(options: TransportOptions, login: Login | undefined): Omit<ChannelSecurity, 'exposure'> {
  const { interceptors, dispatcher, tls } = options;
  const presented = presentedBy(options, login);
  const scheme = typeof presented === 'string' ? undefined : presented.scheme.toLowerCase();
  return {
    scheme: (interceptors ?? dispatcher) ? 'any' : scheme,
    hasClientCertificate: Boolean(tls?.cert ?? tls?.pfx ?? dispatcher),
  };
}

export function presentedBy(options: TransportOptions, login: Login | undefined): Presented {
  const ofConnection = connectionLoginOf(options)?.scheme;
  if (ofConnection) return { scheme: ofConnection };
  const { auth = login, httpHeaders = {} } = options;
  const [scheme] = normalizeHeaders(httpHeaders, 'httpHeaders').authorization?.split(' ') ?? [];
  if (scheme !== undefined) return { scheme };
  return auth ? { scheme: challengeSchemeOf(options) ?? (isBearer(auth) ? 'bearer' : 'basic') } : 'nothing';
}

const AUTH_FOR_SCHEME = new Map([
  ['basic', 'auth: { username, password }'],
  ['bearer', 'auth: { token }'],
  ['ntlm', "auth: { scheme: 'ntlm', username, password }"],
  ['digest', "auth: { scheme: 'digest', username, password }"],
  ['negotiate', "auth: { scheme: 'negotiate', token }"],
]);

/** What a request said about its sender: the scheme of its credentials, or why it had none. */
export type Presented = { readonly scheme: string } | 'nothing' | 'withheld';

const WITHHELD =
  'credentials never follow a redirect or an import to another origin, so name this URL itself, or put a copy of the document in a catalog';

function adviceOn(presented: Presented, schemes: readonly string[]): string {
  if (presented === 'withheld') return WITHHELD;
  const names = schemes.map((scheme) => scheme.toLowerCase());
  // Most servers that offer Negotiate take NTLM under that name.
  if (names.includes('negotiate')) names.push('ntlm');
  if (presented !== 'nothing' && (names.length === 0 || names.includes(presented.scheme.toLowerCase())))
    return 'check the credentials';
  const options = [...AUTH_FOR_SCHEME].flatMap(([name, option]) => (names.includes(name) ? option : []));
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

/** A 403 does not say why, and comes from a firewall or a proxy as often as from the service. */
export function forbidden(url: string, { body }: HttpResponse, presented: Presented): TransportError {
  const causes =
    'the server, or a firewall or proxy before it, forbids this request: it may go by your address, a header such as User-Agent';
  const last =
    presented === 'withheld'
      ? `or a login; ${WITHHELD}`
      : `a client certificate or ${presented === 'nothing' ? 'a login' : "this user's rights"}`;
  return new TransportError('BAD_RESPONSE', `${url} answered with HTTP 403; ${causes}, ${last}`, {
    status: 403,
    body: previewOf(body),
  });
}

/** An envelope, or a fault as the bindings without one write it. */
const FAULT_START = /<(?:[\w.-]+:)?(?:Envelope|Fault)\b|"(?:data|fault)":\{"code":"Client"/;

export const holdsFault = ({ body }: HttpResponse): boolean => FAULT_START.test(previewOf(body));

/** Throws for a call's 401, unless that holds a fault, which says more than its status does. */
export function checkAuthorized(url: string, response: HttpResponse, presented: Presented): void {
  if (!holdsFault(response)) throw withReply(unauthorized(url, response, presented), response);
}
