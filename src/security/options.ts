// The options of the functions in measures.ts, and the rules that they are checked by.

import type { X509Certificate } from 'node:crypto';
import { isObject, isTable } from '../support/objects.js';
import { A_BOOLEAN, A_FUNCTION, type OptionRule, type OptionRules, oneOf, rule } from '../support/options.js';
import { listOf } from '../support/wording.js';
import { findForbiddenCharacter } from '../xml/escape.js';
import { isNcName, parseName } from '../xml/names.js';
import {
  CIPHERS,
  type CipherName,
  DIGESTS,
  type DigestName,
  KEY_TRANSPORTS,
  type KeyTransportName,
  SIGNATURES,
  type SignatureName,
  WEAK_CIPHERS,
  WEAK_IN_SIGNATURES,
} from './algorithms.js';
import { KEY_REFERENCES, type KeyReference } from './key-reference.js';
import { KEY_PAIR_RULES, KEY_RULES, type KeyOptions, type KeyPairOptions } from './keys.js';
import { isPem, PEM, type Pem } from './pem.js';
import type { Accounts, Freshness } from './settings.js';

export type FreshnessOptions = { readonly [Name in keyof Freshness]?: Freshness[Name] | undefined };

const isText = (value: unknown): boolean => typeof value === 'string' && findForbiddenCharacter(value) < 0;

export const TEXT = rule('text that XML can carry', isText);
export const CERTIFICATES = rule(
  'certificates in PEM',
  (value) => [value].flat().length > 0 && [value].flat().every(isPem),
);
export const MILLISECONDS = rule(
  'milliseconds, up to a year',
  (value) => typeof value === 'number' && value >= 0 && value < 32e9,
);

export function someOf(choices: readonly string[]): OptionRule {
  const names = listOf(
    choices.map((choice) => `'${choice}'`),
    'and',
  );
  return rule(
    `an array of some of ${names}`,
    (value) => Array.isArray(value) && value.every((item) => choices.includes(item)),
  );
}

export const CLOCK_OFFSET = rule(
  'milliseconds, up to a century either way',
  (value) => typeof value === 'number' && Math.abs(value) < 32e11,
);
export const PART_NAMES = rule(
  "an array of some of 'Body', 'Timestamp', 'Token' and the names of headers",
  (value) =>
    Array.isArray(value) &&
    value.length > 0 &&
    value.every((name) => typeof name === 'string' && isNcName(parseName(name).name)),
);

export interface ClockOptions {
  /** Milliseconds by which the peer's clock is ahead of ours. They are added to the times that are written. The default is 0. */
  readonly clockOffset?: number | undefined;
}

export interface UsernameTokenOptions extends ClockOptions {
  readonly username: string;
  /** Bytes are for a service that takes the digest over a hash of the password. */
  readonly password: string | Uint8Array;
  /** Sends a digest in place of the password. */
  readonly digest?: boolean | undefined;
  /** With `false`, a password in the clear goes without a nonce and a creation time. */
  readonly nonce?: boolean | undefined;
}

export const USERNAME_TOKEN_RULES: OptionRules<UsernameTokenOptions> = {
  username: TEXT,
  // Its own message must not repeat a password.
  password: () => undefined,
  digest: A_BOOLEAN,
  nonce: A_BOOLEAN,
  clockOffset: CLOCK_OFFSET,
};

export const isUsablePassword = ({ password, digest }: UsernameTokenOptions): boolean =>
  digest ? isPem(password) : isText(password);

export interface SignatureOptions extends KeyPairOptions, ClockOptions {
  /** The default is `rsa-sha256`, or `ecdsa-sha256` for such a key. */
  readonly algorithm?: SignatureName | undefined;
  /** The default is the hash of `algorithm`. */
  readonly digest?: DigestName | undefined;
  /** How the message names the certificate. The default is `token`, which carries it. */
  readonly keyReference?: KeyReference | undefined;
  /** Which headers are signed beside the Body and the Timestamp. The default is `all`. */
  readonly headers?: 'all' | 'addressing' | 'none' | undefined;
  /** Signs just these, in place of the Body, the Timestamp and `headers`: `Body`, `Timestamp`, `Token`, or headers by name. */
  readonly sign?: readonly string[] | undefined;
  /** With `false`, no Timestamp is added. */
  readonly timestamp?: boolean | undefined;
}

