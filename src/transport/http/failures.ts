import { CastileError, codeOf, messageOf, TransportError, ValidationError } from '../../support/errors.js';
import { isError } from '../../support/realm.js';
import { listOf } from '../../support/wording.js';
import { schemesIn } from '../challenges.js';
import { displayUrl, type HttpResponse, headersOf } from '../message.js';
import { IF_CLIENT_CERTIFICATE, tlsAdvice } from './tls-advice.js';

/** What to do where no connection comes about, by the error's code. */
const FIXES: readonly (readonly [code: RegExp, fix: string])[] = [
  [/^ECONNREFUSED/, 'nothing listens there, so check the host and the port'],
  [/^(ENOTFOUND|EAI_AGAIN)/, "check the host's name, or set the option proxy if this network needs one"],
  [
    /^(EHOSTUNREACH|ENETUNREACH|UND_ERR_CONNECT_TIMEOUT)/,
    'check the address, or set the option proxy if this network needs one',
  ],
];

const MAY_HAVE_ARRIVED = 'the service may have received it, so check before you repeat it';

/** How far a request had come when it failed. */
interface Progress {
  /** Whether any of it may have reached a server. */
  readonly sent: boolean;
  /** Whether the response's headers have been read. */
  readonly isAnswered: boolean;
  readonly proxy: string | undefined;
  readonly isLenient: boolean;
}

export const isHangUp = (cause: unknown): boolean => /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/.test(codeOf(cause) ?? '');

function describe(cause: unknown): string {
  // OpenSSL's own message is a line of codes and source files.
  const reason = isError(cause) && 'library' in cause && 'reason' in cause ? String(cause.reason) : undefined;
  return reason ?? (messageOf(cause).trim() || (codeOf(cause) ?? 'for no known reason'));
}

function explain(url: string, cause: unknown, { sent, isAnswered, proxy, isLenient }: Progress): string {
  const code = codeOf(cause) ?? '';
  // undici reports a bad header that follows Content-Length as a body of the wrong length.
  const hasBadHeader = code === 'UND_ERR_RES_CONTENT_LENGTH_MISMATCH' && !isAnswered;
  if (hasBadHeader || (isError(cause) && cause.name === 'HTTPParserError')) {
    const fix = isLenient ? '' : '; the option insecureHTTPParser forgives malformed headers and chunks';
    return `${hasBadHeader ? 'a header of the response is malformed' : describe(cause)}${fix}; ${MAY_HAVE_ARRIVED}`;
  }
  const unreachable = FIXES.find(([pattern]) => pattern.test(code))?.[1];
  if (unreachable) return `${describe(cause)}; ${proxy ? "check the proxy's host and port" : unreachable}`;
  const fix = tlsAdvice(cause);
  if (fix || !sent) return `${describe(cause)}; ${fix ?? 'it was not sent'}`;
  // Some servers just hang up on a client with no certificate, and in TLS 1.3 that comes after the handshake.
  const hint = url.startsWith('https:') && isHangUp(cause) && !isAnswered ? `; ${IF_CLIENT_CERTIFICATE}` : '';
  return `${describe(cause)}; ${MAY_HAVE_ARRIVED}${hint}`;
}

/** The error for a failed request. */
export function networkFailure(url: string, cause: unknown, progress: Progress): CastileError {
  const { sent, proxy } = progress;
  const where = displayUrl(url);
  if (cause instanceof ValidationError) {
    const code = cause.code === 'LIMIT_EXCEEDED' ? cause.code : 'BAD_RESPONSE';
    return new TransportError(code, `the reply from ${where} is refused: ${cause.message}`, { cause });
  }
  const request = `the request to ${where}${proxy === undefined ? '' : ` through the proxy ${proxy}`}`;
  if (cause instanceof TransportError) {
    const { code, message, status } = cause;
    return new TransportError(code, `${request} failed: ${message}`, { ...(status && { status }), retrySafe: !sent });
  }
  if (cause instanceof CastileError) return cause;
  return new TransportError('CONNECTION_FAILED', `${request} failed: ${explain(url, cause, progress)}`, {
    cause,
    retrySafe: !sent,
  });
}

export function proxyFailure(status: number, headers: HttpResponse['headers']): TransportError {
  const schemes = schemesIn(headersOf(headers, 'proxy-authenticate'));
  const takesBasic = schemes.length === 0 || schemes.some((scheme) => scheme.toLowerCase() === 'basic');
  const login = takesBasic
    ? 'give Basic credentials that it accepts in the option proxy, as http://user:password@host:port'
    : 'the option proxy has only Basic, so give a dispatcher, or go through a local relay that logs in';
  const advice =
    status === 407
      ? `it offers ${listOf(schemes, 'and') || 'no scheme'}; ${login}`
      : 'check that it may reach this host and port';
  return new TransportError('CONNECTION_FAILED', `the proxy answered with HTTP ${status}; ${advice}`, { status });
}
