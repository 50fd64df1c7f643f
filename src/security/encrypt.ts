import { createCipheriv, randomBytes } from 'node:crypto';
import { CIPHERS, type CipherName } from './algorithms.js';
import { DS, XENC } from './names.js';

export const cipherData = (bytes: Buffer): string =>
  `<xenc:CipherData><xenc:CipherValue>${bytes.toString('base64')}</xenc:CipherValue></xenc:CipherData>`;

function encryptText(text: string, algorithm: CipherName, secret: Buffer): Buffer {
  const method = CIPHERS[algorithm];
  const key = secret.subarray(0, method.keyBytes);
  const iv = randomBytes(method.ivBytes);
  if (method.mode === 'cbc') {
    const cipher = createCipheriv(method.cipher, key, iv);
    return Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final()]);
  }
  const cipher = createCipheriv(method.cipher, key, iv);
  return Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
}

export interface Cipher {
  readonly algorithm: CipherName;
  readonly secret: Buffer;
  /** Names the key. */
  readonly reference: string;
}

/** An `EncryptedData` that stands for a whole element, or for the content of one. */
export function encryptedData(
  xml: string,
  type: 'Element' | 'Content',
  id: string,
  { algorithm, secret, reference }: Cipher,
): string {
  return (
    `<xenc:EncryptedData xmlns:xenc="${XENC}" Id="${id}" Type="${XENC}${type}">` +
    `<xenc:EncryptionMethod Algorithm="${CIPHERS[algorithm].uri}"/><ds:KeyInfo xmlns:ds="${DS}">${reference}</ds:KeyInfo>` +
    `${cipherData(encryptText(xml, algorithm, secret))}</xenc:EncryptedData>`
  );
}

export function referenceList(ids: readonly string[]): string {
  const references = ids.map((id) => `<xenc:DataReference URI="#${id}"/>`);
  return `<xenc:ReferenceList xmlns:xenc="${XENC}">${references.join('')}</xenc:ReferenceList>`;
}
