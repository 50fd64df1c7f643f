// SAML and other issued tokens: the forms in which a user gives one, and the measure that carries it.
import { createSecretKey, type KeyObject } from 'node:crypto';
import type { SecurityMeasure } from '../envelope/protection.js';
import { usageError } from '../support/errors.js';
import { isRecord } from '../support/objects.js';
import { A_STRING, type OptionRules, oneOf, rule, withoutUndefined } from '../support/options.js';
import { isBytes, isDate } from '../support/realm.js';
import {
  DIGESTS,
  type DigestName,
  isMac,
  MACS,
  type MacName,
  SIGNATURES,
  type SignatureName,
  usualAlgorithm,
} from './algorithms.js';
import { hasKey, KEY_RULES, type KeyOptions, readKey } from './keys.js';
import { check, measure } from './measure.js';
import { PART_NAMES } from './options.js';
import { isPem } from './pem.js';
import { type Issued, readIssued } from './tokens/issued.js';

/** A token as its issuer gave it. `requestToken` returns one. */
export interface IssuedToken {
  /** The XML of a SAML assertion, or of an encrypted one. */
  readonly token: string | Uint8Array;
  /** What proves that the token is ours: the bytes of a secret key, or a private key in PEM. A bearer token has none. */
  readonly key?: string | Uint8Array | undefined;
  /** By default, what the assertion says. */
  readonly expires?: Date | undefined;
  /** The `SecurityTokenReference` by which a message that holds the token names it. By default, the assertion's id. */
  readonly reference?: string | undefined;
  /** The same for a message that does not hold it. */
  readonly unattachedReference?: string | undefined;
}

export interface IssuedTokenOptions extends Omit<IssuedToken, 'token'>, Omit<KeyOptions, 'key'> {
  /** The token's XML, or all that `requestToken` returned. */
  readonly token: IssuedToken['token'] | IssuedToken;
  /** The default is `hmac-sha256` for a secret key, and else as in `x509Signature`. */
  readonly algorithm?: SignatureName | MacName | undefined;
  /** The default is the hash of `algorithm`. */
  readonly digest?: DigestName | undefined;
  /** What the key signs, as in `x509Signature`. Beside that measure, it signs that one's signature by default. */
  readonly sign?: readonly string[] | undefined;
}

export const ISSUED_RULES: OptionRules<IssuedToken> = {
  token: rule('the XML of a token, as text or bytes', isPem),
  key: rule('the bytes of a secret key, or a private key in PEM', isPem),
  expires: rule('a Date', isDate),
  reference: A_STRING,
  unattachedReference: A_STRING,
};

const RULES: OptionRules<IssuedTokenOptions> = {
  ...KEY_RULES,
  ...ISSUED_RULES,
  algorithm: oneOf(...Object.keys(SIGNATURES), ...Object.keys(MACS)),
  digest: oneOf(...Object.keys(DIGESTS)),
  sign: PART_NAMES,
};

/** No private key is this short. */
const LONGEST_SECRET = 64;
const SHORTEST_SECRET = 16;

function proofKeyOf(taker: string, options: KeyOptions): KeyObject | undefined {
  const { key } = options;
  if (!isBytes(key) || key.length > LONGEST_SECRET) return hasKey(options) ? readKey(taker, options) : undefined;
  if (key.length < SHORTEST_SECRET) throw usageError(`the secret key of a token has at least ${SHORTEST_SECRET} bytes`);
  return createSecretKey(key);
}

/** @param ownKey Proves a token that has no key of its own. */
export function readGivenToken(given: unknown, ownKey: KeyObject | undefined): Issued {
  const options = (isRecord(given) && !isBytes(given) ? given : { token: given }) as unknown as IssuedToken;
  check('the option token', options, ISSUED_RULES, 'token');
  const issued = readIssued(options.token, proofKeyOf('the option token', options), options);
  return { ...issued, key: issued.key ?? ownKey };
}

/** Sends a SAML assertion, byte for byte. With its key, it also signs, to prove that the token is the caller's. */
export function issuedToken(options: IssuedTokenOptions): SecurityMeasure {
  const inner = isRecord(options?.token) && !isBytes(options.token) ? withoutUndefined(options.token) : {};
  const flat = { ...options, ...inner } as IssuedTokenOptions & IssuedToken;
  check('issuedToken', flat, RULES, 'token');
  const key = proofKeyOf('issuedToken', flat);
  const issued = readIssued(flat.token, key, flat);
  const { algorithm = key && (key.type === 'secret' ? 'hmac-sha256' : usualAlgorithm(key)), sign } = flat;
  if (!key && (algorithm ?? sign)) throw usageError('issuedToken can sign only with the option "key", or "pfx"');
  const { hash, keyType } =
    algorithm && !isMac(algorithm)
      ? SIGNATURES[algorithm]
      : { ...MACS[algorithm ?? 'hmac-sha256'], keyType: undefined };
  if (key && keyType !== key.asymmetricKeyType)
    throw usageError(`${algorithm} cannot sign with a key of the type ${key.asymmetricKeyType ?? 'secret'}`);
  return measure('issuedToken', { issued, algorithm, digest: flat.digest ?? hash, sign }, [issued.xml]);
}
