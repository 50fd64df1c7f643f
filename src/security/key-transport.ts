// Carries a secret key under an RSA key.
import {
  constants,
  createHash,
  hkdfSync,
  type KeyObject,
  privateDecrypt,
  publicEncrypt,
  randomBytes,
  type X509Certificate,
} from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { algorithmAt, DIGESTS, KEY_TRANSPORTS, type KeyTransportName } from './algorithms.js';
import { DS, XENC, XENC11 } from './names.js';
import { equal, keyOr, type Oaep, padOaep, unpadOaep, unpadPkcs1 } from './rsa-padding.js';
import type { SecurityElement } from './security-element.js';
import type { Decryptor } from './settings.js';

const MASKS = {
  sha1: { uri: `${XENC11}mgf1sha1` },
  sha224: { uri: `${XENC11}mgf1sha224` },
  sha256: { uri: `${XENC11}mgf1sha256` },
  sha384: { uri: `${XENC11}mgf1sha384` },
  sha512: { uri: `${XENC11}mgf1sha512` },
} as const;

const USUAL_KEY_BYTES = 32;

const modulusBytes = (key: KeyObject): number => Math.ceil((key.asymmetricKeyDetails?.modulusLength ?? 0) / 8);

function encryptOaep(secret: Buffer, key: KeyObject, oaep: Oaep): Buffer {
  return oaep.digest === oaep.mask
    ? publicEncrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: oaep.digest }, secret)
    : publicEncrypt({ key, padding: constants.RSA_NO_PADDING }, padOaep(secret, modulusBytes(key), oaep));
}

/** `method` is the `xenc:EncryptionMethod` element that describes `wrapped`. */
export function wrapKey(
  key: Buffer,
  transport: KeyTransportName,
  { publicKey }: X509Certificate,
): { method: string; wrapped: Buffer } {
  const { uri, hash, mask } = KEY_TRANSPORTS[transport];
  // SHA-1 is the default for both.
  const parameters = [
    hash && hash !== 'sha1' ? `<ds:DigestMethod xmlns:ds="${DS}" Algorithm="${DIGESTS[hash].uri}"/>` : '',
    mask && mask !== 'sha1' ? `<xenc11:MGF xmlns:xenc11="${XENC11}" Algorithm="${MASKS[mask].uri}"/>` : '',
  ];
  return {
    method: `<xenc:EncryptionMethod Algorithm="${uri}">${parameters.join('')}</xenc:EncryptionMethod>`,
    wrapped: hash
      ? encryptOaep(key, publicKey, { digest: hash, mask })
      : publicEncrypt({ key: publicKey, padding: constants.RSA_PKCS1_PADDING }, key),
  };
}

function oaepOf(method: SecurityElement): Oaep {
  const digest = method.optional(DS, 'DigestMethod')?.attribute('Algorithm') ?? DIGESTS.sha1.uri;
  const mask = method.optional(XENC11, 'MGF')?.attribute('Algorithm') ?? MASKS.sha1.uri;
  return {
    // XML Encryption has a name of its own for SHA-384.
    digest: digest === `${XENC}sha384` ? 'sha384' : algorithmAt(DIGESTS, digest, ['sha1']),
    mask: algorithmAt(MASKS, mask, ['sha1']),
    label: method.optional(XENC, 'OAEPparams')?.bytes,
  };
}

/** The padded block. This fails only for a number beyond the modulus, which is public, and then gives zeros. */
function decryptRaw(wrapped: Buffer, key: KeyObject): Buffer {
  try {
    return privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, wrapped);
  } catch {
    return Buffer.alloc(modulusBytes(key));
  }
}

function decryptOaep(wrapped: Buffer, key: KeyObject, oaep: Oaep, keyBytes: number | undefined): Buffer {
  const standIn = randomBytes(keyBytes ?? USUAL_KEY_BYTES);
  if (oaep.digest !== oaep.mask) {
    const { block, length, valid } = unpadOaep(decryptRaw(wrapped, key), oaep);
    return keyOr(standIn, { block, length, valid: valid & equal(length, keyBytes ?? length) });
  }
  try {
    const padding = constants.RSA_PKCS1_OAEP_PADDING;
    const secret = privateDecrypt({ key, padding, oaepHash: oaep.digest, oaepLabel: oaep.label }, wrapped);
    return secret.length === (keyBytes ?? secret.length) ? secret : standIn;
  } catch {
    return standIn;
  }
}

/** Implicit rejection: the stand-in is always the same for one ciphertext, so sending that again tells nothing. */
function decryptPkcs1(wrapped: Buffer, key: KeyObject, keyBytes: number | undefined): Buffer {
  const { block, length, valid } = unpadPkcs1(decryptRaw(wrapped, key));
  const secret = key.export({ type: 'pkcs8', format: 'der' });
  // Leading zeros do not change the number, and so must not change the stand-in.
  const salt = createHash('sha256').update(wrapped.toString('hex').replace(/^0+/, '')).digest();
  const size = keyBytes ?? USUAL_KEY_BYTES;
  const standIn = Buffer.from(hkdfSync('sha256', secret, salt, `rsa-1_5 ${size}`, size));
  const fits = (keyBytes === undefined ? [16, 24, 32] : [keyBytes]).reduce((any, each) => any | equal(length, each), 0);
  return keyOr(standIn, { block, length, valid: valid & fits });
}

/**
 * A key that does not unwrap gives an unpredictable one, so that the message fails later and like any other.
 * @param keyBytes The length that the key must have. Give it wherever it is known, so that no length tells of a failure.
 */
export function unwrapKey(encryptedKey: SecurityElement, { key, allow }: Decryptor, keyBytes?: number): Buffer {
  const method = encryptedKey.one(XENC, 'EncryptionMethod');
  const transport = algorithmAt(KEY_TRANSPORTS, method.attribute('Algorithm'), ['rsa-1_5']);
  if (transport === 'rsa-1_5' && !allow.includes(transport))
    throw untrusted('it uses rsa-1_5, which cannot be decrypted safely');
  const wrapped = encryptedKey.one(XENC, 'CipherData').one(XENC, 'CipherValue').bytes;
  return transport === 'rsa-1_5'
    ? decryptPkcs1(wrapped, key, keyBytes)
    : decryptOaep(wrapped, key, oaepOf(method), keyBytes);
}
