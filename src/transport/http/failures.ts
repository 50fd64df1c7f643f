import { CastileError, codeOf, messageOf, TransportError, ValidationError } from '../../support/errors.js';
import { isError } from '../../support/realm.js';
import { listOf } from '../../support/wording.js';
import { schemesIn } from '../credentials.js';
import { displayUrl, type HttpResponse, headersOf } from '../message.js';

const CLIENT_CERTIFICATE = 'give one that it accepts with the options tls.cert and tls.key, or tls.pfx';

/** What to do about a failure, by its code. */
const FIXES: readonly (readonly [code: RegExp, fix: string])[] = [
  [
    /SELF_SIGNED|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|^CERT_UNTRUSTED/,
    "to trust this server, give its certificate or its authority's with the option tls.ca",
  ],
  [/^ERR_TLS_CERT_ALTNAME_INVALID/, 'call the server by a name that its certificate lists'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/, "the server needs a current certificate, unless this machine's clock is wrong"],
  [/ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA)/, `the server wants a client certificate: ${CLIENT_CERTIFICATE}`],
  [/ALERT_HANDSHAKE_FAILURE/, `if the server wants a client certificate, ${CLIENT_CERTIFICATE}`],
  [/^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)/, 'this port does not speak TLS, so try http://'],
  [/^ECONNREFUSED/, 'nothing listens there, so check the host and the port'],
  [/^(ENOTFOUND|EAI_AGAIN)/, "check the host's name, or set the option proxy if this network needs one"],
  [
    /^(EHOSTUNREACH|ENETUNREACH|UND_ERR_CONNECT_TIMEOUT)/,
    'check the address, or set the option proxy if this network needs one',
  ],
];

function describe(cause: unknown): string {
  // OpenSSL's own message is a line of codes and source files.
  const reason = isError(cause) && 'library' in cause && 'reason' in cause ? String(cause.reason) : undefined;
  return reason ?? (messageOf(cause).trim() || (codeOf(cause) ?? 'for no known reason'));
}

/** The error for a failed request. `sent` says whether any of it may have reached a server. */
export function networkFailure(
  url: string,
  cause: unknown,
  { sent, proxy }: { sent: boolean; proxy: string | undefined },
): CastileError {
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
  const code = codeOf(cause) ?? '';
  const fix =
    FIXES.find(([pattern]) => pattern.test(code))?.[1] ??
    (sent ? 'the service may have received it, so check before you repeat it' : 'it was not sent');
  // Some servers just hang up on a client with no certificate, and in TLS 1.3 that comes after the handshake.
  const hint =
    url.startsWith('https:') && /^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/.test(code)
      ? `; if the server wants a client certificate, ${CLIENT_CERTIFICATE}`
      : '';
  return new TransportError('CONNECTION_FAILED', `${request} failed: ${describe(cause)}; ${fix}${hint}`, {
    cause,
    retrySafe: !sent,
  });
}

export function proxyFailure(status: number, headers: HttpResponse['headers']): TransportError {
  const schemes = schemesIn(headersOf(headers, 'proxy-authenticate'));
  const advice =
    status === 407
      ? `it offers ${listOf(schemes, 'and') || 'no scheme'}; give Basic credentials that it accepts in the option proxy, as http://user:password@host:port`
      : 'check that it may reach this host and port';
  return new TransportError('CONNECTION_FAILED', `the proxy answered with HTTP ${status}; ${advice}`, { status });
}
