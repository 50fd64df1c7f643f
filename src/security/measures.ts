import type { X509Certificate } from 'node:crypto';
import type { SecurityMeasure } from '../envelope/protection.js';
import { usageError } from '../support/errors.js';
import { isRecord } from '../support/objects.js';
import { A_BOOLEAN } from '../support/options.js';
import { SIGNATURES, usualAlgorithm } from './algorithms.js';
import { subjectKeyIdentifierOf } from './certificate-fields.js';
import type { KeyReference } from './key-reference.js';
import { readKey, readKeyPair } from './keys.js';
import { check, measure } from './measure.js';
import { DEFAULT_NONCES } from './nonces.js';
import * as rules from './options.js';
import { readCertificates } from './pem.js';
import { type Accounts, DEFAULT_LIFETIME, type Freshness } from './settings.js';

function checkedReference(kind: KeyReference, certificate: X509Certificate | undefined): KeyReference {
  if (kind === 'subjectKeyIdentifier' && !(certificate && subjectKeyIdentifierOf(certificate)))
    throw usageError("keyReference: 'subjectKeyIdentifier' needs a certificate that has one");
  return kind;
}

function checkTimestampChoice(
  option: string,
  parts: readonly string[] | undefined,
  timestamp: boolean | undefined,
): void {
  if (timestamp === false && parts?.includes('Timestamp'))
    throw usageError(`the option "${option}" names the Timestamp, which timestamp: false leaves out`);
}

function checkedAccounts(name: string, options: Accounts | undefined): Accounts {
  const { users, verify } = options ?? {};
  if ((users === undefined) === (verify === undefined))
    throw usageError(`${name} needs one of the options "users" and "verify"`);
  const [empty] =
    Object.entries(isRecord(users) ? users : {}).find(
      ([, password]) => typeof password !== 'string' || password === '',
    ) ?? [];
  if (empty !== undefined) throw usageError(`${name} has no password for the user ${JSON.stringify(empty)}`);
  return { users, verify };
}

export function freshnessOf(options: rules.FreshnessOptions): Freshness {
  const { maxAge = DEFAULT_LIFETIME, clockSkew = 60_000, nonces = DEFAULT_NONCES } = options;
  return { maxAge, clockSkew, nonces };
}

/** Sends a name and a password with each request. */
export function usernameToken(options: rules.UsernameTokenOptions): SecurityMeasure {
  check('usernameToken', options, rules.USERNAME_TOKEN_RULES, 'username', 'password');
  const { username, password, digest = false, nonce = true, clockOffset = 0 } = options;
  if (!rules.isUsablePassword(options))
    throw usageError('the option "password" must be text that XML can carry, or for a digest, bytes');
  if (digest && !nonce) throw usageError('a password digest needs a nonce');
  return measure('usernameToken', { username, password, digest, nonce, clockOffset }, [username, password]);
}

/** Sends a Timestamp that expires after `lifetime` milliseconds. The default is five minutes. */
export function timestamp(
  options: { readonly lifetime?: number | undefined } & rules.ClockOptions = {},
): SecurityMeasure {
  check('timestamp', options, { lifetime: rules.MILLISECONDS, clockOffset: rules.CLOCK_OFFSET });
  return measure('timestamp', {
    lifetime: options.lifetime ?? DEFAULT_LIFETIME,
    clockOffset: options.clockOffset ?? 0,
  });
}

/** Signs what is sent: the Body, a Timestamp and the headers. */
export function x509Signature(options: rules.SignatureOptions): SecurityMeasure {
  check('x509Signature', options, rules.SIGNATURE_RULES);
  const { key, certificate, authorities } = readKeyPair('x509Signature', options);
  const { sign, clockOffset = 0 } = options;
  if (sign && options.headers) throw usageError('x509Signature takes the option "sign" or "headers", but not both');
  checkTimestampChoice('sign', sign, options.timestamp);
  const { algorithm = usualAlgorithm(key), headers = 'all', timestamp = true } = options;
  const { keyType, hash } = SIGNATURES[algorithm];
  if (keyType !== key.asymmetricKeyType)
    throw usageError(`${algorithm} cannot sign with a key of the type ${key.asymmetricKeyType}`);
  const keyReference = checkedReference(options.keyReference ?? 'token', certificate);
  return measure(
    'x509Signature',
    {
      key,
      certificate,
      algorithm,
      digest: options.digest ?? hash,
      keyReference,
      headers,
      sign,
      timestamp,
      clockOffset,
      authorities,
      isOpen: { keyReference: !options.keyReference, parts: !sign && !options.headers },
    },
    [certificate.raw],
  );
}

