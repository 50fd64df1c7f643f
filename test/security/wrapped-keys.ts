import { unwrapKey } from '../../src/security/key-transport.js';
import { DS, XENC, XENC11 } from '../../src/security/names.js';
import { SecurityElement } from '../../src/security/security-element.js';
import { XmlReader } from '../../src/xml/reader.js';
import { bank } from './parties.js';

const DIGEST_URIS = {
  sha1: `${DS}sha1`,
  sha256: `${XENC}sha256`,
  sha384: `${XENC}sha384`,
  sha512: `${XENC}sha512`,
};

export const HASH_PAIRS = Object.keys(DIGEST_URIS).flatMap((digest) =>
  ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'].map((mask) => [digest, mask]),
);

export const PKCS1 = `<xenc:EncryptionMethod Algorithm="${XENC}rsa-1_5"/>`;

export const oaep = (digest: string, mask: string, label = '') =>
  `<xenc:EncryptionMethod Algorithm="${XENC11}rsa-oaep"><xenc:OAEPparams>${btoa(label)}</xenc:OAEPparams>` +
  `<DigestMethod xmlns="${DS}" Algorithm="${DIGEST_URIS[digest]}"/>` +
  `<MGF xmlns="${XENC11}" Algorithm="${XENC11}mgf1${mask}"/></xenc:EncryptionMethod>`;

/** What the bank makes of an `EncryptedKey`. */
export function unwrapped(method: string, wrapped: Buffer, { allow = ['rsa-1_5'], keyBytes } = {}) {
  const value = `<xenc:CipherData><xenc:CipherValue>${wrapped.toString('base64')}</xenc:CipherValue></xenc:CipherData>`;
  const reader = new XmlReader(`<xenc:EncryptedKey xmlns:xenc="${XENC}">${method}${value}</xenc:EncryptedKey>`);
  reader.readRoot();
  return unwrapKey(new SecurityElement(reader), { key: bank.privateKey, allow }, keyBytes);
}
