import type { KeyObject } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import { DS, XENC, XENC11 } from './names.js';

const MORE = 'http://www.w3.org/2001/04/xmldsig-more#';

export const DIGESTS = {
  sha256: { uri: `${XENC}sha256` },
  sha384: { uri: `${MORE}sha384` },
  sha512: { uri: `${XENC}sha512` },
  sha1: { uri: `${DS}sha1` },
} as const;

export const SIGNATURES = {
  'rsa-sha256': { uri: `${MORE}rsa-sha256`, keyType: 'rsa', hash: 'sha256' },
  'rsa-sha384': { uri: `${MORE}rsa-sha384`, keyType: 'rsa', hash: 'sha384' },
  'rsa-sha512': { uri: `${MORE}rsa-sha512`, keyType: 'rsa', hash: 'sha512' },
  'ecdsa-sha256': { uri: `${MORE}ecdsa-sha256`, keyType: 'ec', hash: 'sha256' },
  'ecdsa-sha384': { uri: `${MORE}ecdsa-sha384`, keyType: 'ec', hash: 'sha384' },
  'ecdsa-sha512': { uri: `${MORE}ecdsa-sha512`, keyType: 'ec', hash: 'sha512' },
  'rsa-sha1': { uri: `${DS}rsa-sha1`, keyType: 'rsa', hash: 'sha1' },
} as const;

/** Signatures with a key that both sides know. */
export const MACS = {
  'hmac-sha256': { uri: `${MORE}hmac-sha256`, hash: 'sha256' },
  'hmac-sha384': { uri: `${MORE}hmac-sha384`, hash: 'sha384' },
  'hmac-sha512': { uri: `${MORE}hmac-sha512`, hash: 'sha512' },
  'hmac-sha1': { uri: `${DS}hmac-sha1`, hash: 'sha1' },
} as const;

export const CIPHERS = {
  'aes256-gcm': { uri: `${XENC11}aes256-gcm`, mode: 'gcm', cipher: 'aes-256-gcm', keyBytes: 32, ivBytes: 12 },
  'aes192-gcm': { uri: `${XENC11}aes192-gcm`, mode: 'gcm', cipher: 'aes-192-gcm', keyBytes: 24, ivBytes: 12 },
  'aes128-gcm': { uri: `${XENC11}aes128-gcm`, mode: 'gcm', cipher: 'aes-128-gcm', keyBytes: 16, ivBytes: 12 },
  'aes256-cbc': { uri: `${XENC}aes256-cbc`, mode: 'cbc', cipher: 'aes-256-cbc', keyBytes: 32, ivBytes: 16 },
  'aes192-cbc': { uri: `${XENC}aes192-cbc`, mode: 'cbc', cipher: 'aes-192-cbc', keyBytes: 24, ivBytes: 16 },
  'aes128-cbc': { uri: `${XENC}aes128-cbc`, mode: 'cbc', cipher: 'aes-128-cbc', keyBytes: 16, ivBytes: 16 },
  'tripledes-cbc': { uri: `${XENC}tripledes-cbc`, mode: 'cbc', cipher: 'des-ede3-cbc', keyBytes: 24, ivBytes: 8 },
} as const;

/** `hash` and `mask` are the two hashes of OAEP. `rsa-1_5` is decrypted only where `allow` names it. */
export const KEY_TRANSPORTS = {
  'rsa-oaep': { uri: `${XENC}rsa-oaep-mgf1p`, hash: 'sha1', mask: 'sha1' },
  'rsa-oaep-sha256': { uri: `${XENC11}rsa-oaep`, hash: 'sha256', mask: 'sha256' },
  'rsa-oaep-sha256-mgf1sha1': { uri: `${XENC}rsa-oaep-mgf1p`, hash: 'sha256', mask: 'sha1' },
  'rsa-1_5': { uri: `${XENC}rsa-1_5`, hash: undefined, mask: undefined },
} as const;

export type DigestName = keyof typeof DIGESTS;
export type SignatureName = keyof typeof SIGNATURES;
export type MacName = keyof typeof MACS;
export type CipherName = keyof typeof CIPHERS;
export type KeyTransportName = keyof typeof KEY_TRANSPORTS;

export const isMac = (algorithm: string): algorithm is MacName => Object.hasOwn(MACS, algorithm);

/** Accepted only where they are asked for by name. `rsa-1024` stands for any key shorter than 2048 bits. */
export const WEAK_IN_SIGNATURES = ['rsa-sha1', 'sha1', 'rsa-1024'] as const;
export const WEAK_CIPHERS = ['aes256-cbc', 'aes192-cbc', 'aes128-cbc'] as const;
/** A service takes neither. A proxy does where its policy demands one, and the user allows it. */
export const WEAK_BY_POLICY = ['tripledes-cbc', 'rsa-1_5'] as const;
const WEAK: readonly string[] = [...WEAK_IN_SIGNATURES, ...WEAK_CIPHERS];

export const isWeak = (name: string): boolean => [...WEAK, ...WEAK_BY_POLICY].includes(name);

export function checkStrength(name: string, allowed: readonly string[]): void {
  if (WEAK.includes(name) && !allowed.includes(name))
    throw untrusted(`it uses ${name}, which is weak; name that in the option allow to accept it`);
}

/** The name of the algorithm that a message uses. It refuses one that is unknown, or weak and not allowed. */
export function algorithmAt<Name extends string>(
  table: Readonly<Record<Name, { readonly uri: string }>>,
  uri: string | undefined,
  allowed: readonly string[],
): Name {
  const name = (Object.keys(table) as Name[]).find((candidate) => table[candidate].uri === uri);
  if (name === undefined) throw untrusted(`it uses the algorithm ${quote(uri ?? '')}, which is not supported`);
  checkStrength(name, allowed);
  return name;
}

export const usualAlgorithm = ({ asymmetricKeyType }: KeyObject): SignatureName =>
  asymmetricKeyType === 'ec' ? 'ecdsa-sha256' : 'rsa-sha256';
