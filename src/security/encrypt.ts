import { createCipheriv, randomBytes, type X509Certificate } from 'node:crypto';
import { CIPHERS, type CipherName } from './algorithms.js';
import { writeKeyInfo } from './key-reference.js';
import { wrapKey } from './key-transport.js';
import { DS, SECURITY_11, WSSE, WSSE11, XENC } from './names.js';
import type { Encryptor } from './settings.js';
import { newId } from './sign.js';

const cipherData = (bytes: Buffer): string =>
  `<xenc:CipherData><xenc:CipherValue>${bytes.toString('base64')}</xenc:CipherValue></xenc:CipherData>`;

function encryptText(text: string, algorithm: CipherName, key: Buffer): Buffer {
  const method = CIPHERS[algorithm];
  const iv = randomBytes(method.ivBytes);
  if (method.mode === 'cbc') {
    const cipher = createCipheriv(method.cipher, key, iv);
    return Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final()]);
  }
  const cipher = createCipheriv(method.cipher, key, iv);
  return Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
}

/** Encrypts the content of a Body under a new key. `header` carries that key, and `body` replaces the content. */
export function encryptBody(
  content: string,
  { algorithm, keyTransport, keyReference }: Encryptor,
  recipient: X509Certificate,
): { header: string; body: string } {
  const key = randomBytes(CIPHERS[algorithm].keyBytes);
  const [keyId, dataId] = [newId('EK'), newId('ED')];
  const { token, keyInfo } = writeKeyInfo(recipient, keyReference);
  const { method, wrapped } = wrapKey(key, keyTransport, recipient);
  const list = `<xenc:ReferenceList><xenc:DataReference URI="#${dataId}"/></xenc:ReferenceList>`;
  const toKey =
    `<ds:KeyInfo xmlns:ds="${DS}"><wsse:SecurityTokenReference xmlns:wsse="${WSSE}" xmlns:wsse11="${WSSE11}" ` +
    `wsse11:TokenType="${SECURITY_11}#EncryptedKey"><wsse:Reference URI="#${keyId}"/></wsse:SecurityTokenReference></ds:KeyInfo>`;
  return {
    header: `${token}<xenc:EncryptedKey xmlns:xenc="${XENC}" Id="${keyId}">${method}${keyInfo}${cipherData(wrapped)}${list}</xenc:EncryptedKey>`,
    body:
      `<xenc:EncryptedData xmlns:xenc="${XENC}" Id="${dataId}" Type="${XENC}Content">` +
      `<xenc:EncryptionMethod Algorithm="${CIPHERS[algorithm].uri}"/>${toKey}` +
      `${cipherData(encryptText(content, algorithm, key))}</xenc:EncryptedData>`,
  };
}
