// The options by which a user gives a private key, wherever one is taken.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { usageError } from '../support/errors.js';
import { A_STRING, type OptionRules } from '../support/options.js';
import { PEM, type Pem, readCertificates, readPrivateKey } from './pem.js';

export interface KeyOptions {
  /** The private key. */
  readonly key?: Pem | undefined;
  /** Opens an encrypted key. By default there is none. */
  readonly passphrase?: string | undefined;
}

export interface KeyPairOptions extends KeyOptions {
  /** The key's certificate, and any of its authorities'. */
  readonly certificate?: Pem | undefined;
}

export const KEY_RULES: OptionRules<KeyOptions> = { key: PEM, passphrase: A_STRING };
export const KEY_PAIR_RULES: OptionRules<KeyPairOptions> = { ...KEY_RULES, certificate: PEM };

export interface KeyPair {
  readonly key: KeyObject;
  readonly certificate: X509Certificate;
  /** The other certificates that came with it. */
  readonly authorities: readonly X509Certificate[];
}

export const hasKey = ({ key }: KeyOptions): boolean => key !== undefined;

/** @param taker The function whose options these are. */
export function readKey(taker: string, { key, passphrase }: KeyOptions): KeyObject {
  if (key === undefined) throw usageError(`${taker} needs the option "key"`);
  return readPrivateKey(key, passphrase);
}

export function readKeyPair(taker: string, options: KeyPairOptions): KeyPair {
  if (hasKey(options) && options.certificate === undefined) throw usageError(`${taker} needs the option "certificate"`);
  const key = readKey(taker, options);
  const all = readCertificates(options.certificate ?? '', 'certificate');
  const certificate = all.find((each) => each.checkPrivateKey(key));
  if (!certificate) throw usageError(`the key of ${taker} does not belong to its certificate`);
  return { key, certificate, authorities: all.filter((each) => each !== certificate) };
}
