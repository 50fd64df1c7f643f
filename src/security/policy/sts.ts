// Gets the issued token that a policy describes from the user's token service.
import type { Call, CallerProtection } from '../../envelope/protection.js';
import { withoutUndefined } from '../../support/options.js';
import { displayUrl } from '../../transport/message.js';
import { captureElement } from '../../xml/fragment.js';
import { CIPHERS, SIGNATURES, usualAlgorithm } from '../algorithms.js';
import { protectCaller } from '../caller.js';
import type { Settings } from '../settings.js';
import { type Issued, SAML } from '../tokens/issued.js';
import { keyTypeAt, type TokenRequest } from '../ws-trust/token-request.js';
import { askTokenService, isDescription } from '../ws-trust/token-service.js';
import type { Credentials } from './credentials.js';
import { hasSecretKey } from './lacks.js';
import { type SecurityPolicy, signingRoles } from './security-policy.js';
import { samlVersionOf, type TokenPolicy, templateOf, templateValue } from './token-policy.js';

/** The request writes these itself. */
const OWN_FIELDS = /^(?:TokenType|RequestType|KeyType|KeySize|AppliesTo|Entropy|ComputedKeyAlgorithm|UseKey)$/;

function requestFor(token: TokenPolicy, policy: SecurityPolicy, credentials: Credentials, { url }: Call): TokenRequest {
  const signs = signingRoles(policy).some((role) => role.token === token);
  const version = samlVersionOf(token);
  const size = Number(templateValue(token, 'KeySize'));
  return {
    purpose: 'token',
    appliesTo: displayUrl(url),
    tokenType: templateValue(token, 'TokenType') ?? (version && SAML[version].tokenType),
    keyType:
      keyTypeAt(templateValue(token, 'KeyType')) ??
      (!signs ? 'bearer' : hasSecretKey(token, policy, credentials) ? 'symmetric' : 'public'),
    keySize: [128, 192, 256, 384, 512].includes(size) ? size : CIPHERS[policy.suite.cipher].keyBytes * 8,
    elements: templateOf(token)
      .filter(({ name }) => !OWN_FIELDS.test(name))
      .map(({ document, start, scope }) =>
        captureElement(document.reader.reopen({ offset: start, outerScope: scope })),
      ),
    key: credentials.key,
    certificate: credentials.certificate,
  };
}

/** What token services take where no WSDL says: a password, or else a certificate's signature over Timestamp and To. */
function usualLogin({
  username,
  password,
  key,
  certificate,
  algorithm,
  lifetime,
  check: { clockOffset },
}: Credentials): Settings {
  const timestamp = { lifetime, clockOffset };
  if (username !== undefined && password !== undefined)
    return { timestamp, usernameToken: { username, password, digest: false, nonce: true, clockOffset } };
  if (!key || !certificate) return {};
  const chosen = algorithm ?? usualAlgorithm(key);
  const isOpen = { keyReference: false, parts: false };
  const signing = {
    algorithm: chosen,
    digest: SIGNATURES[chosen].hash,
    keyReference: 'token',
    headers: 'none',
    sign: ['Timestamp', 'To'],
  } as const;
  return {
    timestamp,
    x509Signature: { key, certificate, authorities: [], ...signing, timestamp: true, clockOffset, isOpen },
  };
}

/** @param byPolicy Secures the request where the service has a WSDL. */
export function tokenFromService(
  token: TokenPolicy,
  policy: SecurityPolicy,
  credentials: Credentials,
  call: Call,
  byPolicy: CallerProtection,
): Promise<Issued> {
  const { sts = '' } = credentials;
  // It is another host, so it gets none of the call's HTTP credentials, headers and interceptors.
  const { tls, proxy, dispatcher, timeout, debug, limits, security, checkPolicy } = call.options;
  const own = withoutUndefined({
    tls: tls && { ...tls, servername: undefined },
    proxy,
    dispatcher,
    timeout,
    debug,
    limits,
    security,
    checkPolicy,
  });
  const protection = isDescription(sts) ? byPolicy : protectCaller(usualLogin(credentials));
  const options = isDescription(sts) ? own : { ...own, trustVersion: policy.trustVersion };
  return askTokenService(sts, requestFor(token, policy, credentials, call), options, (message, each) =>
    protection.seal(message, each),
  );
}
