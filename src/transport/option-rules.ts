import { usageError } from '../support/errors.js';
import { type Fields, isObject, isRecord } from '../support/objects.js';
import {
  A_BOOLEAN,
  A_FUNCTION,
  A_POSITIVE_NUMBER,
  A_STRING,
  AN_OBJECT,
  checkOptions,
  type OptionRule,
  type OptionRules,
  oneOf,
  rule,
} from '../support/options.js';
import { pemText } from '../support/pem-text.js';
import { isPfx, PFX_FORMS } from '../support/pkcs12/forms.js';
import { isBytes } from '../support/realm.js';
import { checkHeaderValue, normalizeHeaders } from './headers.js';
import type { BearerAuth, PasswordAuth, RetryOptions, TlsOptions, TransportOptions } from './options.js';

/** A rule whose refusal does not show the value. */
function secret(name: string, expected: string, test: (value: unknown) => boolean): OptionRule {
  return (value) => {
    if (!test(value)) throw usageError(`the option "${name}" must be ${expected}`);
    return undefined;
  };
}

/** A rule for an object, whose fields `check` refuses by throwing. */
function fields(name: string, expected: string, check: (value: Fields) => unknown): OptionRule {
  return secret(name, expected, (value) => {
    if (isRecord(value)) check(value);
    return isRecord(value);
  });
}

const isString = (value: unknown): value is string => typeof value === 'string';
const isPem = (value: unknown): boolean =>
  (isString(value) || isBytes(value)) && pemText(value).includes('-----BEGIN ');
const isCount = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0;

const AUTH_SHAPES =
  "{ username, password }, { scheme: 'digest' or 'ntlm', username, password }, { scheme: 'negotiate', token } or { token }";
const AUTH_RULES: OptionRules<PasswordAuth & BearerAuth> = {
  scheme: oneOf('basic', 'digest', 'ntlm', 'negotiate'),
  username: A_STRING,
  password: secret('auth.password', 'a string', isString),
  domain: A_STRING,
  token: secret(
    'auth.token',
    'a string that is not empty, or a function',
    (value) => typeof value === 'function' || (isString(value) && value !== ''),
  ),
};

function checkAuth(auth: Fields): void {
  checkOptions(auth, AUTH_RULES, 'auth.');
  const { scheme, username, password, domain, token } = auth;
  if (scheme === 'negotiate') {
    if (typeof token === 'function' && (username ?? password ?? domain) === undefined) return;
    throw usageError(
      `the scheme 'negotiate' takes only "auth.token", a function that gives SPNEGO tokens; ` +
        "for a name and a password, use scheme: 'ntlm', which also logs in under the name Negotiate",
    );
  }
  const isWhole =
    token === undefined ? isString(username) && isString(password) : (scheme ?? username ?? password) === undefined;
  if (!isWhole) throw usageError(`the option "auth" must be ${AUTH_SHAPES}`);
  if (isString(token)) checkHeaderValue('the option "auth.token"', token);
  if (scheme === 'ntlm') return;
  if (domain !== undefined) throw usageError(`the option "auth.domain" belongs to NTLM; add scheme: 'ntlm'`);
  if (scheme === 'digest') {
    if (/\p{Cc}/u.test(`${username}`)) throw usageError('the option "auth.username" holds a control character');
  } else if (isString(username) && username.includes(':'))
    throw usageError('the option "auth.username" holds a colon, which Basic authentication cannot carry');
}

const PEM = "PEM text that starts with -----BEGIN: a file's content, not its path";
export const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;
const TLS_RULES: OptionRules<TlsOptions> = {
  ca: secret('tls.ca', PEM, (value) => [value].flat().every(isPem)),
  cert: secret('tls.cert', PEM, isPem),
  key: secret('tls.key', PEM, isPem),
  pfx: secret('tls.pfx', PFX_FORMS, isPfx),
  passphrase: secret('tls.passphrase', 'a string', isString),
  rejectUnauthorized: A_BOOLEAN,
  ciphers: A_STRING,
  minVersion: oneOf(...TLS_VERSIONS),
  maxVersion: oneOf(...TLS_VERSIONS),
  secureOptions: rule('a number: SSL_OP_ flags from crypto.constants', Number.isInteger),
  servername: rule(
    "a host's name, without a port, and no IP address",
    (value) => isString(value) && /^[^\s:/]+$/.test(value) && !/^[\d.]+$/.test(value),
  ),
};

function checkTls(tls: Fields): void {
  checkOptions(tls, TLS_RULES, 'tls.');
  if (isString(tls.minVersion) && isString(tls.maxVersion) && tls.minVersion > tls.maxVersion)
    throw usageError('the option "tls.minVersion" is above "tls.maxVersion"');
  if ((tls.cert === undefined) !== (tls.key === undefined))
    throw usageError('a client certificate needs both of the options "tls.cert" and "tls.key", or "tls.pfx"');
}

const RETRY_RULES: OptionRules<RetryOptions> = {
  retries: rule('a whole number', isCount),
  delay: rule('a number of milliseconds', (value) => typeof value === 'number' && value >= 0),
  when: A_FUNCTION,
};

function isRetry(value: unknown): boolean {
  if (!isRecord(value)) return isCount(value);
  checkOptions(value, RETRY_RULES, 'retry.');
  return value.retries !== undefined;
}

export const TRANSPORT_RULES: OptionRules<TransportOptions> = {
  timeout: A_POSITIVE_NUMBER,
  signal: rule('an AbortSignal', (value) => value instanceof AbortSignal),
  httpHeaders: fields('httpHeaders', 'a plain object of names and values', (headers) => {
    if (Symbol.iterator in headers)
      throw usageError('the option "httpHeaders" must be a plain object; convert it with Object.fromEntries');
    normalizeHeaders(headers, 'httpHeaders');
  }),
  limits: AN_OBJECT,
  auth: fields('auth', AUTH_SHAPES, checkAuth),
  cookies: A_BOOLEAN,
  tls: fields('tls', 'an object', checkTls),
  proxy: secret(
    'proxy',
    "a URL such as http://user:password@host:3128, or 'env'; for another kind of proxy, give a dispatcher",
    (value) =>
      value === 'env' ||
      ((isString(value) || value instanceof URL) && /^https?:\/\//i.test(`${value}`) && URL.canParse(`${value}`)),
  ),
  dispatcher: rule("undici's Dispatcher", (value) => isObject(value) && typeof value.dispatch === 'function'),
  insecureHTTPParser: A_BOOLEAN,
  compressRequests: A_BOOLEAN,
  retry: rule('a whole number, or { retries, delay, when }', isRetry),
  interceptors: rule(
    'an array of functions',
    (value) => Array.isArray(value) && value.every((item) => typeof item === 'function'),
  ),
  debug: rule('true, false or a function', (value) => typeof value === 'boolean' || typeof value === 'function'),
};
