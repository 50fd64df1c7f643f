import { codeOf, messageOf } from '../../support/errors.js';
import { isObject } from '../../support/objects.js';

const CLIENT_CERTIFICATE = 'give one that it accepts with the options tls.cert and tls.key, or tls.pfx';
export const IF_CLIENT_CERTIFICATE = `if the server wants a client certificate, ${CLIENT_CERTIFICATE}`;
const WEAK_CIPHERS = "ciphers: 'DEFAULT:@SECLEVEL=0'";
const OLD_SERVER = `for an old server, give tls: { minVersion: 'TLSv1', ${WEAK_CIPHERS} }`;
const NOTHING_SHARED = `the server may share no cipher or TLS version with this client, so check tls.ciphers, tls.minVersion and tls.maxVersion; ${OLD_SERVER}`;

/** By OpenSSL's reason, which Node gives as the code or only in the message. */
const FIXES: readonly (readonly [reason: RegExp, fix: string])[] = [
  [
    /SELF_SIGNED|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|^CERT_UNTRUSTED/,
    "to trust this server, give its certificate or its authority's with the option tls.ca",
  ],
  [
    /^ERR_TLS_CERT_ALTNAME_INVALID/,
    'call the server by a name that its certificate lists, or give that name with the option tls.servername',
  ],
  [/UNRECOGNIZED_NAME/, 'the server does not know this name; give the one that it expects with tls.servername'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)/, "the server needs a current certificate, unless this machine's clock is wrong"],
  [/ALERT_(CERTIFICATE|BAD_CERTIFICATE|UNKNOWN_CA)/, `the server wants a client certificate: ${CLIENT_CERTIFICATE}`],
  [
    /UNSAFE_LEGACY_RENEGOTIATION/,
    'the server lacks secure renegotiation; to allow that, set tls.secureOptions to SSL_OP_LEGACY_SERVER_CONNECT from crypto.constants',
  ],
  [
    /UNSUPPORTED_PROTOCOL|ALERT_PROTOCOL_VERSION|NO_PROTOCOLS_AVAILABLE|VERSION_TOO_LOW/,
    `the server speaks no TLS version that tls.minVersion and tls.maxVersion allow; ${OLD_SERVER}`,
  ],
  [
    /KEY_TOO_(SMALL|WEAK)|(MD|ALGORITHM)_TOO_WEAK|LEGACY_SIGALG|WRONG_SIGNATURE_TYPE/,
    `the server's key or signature is weaker than tls.ciphers allows; to accept it, give tls: { ${WEAK_CIPHERS} }`,
  ],
  [/NO_CIPHERS_AVAILABLE|NO_SHARED_CIPHER|ALERT_INSUFFICIENT_SECURITY/, NOTHING_SHARED],
  [/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/, 'this port does not speak TLS, so try http://'],
];

/** A server can miss the client's certificate only once a cipher is agreed. */
export type HandshakeStage = 'hello' | 'cipher agreed';

/** How far the handshake had come that failed with this error, where that is known. */
export const handshakeStages = new WeakMap<object, HandshakeStage>();

/** What to do about an error, if it is one of TLS. */
export function tlsAdvice(error: unknown): string | undefined {
  const reason = `${codeOf(error)} ${messageOf(error).toUpperCase().replace(/[ -]/g, '_')}`;
  const fix = FIXES.find(([pattern]) => pattern.test(reason))?.[1];
  if (fix) return fix;
  const stage = isObject(error) ? handshakeStages.get(error) : undefined;
  if (/ALERT_(HANDSHAKE_FAILURE|INTERNAL_ERROR)/.test(reason)) {
    if (stage === undefined) return `${NOTHING_SHARED}; or, ${IF_CLIENT_CERTIFICATE}`;
    return stage === 'hello' ? NOTHING_SHARED : IF_CLIENT_CERTIFICATE;
  }
  if (stage === undefined || !/^(ECONNRESET|EPIPE)/.test(reason)) return undefined;
  return `it was not sent; ${stage === 'hello' ? `a firewall may have cut the handshake, or ${NOTHING_SHARED}` : IF_CLIENT_CERTIFICATE}`;
}
