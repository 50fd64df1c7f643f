import type { X509Certificate } from 'node:crypto';
import { ASSEMBLE, type SecurityMeasure } from '../envelope/protection.js';
import { sharedByCopies } from '../support/copies.js';
import { usageError } from '../support/errors.js';
import { isRecord } from '../support/objects.js';
import { A_BOOLEAN, checkOptions, type OptionRule } from '../support/options.js';
import { IDENTITY } from '../transport/cookies.js';
import { fingerprint } from '../transport/fingerprint.js';
import { SIGNATURES } from './algorithms.js';
import { protectCaller } from './caller.js';
import { Guard } from './guard.js';
import { type KeyReference, subjectKeyIdentifierOf } from './key-reference.js';
import { DEFAULT_NONCES } from './nonces.js';
import * as rules from './options.js';
import { readCertificates, readPrivateKey } from './pem.js';
import { type Accounts, DEFAULT_LIFETIME, type Freshness, type Settings } from './settings.js';

/** Kept apart from the measures, so that logging one shows no secret. */
const held = sharedByCopies('measures', () => new WeakMap<SecurityMeasure, Settings>());

function merge(measures: readonly SecurityMeasure[]): Settings {
  const kinds = measures.map(({ kind }) => kind);
  const twice = kinds.find((kind, index) => kinds.indexOf(kind) !== index);
  if (twice) throw usageError(`the option "security" has ${twice} twice`);
  if (!measures.every((each) => held.has(each)))
    throw usageError('the option "security" mixes measures from two copies of Castile');
  return Object.assign({}, ...measures.map((each) => held.get(each)));
}

const ASSEMBLY: SecurityMeasure[typeof ASSEMBLE] = {
  forCaller: (measures) => protectCaller(merge(measures)),
  forService: (measures) => new Guard(merge(measures)),
};

/** @param identity The credentials by which it says who the caller is, if it does. */
function measure<Kind extends keyof Settings>(
  kind: Kind,
  settings: Required<Settings>[Kind],
  identity?: readonly unknown[],
): SecurityMeasure {
  const created = { kind, [ASSEMBLE]: ASSEMBLY };
  if (identity) Object.defineProperty(created, IDENTITY, { value: fingerprint(kind, ...identity) });
  held.set(created, { [kind]: settings });
  return created;
}

/** A wrong value of one of these may well be a secret, so no message repeats it. */
const SECRET_OPTIONS = ['passphrase', 'key', 'users', 'verify', 'nonces'];

function check(
  name: string,
  options: object,
  optionRules: Readonly<Record<string, OptionRule>>,
  ...required: string[]
): void {
  const given: unknown = options ?? {};
  if (!isRecord(given)) throw usageError(`${name} takes an object of options`);
  for (const option of SECRET_OPTIONS) {
    const expected = given[option] === undefined ? undefined : optionRules[option]?.(given[option]);
    if (expected) throw usageError(`the option "${option}" must be ${expected}`);
  }
  checkOptions(given, optionRules);
  const missing = required.find((option) => given[option] === undefined);
  if (missing !== undefined) throw usageError(`${name} needs the option "${missing}"`);
}

function checkedReference(kind: KeyReference, certificate: X509Certificate | undefined): KeyReference {
  if (kind === 'subjectKeyIdentifier' && !(certificate && subjectKeyIdentifierOf(certificate)))
    throw usageError("keyReference: 'subjectKeyIdentifier' needs a certificate that has one");
  return kind;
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

function freshnessOf(options: rules.RequireTokenOptions | rules.RequireSignatureOptions): Freshness {
  const { maxAge = DEFAULT_LIFETIME, clockSkew = 60_000, nonces = DEFAULT_NONCES } = options;
  return { maxAge, clockSkew, nonces };
}

/** Sends a name and a password with each request. */
export function usernameToken(options: rules.UsernameTokenOptions): SecurityMeasure {
  check('usernameToken', options, rules.USERNAME_TOKEN_RULES, 'username', 'password');
  const { username, password, digest = false, nonce = true } = options;
  if (!rules.isUsablePassword(options))
    throw usageError('the option "password" must be text that XML can carry, or for a digest, bytes');
  if (digest && !nonce) throw usageError('a password digest needs a nonce');
  return measure('usernameToken', { username, password, digest, nonce }, [username, password]);
}

/** Sends a Timestamp that expires after `lifetime` milliseconds. The default is five minutes. */
export function timestamp(options: { readonly lifetime?: number | undefined } = {}): SecurityMeasure {
  check('timestamp', options, { lifetime: rules.MILLISECONDS });
  return measure('timestamp', { lifetime: options.lifetime ?? DEFAULT_LIFETIME });
}

/** Signs what is sent: the Body, a Timestamp and the headers. */
export function x509Signature(options: rules.SignatureOptions): SecurityMeasure {
  check('x509Signature', options, rules.SIGNATURE_RULES, 'key', 'certificate');
  const key = readPrivateKey(options.key, options.passphrase);
  const certificate = readCertificates(options.certificate, 'certificate').find((each) => each.checkPrivateKey(key));
  if (!certificate) throw usageError('the key of x509Signature does not belong to its certificate');
  const {
    algorithm = key.asymmetricKeyType === 'ec' ? 'ecdsa-sha256' : 'rsa-sha256',
    headers = 'all',
    timestamp = true,
  } = options;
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
      timestamp,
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
  return measure('x509Encryption', { certificate, algorithm, keyTransport, keyReference });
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
  const { accept, allow = [], timestamp = true, unsignedHeaders = 'refuse' } = options;
  return measure('requireSignature', { ...freshnessOf(options), trust, accept, allow, timestamp, unsignedHeaders });
}

/** Lets a service take only requests, or a proxy only replies, whose Body is encrypted for this key. */
export function requireEncryption(options: rules.RequireEncryptionOptions): SecurityMeasure {
  check('requireEncryption', options, rules.REQUIRE_ENCRYPTION_RULES, 'key');
  const key = readPrivateKey(options.key, options.passphrase);
  if (key.asymmetricKeyType !== 'rsa') throw usageError('requireEncryption needs an RSA key');
  return measure('requireEncryption', { key, allow: options.allow ?? [] });
}
