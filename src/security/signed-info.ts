// What every XML signature shares, in a security header or inside a document.
import { createHash, createHmac, type KeyObject, sign, verify, type X509Certificate } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import { wordsOf } from '../xml/names.js';
import type { XmlReader } from '../xml/reader.js';
import { isMac, MACS, type MacName, SIGNATURES, type SignatureName } from './algorithms.js';
import { type Canonicalization, canonicalize } from './canonical.js';
import { EXCLUSIVE_C14N, INCLUSIVE_C14N } from './names.js';
import type { SecurityElement } from './security-element.js';
import { checkTrust, type Trust, trustedSigners } from './trust.js';

const MOST_PREFIXES = 256;

export const signatureUriOf = (algorithm: SignatureName | MacName): string =>
  (isMac(algorithm) ? MACS[algorithm] : SIGNATURES[algorithm]).uri;

/** @param signedInfo In its canonical form. */
export function signatureValueOf(signedInfo: Uint8Array, algorithm: SignatureName | MacName, key: KeyObject): Buffer {
  if (isMac(algorithm)) return createHmac(MACS[algorithm].hash, key).update(signedInfo).digest();
  return sign(SIGNATURES[algorithm].hash, signedInfo, { key, dsaEncoding: 'ieee-p1363' });
}

function isSignedBy(
  certificate: X509Certificate,
  signedInfo: Uint8Array,
  algorithm: SignatureName,
  value: Uint8Array,
): boolean {
  const { hash, keyType } = SIGNATURES[algorithm];
  try {
    const key = certificate.publicKey;
    return key.asymmetricKeyType === keyType && verify(hash, signedInfo, { key, dsaEncoding: 'ieee-p1363' }, value);
  } catch {
    return false;
  }
}

/** The certificate that made a signature, of those that it names. It must be trusted, and fit for use. */
export function signerAmong(
  named: readonly X509Certificate[],
  { signedInfo, algorithm, value }: { signedInfo: Uint8Array; algorithm: SignatureName; value: Uint8Array },
  trust: Trust,
  own?: X509Certificate,
): X509Certificate {
  const signer = trustedSigners(named, trust).find(({ certificate }) =>
    isSignedBy(certificate, signedInfo, algorithm, value),
  );
  if (!signer) throw untrusted('its signature does not verify');
  checkTrust(signer, trust, own);
  return signer.certificate;
}

/** What a `CanonicalizationMethod` or a `Transform` says. With none, it is the inclusive one. */
export function canonicalizationOf(method: SecurityElement | undefined): Canonicalization {
  const uri = method ? (method.attribute('Algorithm') ?? '') : INCLUSIVE_C14N;
  const kind = uri.replace(/WithComments$/, '').replace(/(?<=20010315)#$/, '');
  const list = method?.optional(EXCLUSIVE_C14N, 'InclusiveNamespaces')?.attribute('PrefixList');
  const prefixes = wordsOf(list);
  if ((kind !== EXCLUSIVE_C14N && kind !== INCLUSIVE_C14N) || prefixes.length > MOST_PREFIXES)
    throw untrusted(`it uses the transform ${quote(uri)}, which is not supported`);
  return { exclusive: kind === EXCLUSIVE_C14N, prefixes };
}

/** The digest of the reader's current token under the STR transform, whose first tag always declares the default namespace. */
export function tokenDigestOf(reader: XmlReader, { exclusive }: Canonicalization, hash: string): Buffer {
  const text = canonicalize(reader, { exclusive, prefixes: ['#default'] });
  return createHash(hash)
    .update(text.replace(/^<[^\s>]+(?=>| (?!xmlns=))/, '$& xmlns=""'))
    .digest();
}
