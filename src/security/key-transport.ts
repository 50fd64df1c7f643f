// Carries a secret key under an RSA key.
import { constants, privateDecrypt, publicEncrypt, randomBytes, type X509Certificate } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import { algorithmAt, DIGESTS, KEY_TRANSPORTS, type KeyTransportName } from './algorithms.js';
import { DS, XENC, XENC11 } from './names.js';
import type { SecurityElement } from './security-element.js';
import type { Decryptor } from './settings.js';

/** `method` is the `xenc:EncryptionMethod` element that describes `wrapped`. */
export function wrapKey(
  key: Buffer,
  transport: KeyTransportName,
  { publicKey }: X509Certificate,
): { method: string; wrapped: Buffer } {
  const { uri, hash } = KEY_TRANSPORTS[transport];
  const padding = hash
    ? { padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: hash }
    : { padding: constants.RSA_PKCS1_PADDING };
  const parameters =
    hash === 'sha256'
      ? `<ds:DigestMethod xmlns:ds="${DS}" Algorithm="${DIGESTS.sha256.uri}"/><xenc11:MGF xmlns:xenc11="${XENC11}" Algorithm="${XENC11}mgf1sha256"/>`
      : '';
  return {
    method: `<xenc:EncryptionMethod Algorithm="${uri}">${parameters}</xenc:EncryptionMethod>`,
    wrapped: publicEncrypt({ key: publicKey, ...padding }, key),
  };
}

/** A key that does not unwrap gives a random one, so that the message fails later and like any other. */
export function unwrapKey(encryptedKey: SecurityElement, { key }: Decryptor): Buffer {
  const method = encryptedKey.one(XENC, 'EncryptionMethod');
  const transport = algorithmAt(KEY_TRANSPORTS, method.attribute('Algorithm'), []);
  if (transport === 'rsa-1_5') throw untrusted('it uses rsa-1_5, which cannot be decrypted safely');
  const digest = method.optional(DS, 'DigestMethod')?.attribute('Algorithm');
  const oaepHash = digest === undefined ? 'sha1' : algorithmAt(DIGESTS, digest, ['sha1']);
  const mask = method.optional(XENC11, 'MGF')?.attribute('Algorithm') ?? `${XENC11}mgf1sha1`;
  if (mask !== `${XENC11}mgf1${oaepHash}`)
    throw untrusted(`it uses RSA-OAEP with ${oaepHash} and the mask ${quote(mask)}; Node needs one hash for both`);
  const oaepLabel = method.optional(XENC, 'OAEPparams')?.bytes;
  const wrapped = encryptedKey.one(XENC, 'CipherData').one(XENC, 'CipherValue').bytes;
  try {
    return privateDecrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash, oaepLabel }, wrapped);
  } catch {
    return randomBytes(32);
  }
}
