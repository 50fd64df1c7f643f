// Where credentials fall short of a policy.
import type { X509Certificate } from 'node:crypto';
import { isUnsupported, type Requirement } from '../../contract/policy.js';
import { metByChannel } from '../../envelope/channel-policy.js';
import type { OutgoingMessage } from '../../envelope/message.js';
import type { Lack } from '../../envelope/policy-unmet.js';
import type { Call } from '../../envelope/protection.js';
import { listOf, quote } from '../../support/wording.js';
import { isWeak, SIGNATURES } from '../algorithms.js';
import { subjectKeyIdentifierOf, subjectOf } from '../certificate-fields.js';
import type { Issued } from '../tokens/issued.js';
import { bootstrapPolicyOf, type ExchangePolicy, lackingInGeneral } from './alternatives.js';
import type { Credentials } from './credentials.js';
import { encryptsReply, signsReply } from './expected-reply.js';
import { withHttpCredentials } from './http-credentials.js';
import { encrypts, type SecurityPolicy, signingRoles, tokensOf } from './security-policy.js';
import {
  certificateUse,
  issuerOf,
  samlVersionOf,
  type TokenKind,
  type TokenPolicy,
  templateValue,
} from './token-policy.js';

type Maybe = Lack | false | undefined;

const option = (what: string, options: string): Lack => ({
  what,
  fix: `fromPolicy with ${options}`,
  kind: 'credential',
});

export function lackingForCertificate(
  certificate: X509Certificate,
  token: TokenPolicy,
  policy: SecurityPolicy,
): Lack[] {
  if (certificateUse(token, policy).keyReference !== 'subjectKeyIdentifier' || subjectKeyIdentifierOf(certificate))
    return [];
  return [
    {
      what: 'sp:RequireKeyIdentifierReference',
      fix: `a certificate with a subject key identifier, which that of ${quote(subjectOf(certificate))} lacks`,
    },
  ];
}

export function lackingForToken({ samlVersion }: Issued, token: TokenPolicy): Lack[] {
  const wanted = samlVersionOf(token);
  return samlVersion && wanted && samlVersion !== wanted
    ? [{ what: `a SAML ${wanted} token`, fix: `one in place of this SAML ${samlVersion} token` }]
    : [];
}

/** Whether a token that signs does so with a secret key, as far as that is known before it is issued. */
export function hasSecretKey(token: TokenPolicy, { protection }: SecurityPolicy, credentials: Credentials): boolean {
  if (token === protection || token.kind === 'conversation') return true;
  if (token.kind !== 'issued') return false;
  if (typeof credentials.token === 'object') return credentials.token.key?.type === 'secret';
  return /SymmetricKey$/.test(
    templateValue(token, 'KeyType') ?? (token.element?.name === 'IssuedToken' ? 'SymmetricKey' : ''),
  );
}

function issuedLacks(token: TokenPolicy, policy: SecurityPolicy, credentials: Credentials, signs: boolean): Maybe[] {
  const { token: given, sts, key } = credentials;
  const issuer = issuerOf(token);
  if (!given && !sts) return [option(`a SAML token${issuer ? ` from ${quote(issuer)}` : ''}`, 'token, or sts')];
  if (typeof given !== 'object')
    return [
      signs &&
        !hasSecretKey(token, policy, credentials) &&
        !given &&
        !key &&
        option('a key for its token to name', 'key and certificate, or pfx'),
    ];
  const keyType = templateValue(token, 'KeyType') ?? '';
  const needsSecret = token === policy.protection || keyType.endsWith('SymmetricKey');
  const fits = given.key !== undefined && (given.key.type === 'secret' ? !keyType.endsWith('PublicKey') : !needsSecret);
  return [
    ...lackingForToken(given, token),
    signs &&
      !fits &&
      option(
        `a signature with the ${needsSecret ? 'secret ' : ''}key of its token`,
        needsSecret ? 'token: { token, key }' : 'key or pfx, or token: { token, key }',
      ),
  ];
}

/** Whoever could read or change the first exchange would have the context's key, and could then forge any reply. */
function conversationLacks(bootstrap: ExchangePolicy, credentials: Credentials, call: Call): Maybe[] {
  const lacks = lackingFromPolicy(bootstrap, credentials, { headers: [] }, call);
  if (lacks.length > 0 || call.options.checkPolicy === false) return lacks;
  const { signed, encrypted } = bootstrap.request;
  return [
    !(signed.body && encrypted.body) &&
      !metByChannel('tls', call) && {
        what: "TLS, as its sp:BootstrapPolicy does not sign and encrypt the Body that holds the conversation's key",
        fix: 'an https address as the option location',
      },
  ];
}

function tokenLacks(token: TokenPolicy, policy: SecurityPolicy, credentials: Credentials, call: Call): Maybe[] {
  const { username, password, key, certificate, serviceCertificate } = credentials;
  const signs = signingRoles(policy).some((role) => role.token === token);
  switch (token.kind) {
    case 'username':
      if (token.flags.includes('NoPassword')) return [username === undefined && option('a username token', 'username')];
      if (username === undefined || password === undefined)
        return [option('a username token', 'username and password')];
      return [
        typeof password !== 'string' &&
          !token.flags.includes('HashPassword') &&
          option('a password in the clear', 'a password that is text'),
      ];
    case 'certificate':
      if (token === policy.protection)
        return serviceCertificate
          ? lackingForCertificate(serviceCertificate, token, policy)
          : [option("the service's certificate", 'serviceCertificate')];
      return key && certificate
        ? lackingForCertificate(certificate, token, policy)
        : [option("the caller's certificate", 'key and certificate, or pfx')];
    case 'keyValue':
      return [key?.asymmetricKeyType !== 'rsa' && option('an RSA key', 'key or pfx')];
    case 'issued':
      return issuedLacks(token, policy, credentials, signs);
    case 'conversation':
      return conversationLacks(bootstrapPolicyOf(token.bootstrap), credentials, call);
  }
}

