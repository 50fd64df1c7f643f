// From a service's measures to what its policy says of them.
import type { KeyObject } from 'node:crypto';
import {
  type MessageProtection,
  type SignedParts,
  type StatedSuite,
  USUAL_PROTECTION,
} from '../contract/security-statement.js';
import {
  CIPHERS,
  type CipherName,
  type DigestName,
  type KeyTransportName,
  SIGNATURES,
  WEAK_CIPHERS,
} from './algorithms.js';
import { CERTIFICATE_TOKEN, partsNamed } from './message-parts.js';
import { providedBy } from './seal.js';
import type { Settings } from './settings.js';

/** A policy has one suite for both directions. */
interface Algorithms {
  readonly digest: DigestName;
  readonly signatureHash: DigestName;
  readonly cipher: CipherName;
  readonly keyTransport: KeyTransportName;
}

/** By what each adds to the name of a suite. */
const NAMED_TRANSPORTS = new Map<KeyTransportName, string>([
  ['rsa-oaep', ''],
  ['rsa-1_5', 'Rsa15'],
  ['rsa-oaep-sha256', 'MgfSha256'],
]);

/** The algorithms of a suite that would get a request refused. */
export function refusedAmong(suite: Algorithms, { requireSignature, requireEncryption }: Settings): string[] {
  const { digest, signatureHash, cipher, keyTransport } = suite;
  const unless = (allowed: readonly string[], ...names: (string | false)[]): string[] =>
    names.filter((name): name is string => name !== false && !allowed.includes(name));
  return [
    ...(requireSignature
      ? unless(requireSignature.allow, signatureHash === 'sha1' && 'rsa-sha1', digest === 'sha1' && digest)
      : []),
    ...(requireEncryption
      ? unless(
          requireEncryption.allow,
          CIPHERS[cipher].mode === 'cbc' && cipher,
          keyTransport === 'rsa-1_5' && keyTransport,
        )
      : []),
  ];
}

/** The algorithms of replies that are not those of a suite. */
export function sentBeside(
  suite: Algorithms,
  { x509Signature: signer, x509Encryption: encryptor }: Settings,
): string[] {
  const others = [
    signer && signer.algorithm !== `rsa-${suite.signatureHash}` && signer.algorithm,
    signer && signer.digest !== suite.digest && signer.digest,
    encryptor && encryptor.algorithm !== suite.cipher && encryptor.algorithm,
    encryptor && encryptor.keyTransport !== suite.keyTransport && encryptor.keyTransport,
  ];
  return others.filter((name) => typeof name === 'string');
}

/** Those of replies, as far as requests may use them too. A cipher that the standard names comes before one that it does not. */
function algorithmsOf(settings: Settings): Algorithms {
  const { x509Signature: signer, x509Encryption: encryptor, requireEncryption } = settings;
  const allowed = WEAK_CIPHERS.find((name) => name.startsWith('aes') && requireEncryption?.allow.includes(name));
  const usual: Algorithms = {
    digest: 'sha256',
    signatureHash: 'sha256',
    cipher: allowed ?? (requireEncryption ? 'aes256-gcm' : 'aes256-cbc'),
    keyTransport: 'rsa-oaep',
  };
  const sent: Partial<Algorithms>[] = [
    ...(signer ? [{ digest: signer.digest }, { signatureHash: SIGNATURES[signer.algorithm].hash }] : []),
    ...(encryptor ? [{ cipher: encryptor.algorithm }] : []),
    ...(encryptor && NAMED_TRANSPORTS.has(encryptor.keyTransport) ? [{ keyTransport: encryptor.keyTransport }] : []),
  ];
  return Object.assign(
    {},
    usual,
    ...sent.filter((choice) => refusedAmong({ ...usual, ...choice }, settings).length === 0),
  );
}

function suiteOf(settings: Settings): StatedSuite {
  const { digest, signatureHash, cipher, keyTransport } = algorithmsOf(settings);
  const signs = Boolean(settings.requireSignature ?? settings.x509Signature);
  const isGcm = CIPHERS[cipher].mode === 'gcm';
  // CXF knows its GCM suites only with SHA-1, which is as good as any other hash where nothing is signed.
  const hash = digest === 'sha1' || (isGcm && !signs) ? '' : digest.replace('s', 'S');
  const family = cipher.startsWith('aes') ? `Basic${CIPHERS[cipher].keyBytes * 8}` : 'TripleDes';
  const name = `${family}${isGcm ? 'GCM' : ''}${hash}${NAMED_TRANSPORTS.get(keyTransport)}`;
  const isSettled = !signs || (digest === 'sha1' && signatureHash === 'sha1');
  return {
    name,
    isStandard: /^(?:Basic\d+|TripleDes)(?:Sha256)?(?:Rsa15)?$/.test(name),
    signatureAlgorithm: isSettled ? undefined : `${signatureHash.toUpperCase()}withRSA`,
  };
}

function signedParts(names: readonly string[] | undefined, headers: SignedParts['headers']): SignedParts {
  const { body, security } = partsNamed(names ?? ['Body']);
  return {
    body,
    headers,
    named: names?.filter((name) => partsNamed([name]).headers.length > 0) ?? [],
    certificate: security.includes(CERTIFICATE_TOKEN),
    usernameToken: security.includes('UsernameToken'),
  };
}

/** A policy's ProtectTokens holds both ways, so a service that wants the caller's certificate signed also signs its own. */
export function withTokenProtected(settings: Settings): Settings {
  const { requireSignature: check, x509Signature: signer } = settings;
  const isWanted = signer && signedParts(check?.signed, 'none').certificate;
  return isWanted ? { ...settings, x509Signature: { ...signer, protectsToken: true } } : settings;
}

/** Comparing keys of two types leaves an error in OpenSSL's queue, on which Node then fails to read the next key. */
const isSameKey = (one: KeyObject, other: KeyObject): boolean =>
  one.asymmetricKeyType === other.asymmetricKeyType && one.equals(other);

export function statedProtection(settings: Settings): MessageProtection {
  const { requireSignature: check, requireEncryption, x509Signature: signer, x509Encryption } = settings;
  return {
    suite: suiteOf(settings),
    signedInRequests: signedParts(check?.signed, check?.unsignedHeaders === 'accept' ? 'none' : 'all'),
    signedInReplies: signedParts(signer?.sign, signer && !signer.sign ? signer.headers : 'none'),
    ownReference: signer?.keyReference ?? USUAL_PROTECTION.ownReference,
    callersReference: x509Encryption?.keyReference ?? USUAL_PROTECTION.callersReference,
    hasTwoKeys: Boolean(signer && requireEncryption && !isSameKey(signer.key, requireEncryption.key)),
    offersTimestamp: !check?.timestamp && providedBy(settings).includes('timestamp'),
  };
}

/** What replies do that no policy for these requests can say. */
export function unstatable(settings: Settings): string[] {
  const { requireSignature: check, x509Signature: signer, securityHeader } = settings;
  const signsTimestamp = providedBy(settings).includes('timestamp') && (signer?.sign?.includes('Timestamp') ?? true);
  const others = sentBeside(algorithmsOf(settings), settings);
  const flaws = [
    others.length > 0 &&
      `replies use ${others.join(' and ')}, and no algorithm suite has that and what requests may use`,
    check?.timestamp && signer && !signsTimestamp && 'requests need a signed Timestamp, and replies have none',
    securityHeader?.role !== undefined &&
      providedBy(settings).length > 0 &&
      'the security header of replies is for another role',
  ];
  return flaws.flatMap((flaw) => (flaw ? `${flaw}; a client that follows the published policy may refuse them` : []));
}
