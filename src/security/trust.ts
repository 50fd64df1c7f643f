import type { X509Certificate } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { usageError } from '../support/errors.js';
import { isPromise } from '../support/realm.js';
import { describeValue, quote } from '../support/wording.js';
import { checkStrength } from './algorithms.js';
import { subjectOf } from './certificate-fields.js';
import type { SignatureCheck } from './settings.js';

export interface Trust extends Pick<SignatureCheck, 'trust' | 'accept' | 'allow'> {
  /** When the certificates must be valid. The default is now. */
  readonly validAt?: Date | undefined;
}

function isCurrent({ validFrom, validTo }: X509Certificate, at: Date | undefined): boolean {
  const now = at?.getTime() ?? Date.now();
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}

const isSame = (one: X509Certificate, other: X509Certificate | undefined): boolean =>
  other?.raw.equals(one.raw) ?? false;

const hasIssued = (authority: X509Certificate, certificate: X509Certificate): boolean =>
  authority.ca && certificate.checkIssued(authority) && certificate.verify(authority.publicKey);

const nameOf = (certificate: X509Certificate): string => `the certificate ${quote(subjectOf(certificate))}`;

function checkKeySize(certificate: X509Certificate, allow: readonly string[]): void {
  const { modulusLength = Infinity, namedCurve = '' } = certificate.publicKey.asymmetricKeyDetails ?? {};
  if (modulusLength < 1024 || Number(/\d{3}/.exec(namedCurve)?.[0]) < 224)
    throw untrusted(`it rests on ${nameOf(certificate)}, whose key is too short to be safe`);
  if (modulusLength < 2048) checkStrength('rsa-1024', allow);
}

export interface Candidate {
  readonly certificate: X509Certificate;
  /** The trusted authorities that issued it. There are none for one that is trusted itself. */
  readonly issuers: readonly X509Certificate[];
}

/** Those that are trusted, or that a trusted authority issued. An untrusted certificate's key is never used: it may be made to be slow. */
export function trustedSigners(certificates: readonly X509Certificate[], { trust }: Trust): Candidate[] {
  const candidates = certificates.flatMap((certificate): Candidate[] => {
    if (trust.some((other) => isSame(certificate, other))) return [{ certificate, issuers: [] }];
    const issuers = trust.filter((authority) => hasIssued(authority, certificate));
    return issuers.length > 0 ? [{ certificate, issuers }] : [];
  });
  const [first] = certificates;
  if (first && candidates.length === 0) throw untrusted(`it is signed with ${nameOf(first)}, which is not trusted`);
  return candidates;
}

/**
 * Refuses a signer whose certificate is not fit for use.
 * @param own Our own certificate. Trust in its issuer is not enough, or our messages could be replayed to us.
 */
export function checkTrust(
  { certificate, issuers }: Candidate,
  { trust, allow, validAt }: Trust,
  own: X509Certificate | undefined,
): void {
  const name = nameOf(certificate);
  if (issuers.length > 0) {
    if (isSame(certificate, own)) throw untrusted('it is signed with our own certificate');
    const issuer = issuers.find((each) => isCurrent(each, validAt));
    if (!issuer) throw untrusted(`it is signed with ${name}, whose issuer has expired or is not yet valid`);
    checkKeySize(issuer, allow);
    // A self-signed certificate is usually an authority too, and its holder must not pass for another in the list.
    const namesakes = trust.filter(({ subject }) => subject === certificate.subject);
    if (namesakes.length > 0 && !namesakes.some((namesake) => hasIssued(issuer, namesake)))
      throw untrusted(`it is signed with ${name}, which has the subject of a trusted one from another issuer`);
  }
  if (!isCurrent(certificate, validAt))
    throw untrusted(`it is signed with ${name}, which has expired or is not yet valid`);
  checkKeySize(certificate, allow);
}

/** Refuses a trusted certificate that the option `accept` does not take. */
export function checkAccepted(certificate: X509Certificate, accept: (certificate: X509Certificate) => unknown): void {
  const answer = accept(certificate);
  if (isPromise(answer)) {
    answer.catch(() => {});
    throw usageError(`the option accept must return true or false, not ${describeValue(answer)}`);
  }
  if (answer !== true)
    throw untrusted(`it is signed by ${quote(subjectOf(certificate))}, whom the option accept does not accept`);
}
