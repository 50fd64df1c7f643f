// The options by which a user gives a private key, wherever one is taken.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { usageError } from '../support/errors.js';
import { A_STRING, type OptionRules, rule } from '../support/options.js';
import { isPfx, PFX_FORMS, type Pfx } from '../support/pkcs12/forms.js';
import { issuersOf, type KeyStore, readPkcs12 } from '../support/pkcs12/read.js';
import { subjectOf } from './certificate-fields.js';
import { PEM, type Pem, readCertificates, readPrivateKey } from './pem.js';

export interface KeyOptions {
  /** The private key. */
  readonly key?: Pem | undefined;
  /** In place of `key`: a PKCS #12 file (.pfx, .p12) with the key and its certificates, as bytes or as base64. */
  readonly pfx?: Pfx | undefined;
  /** Opens `pfx`, or an encrypted key. By default there is none. */
  readonly passphrase?: string | undefined;
}

export interface KeyPairOptions extends KeyOptions {
  /** The key's certificate, and any of its authorities'. By default, those in `pfx`. */
  readonly certificate?: Pem | undefined;
}

export const KEY_RULES: OptionRules<KeyOptions> = { key: PEM, pfx: rule(PFX_FORMS, isPfx), passphrase: A_STRING };
export const KEY_PAIR_RULES: OptionRules<KeyPairOptions> = { ...KEY_RULES, certificate: PEM };

export interface KeyPair {
  readonly key: KeyObject;
  readonly certificate: X509Certificate;
  /** Those of the certificates that came with it which are its chain: its issuer first, then that one's. */
  readonly authorities: readonly X509Certificate[];
}

export const hasKey = ({ key, pfx }: KeyOptions): boolean => key !== undefined || pfx !== undefined;

function readStore(taker: string, { key, pfx, passphrase }: KeyOptions): KeyStore {
  if (key !== undefined && pfx !== undefined) throw usageError(`${taker} takes the option "key" or "pfx", not both`);
  if (pfx !== undefined) return readPkcs12(pfx, passphrase);
  if (key === undefined) throw usageError(`${taker} needs the option "key", or "pfx"`);
  return { keys: [readPrivateKey(key, passphrase)], certificates: [] };
}

/** @param taker The function whose options these are. */
export function readKey(taker: string, options: KeyOptions): KeyObject {
  const { keys } = readStore(taker, options);
  if (keys.length > 1)
    throw usageError(`the option "pfx" holds ${keys.length} keys; export the one for ${taker} alone`);
  return keys[0];
}

/** Of several keys in `pfx`, `certificate` chooses one. */
export function readKeyPair(taker: string, options: KeyPairOptions): KeyPair {
  const { keys, certificates } = readStore(taker, options);
  const candidates =
    options.certificate === undefined ? certificates : readCertificates(options.certificate, 'certificate');
  if (candidates.length === 0) throw usageError(`${taker} needs the option "certificate"`);
  const pairs = keys.flatMap((key) => {
    const certificate = candidates.find((each) => each.checkPrivateKey(key));
    return certificate ? { key, certificate } : [];
  });
  const [pair] = pairs;
  if (!pair) throw usageError(`the key of ${taker} does not belong to its certificate`);
  if (pairs.length > 1) {
    const subjects = pairs.map(({ certificate }) => subjectOf(certificate)).join('; ');
    throw usageError(
      `the option "pfx" holds ${pairs.length} keys (${subjects}); choose one with the option "certificate"`,
    );
  }
  return { ...pair, authorities: issuersOf(pair.certificate, [...candidates, ...certificates]) };
}

/** For a taker to whom the key and its certificate are both optional. */
export function readOwnKey(taker: string, options: KeyPairOptions): Partial<KeyPair> {
  if (options.certificate !== undefined || options.pfx !== undefined) return readKeyPair(taker, options);
  return hasKey(options) ? { key: readKey(taker, options) } : {};
}