/** The algorithms that a request and its reply will use. */
function algorithmsOf({ request, reply }: ExchangePolicy, credentials: Credentials): string[] {
  const { algorithm } = credentials;
  const signing = ({ suite }: SecurityPolicy, isSecret: boolean): string[] => {
    const hash = algorithm ? SIGNATURES[algorithm].hash : suite.signatureHash;
    return [isSecret ? hash : (algorithm ?? `rsa-${hash}`), suite.digest];
  };
  const wrapsKey = request.protection
    ? request.protection.kind === 'certificate'
    : encrypts(request) || encryptsReply(reply);
  return [
    ...signingRoles(request).flatMap(({ token }) => signing(request, hasSecretKey(token, request, credentials))),
    ...(signsReply(reply) ? signing(reply, reply.binding === 'symmetric') : []),
    ...(encrypts(request) ? [request.suite.cipher] : []),
    ...(encryptsReply(reply) ? [reply.suite.cipher] : []),
    ...(wrapsKey ? [request.suite.keyTransport] : []),
  ];
}

export function lackingAllowance(
  algorithms: readonly string[],
  { suite }: SecurityPolicy,
  { check }: Credentials,
): Lack[] {
  const weak = [...new Set(algorithms)].filter((name) => isWeak(name) && !check.allow.includes(name));
  if (weak.length === 0) return [];
  const all = [...check.allow, ...weak].map((name) => `'${name}'`).join(', ');
  return [
    option(
      `the weak ${weak.length > 1 ? 'algorithms' : 'algorithm'} ${listOf(weak, 'and')} of the suite ${suite.name}`,
      `allow: [${all}]`,
    ),
  ];
}

function partyLacks({ request, reply }: ExchangePolicy, credentials: Credentials): Maybe[] {
  const { key, serviceCertificate, check, algorithm, token: given } = credentials;
  if (request.binding === 'symmetric') return [];
  const recipient = request.recipient.encryption;
  const signsWithKey = signingRoles(request).some(({ token }) => token.kind === 'certificate');
  return [
    encrypts(request) && !serviceCertificate && option("the service's certificate", 'serviceCertificate'),
    ...(encrypts(request) && serviceCertificate && recipient
      ? lackingForCertificate(serviceCertificate, recipient, request)
      : []),
    signsReply(reply) &&
      check.trust.length === 0 &&
      !encrypts(request) &&
      option('a check of the signature of replies', 'serviceCertificate or trust'),
    encryptsReply(reply) &&
      key?.asymmetricKeyType !== 'rsa' &&
      !(given && request.initiator.encryption?.kind === 'issued') &&
      option("the caller's certificate", key ? 'an RSA key' : 'key and certificate, or pfx'),
    signsWithKey &&
      key &&
      key.asymmetricKeyType !== 'rsa' &&
      !algorithm &&
      request.suite.name !== undefined &&
      option(`an RSA signature, as the suite ${request.suite.name} has`, 'an RSA key, or algorithm'),
  ];
}

/** Whether a request that follows the policy, or one that starts its conversation, has this. */
function provides(policy: SecurityPolicy, requirement: Requirement): boolean {
  const tokens = tokensOf(policy);
  const sends = (...kinds: TokenKind[]): boolean => tokens.some(({ kind }) => kinds.includes(kind));
  const verdicts: Partial<Record<Requirement, boolean>> = {
    usernameToken: sends('username'),
    issuedToken: sends('issued'),
    secureConversation: sends('conversation'),
    signature: signingRoles(policy).length > 0 || sends('certificate', 'keyValue'),
    encryption: encrypts(policy),
  };
  return (
    (verdicts[requirement] ?? !isUnsupported(requirement)) ||
    tokens.some(
      ({ kind, bootstrap }) => kind === 'conversation' && provides(bootstrapPolicyOf(bootstrap).request, requirement),
    )
  );
}

function httpTokenLacks({ httpToken }: SecurityPolicy, { channel, url, options }: Call): Maybe[] {
  if (httpToken === undefined || channel.securityAt(url, options).scheme) return [];
  return [{ what: `the HTTP login ${httpToken}`, fix: 'the option auth, with token' }];
}

export function lackingFromPolicy(
  exchange: ExchangePolicy,
  credentials: Credentials,
  message: Pick<OutgoingMessage, 'headers'>,
  call: Call,
): Lack[] {
  const { request, reply } = exchange;
  const algorithms = algorithmsOf(exchange, credentials);

  const general = lackingInGeneral(request, message, withHttpCredentials(request, credentials, call), (each) =>
    provides(request, each),
  );
  const unsupported = [
    ...reply.unsupported,
    ...request.unread,
    ...reply.unread,
    ...(algorithms.length > 0 && !request.suite.isKnown ? [`the sp:AlgorithmSuite ${request.suite.name}`] : []),
  ];
  const lacks: Maybe[] = [
    ...(call.options.checkPolicy === false
      ? []
      : [...general, ...httpTokenLacks(request, call), ...unsupported.map((what) => ({ what, fix: undefined }))]),
    ...tokensOf(request).flatMap((token) => tokenLacks(token, request, credentials, call)),
    ...partyLacks(exchange, credentials),
    ...lackingAllowance(algorithms, request, credentials),
  ];
  return lacks.filter((lack) => typeof lack === 'object');
}