export const SIGNATURE_RULES: OptionRules<SignatureOptions> = {
  ...KEY_PAIR_RULES,
  algorithm: oneOf(...Object.keys(SIGNATURES)),
  digest: oneOf(...Object.keys(DIGESTS)),
  keyReference: oneOf(...KEY_REFERENCES),
  headers: oneOf('all', 'addressing', 'none'),
  sign: PART_NAMES,
  clockOffset: CLOCK_OFFSET,
  timestamp: A_BOOLEAN,
};

export interface EncryptionOptions {
  /** The receiver's. A service may leave it out, and then takes the one that signed the request. */
  readonly certificate?: Pem | undefined;
  /** The default is `aes256-gcm`. */
  readonly algorithm?: CipherName | undefined;
  /** The default is `rsa-oaep`. */
  readonly keyTransport?: KeyTransportName | undefined;
  /** The default is `issuerSerial`. */
  readonly keyReference?: KeyReference | undefined;
}

export const ENCRYPTION_RULES: OptionRules<EncryptionOptions> = {
  certificate: PEM,
  algorithm: oneOf(...Object.keys(CIPHERS)),
  keyTransport: oneOf(...Object.keys(KEY_TRANSPORTS)),
  keyReference: oneOf(...KEY_REFERENCES),
};

export const ACCOUNT_RULES: OptionRules<Accounts> = {
  users: rule(
    'an object of passwords by name, or a function',
    (value) => isTable(value) || typeof value === 'function',
  ),
  verify: A_FUNCTION,
};

export const FRESHNESS_RULES: OptionRules<FreshnessOptions> = {
  maxAge: MILLISECONDS,
  clockSkew: MILLISECONDS,
  nonces: rule(
    'a nonce store, such as redisNonceStore(client)',
    (value) => isObject(value) && typeof value['add'] === 'function' && !(value instanceof Set),
  ),
};

export interface RequireTokenOptions extends Accounts, FreshnessOptions {
  /** With `true`, a password in the clear is refused. */
  readonly digest?: boolean | undefined;
}

export const REQUIRE_TOKEN_RULES: OptionRules<RequireTokenOptions> = {
  ...ACCOUNT_RULES,
  ...FRESHNESS_RULES,
  digest: A_BOOLEAN,
};

export interface RequireSignatureOptions extends FreshnessOptions, ClockOptions {
  /** The signers' certificates, or those of the authorities that issued them. */
  readonly trust: Pem | readonly Pem[];
  /** Narrows the trusted certificates, as by their subject. */
  readonly accept?: ((certificate: X509Certificate) => boolean) | undefined;
  readonly allow?: readonly (typeof WEAK_IN_SIGNATURES)[number][] | undefined;
  /** What a message must have and sign, named as in `sign`. The default is the Body and the Timestamp. */
  readonly signed?: readonly string[] | undefined;
  /** With `false`, a message needs no signed Timestamp. */
  readonly timestamp?: boolean | undefined;
  /** What becomes of a header that the signature does not cover. By default the message is refused, or with `signed`, accepted. */
  readonly unsignedHeaders?: 'refuse' | 'drop' | 'accept' | undefined;
}

export const REQUIRE_SIGNATURE_RULES: OptionRules<RequireSignatureOptions> = {
  ...FRESHNESS_RULES,
  trust: CERTIFICATES,
  accept: A_FUNCTION,
  allow: someOf(WEAK_IN_SIGNATURES),
  signed: PART_NAMES,
  clockOffset: CLOCK_OFFSET,
  timestamp: A_BOOLEAN,
  unsignedHeaders: oneOf('refuse', 'drop', 'accept'),
};

export interface RequireEncryptionOptions extends KeyOptions {
  readonly allow?: readonly (typeof WEAK_CIPHERS)[number][] | undefined;
}

export const REQUIRE_ENCRYPTION_RULES: OptionRules<RequireEncryptionOptions> = {
  ...KEY_RULES,
  allow: someOf(WEAK_CIPHERS),
};
