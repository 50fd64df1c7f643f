// Tokens that stand for a key which both sides know.
import { createSecretKey, randomBytes, type X509Certificate } from 'node:crypto';
import type { KeyTransportName } from '../algorithms.js';
import { DEFAULT_LABEL, pSha1 } from '../derive.js';
import { cipherData } from '../encrypt.js';
import { newId } from '../ids.js';
import { wrapKey } from '../key-transport.js';
import { DS, SECURITY_11, TRUST_VERSIONS, type TrustVersion, WSU, XENC } from '../names.js';
import { type CertificateUse, certificateToken } from './certificate.js';
import { directReference, type KeyToken, tokenReference } from './token.js';

export interface Recipient extends CertificateUse {
  readonly certificate: X509Certificate;

  readonly keyTransport: KeyTransportName;
}

/** A new key of this many bytes, which only the recipient can read. */
export function encryptedKeyToken({ certificate, keyTransport, ...use }: Recipient, length: number): KeyToken {
  const secret = randomBytes(length);
  const id = newId('EK');
  const base = certificateToken(certificate, use);
  const { method, wrapped } = wrapKey(secret, keyTransport, certificate);
  const keyInfo = `<ds:KeyInfo xmlns:ds="${DS}">${base.reference}</ds:KeyInfo>`;
  const type = `${SECURITY_11}#EncryptedKey`;
  return {
    name: 'EncryptedKey',
    xml: `<xenc:EncryptedKey xmlns:xenc="${XENC}" Id="${id}">${method}${keyInfo}${cipherData(wrapped)}</xenc:EncryptedKey>`,
    id,
    reference: tokenReference(directReference(`#${id}`, type), type),
    key: createSecretKey(secret),
    base,
  };
}

export const DERIVED_KEY = 'DerivedKeyToken';

/** A key of this many bytes, made from another token's for one use. */
export function derivedKeyToken(base: KeyToken, length: number, version: TrustVersion): KeyToken {
  const { conversation } = TRUST_VERSIONS[version];
  const nonce = randomBytes(16);
  const id = newId('DK');
  const fields = `<wsc:Offset>0</wsc:Offset><wsc:Length>${length}</wsc:Length><wsc:Nonce>${nonce.toString('base64')}</wsc:Nonce>`;
  return {
    name: DERIVED_KEY,
    xml: `<wsc:DerivedKeyToken xmlns:wsc="${conversation}" xmlns:wsu="${WSU}" wsu:Id="${id}">${base.reference}${fields}</wsc:DerivedKeyToken>`,
    id,
    reference: tokenReference(directReference(`#${id}`, `${conversation}/dk`)),
    key: createSecretKey(pSha1(base.key.export(), Buffer.concat([Buffer.from(DEFAULT_LABEL), nonce]), length)),
    base,
  };
}