/** Encrypts the Body of what is sent. */
export function x509Encryption(options: rules.EncryptionOptions = {}): SecurityMeasure {
  check('x509Encryption', options, rules.ENCRYPTION_RULES);
  const [certificate] = options.certificate === undefined ? [] : readCertificates(options.certificate, 'certificate');
  if (certificate && certificate.publicKey.asymmetricKeyType !== 'rsa')
    throw usageError('x509Encryption needs a certificate with an RSA key');
  const { algorithm = 'aes256-gcm', keyTransport = 'rsa-oaep' } = options;
  const keyReference = checkedReference(options.keyReference ?? 'issuerSerial', certificate);
  return measure('x509Encryption', {
    certificate,
    algorithm,
    keyTransport,
    keyReference,
    isOpen: { keyReference: !options.keyReference },
  });
}

/** Changes the attributes of the security header that is sent. By default it is mandatory, and has no role. */
export function securityHeader(options: {
  readonly mustUnderstand?: boolean | undefined;
  readonly role?: string | undefined;
}): SecurityMeasure {
  check('securityHeader', options, { mustUnderstand: A_BOOLEAN, role: rules.TEXT });
  return measure('securityHeader', { mustUnderstand: options?.mustUnderstand ?? true, role: options?.role });
}

/** Lets a service take only requests with HTTP Basic credentials. */
export function requireBasicAuth(options: Accounts): SecurityMeasure {
  check('requireBasicAuth', options, rules.ACCOUNT_RULES);
  return measure('requireBasicAuth', checkedAccounts('requireBasicAuth', options));
}

/** Lets a service take only requests with a UsernameToken. */
export function requireUsernameToken(options: rules.RequireTokenOptions): SecurityMeasure {
  check('requireUsernameToken', options, rules.REQUIRE_TOKEN_RULES);
  const accounts = checkedAccounts('requireUsernameToken', options);
  if (options.digest && accounts.verify) throw usageError('a digest can only be checked with the option "users"');
  return measure('requireUsernameToken', { ...accounts, ...freshnessOf(options), digest: options.digest ?? false });
}

/** Lets a service take only requests, or a proxy only replies, that a trusted certificate has signed. */
export function requireSignature(options: rules.RequireSignatureOptions): SecurityMeasure {
  check('requireSignature', options, rules.REQUIRE_SIGNATURE_RULES, 'trust');
  const trust = [options.trust].flat().flatMap((pem) => readCertificates(pem, 'trust'));
  const { accept, allow = [], signed, clockOffset = 0 } = options;
  checkTimestampChoice('signed', signed, options.timestamp);
  const { timestamp = signed?.includes('Timestamp') ?? true, unsignedHeaders = signed ? 'accept' : 'refuse' } = options;
  return measure('requireSignature', {
    ...freshnessOf(options),
    trust,
    accept,
    allow,
    signed,
    timestamp,
    clockOffset,
    unsignedHeaders,
  });
}

/** Lets a service take only requests, or a proxy only replies, whose Body is encrypted for this key. */
export function requireEncryption(options: rules.RequireEncryptionOptions): SecurityMeasure {
  check('requireEncryption', options, rules.REQUIRE_ENCRYPTION_RULES);
  const key = readKey('requireEncryption', options);
  if (key.asymmetricKeyType !== 'rsa') throw usageError('requireEncryption needs an RSA key');
  return measure('requireEncryption', { key, allow: options.allow ?? [] });
}
