import type { X509Certificate } from 'node:crypto';
import { refusal } from '../bindings/protection.js';
import { quote } from '../support/wording.js';
import { checkStrength } from './algorithms.js';
import { distinguishedName } from './key-reference.js';
import type { SignatureCheck } from './settings.js';

export const subjectOf = ({ subject }: X509Certificate): string => distinguishedName(subject);

function isCurrent({ validFrom, validTo }: X509Certificate): boolean {
  const now = Date.now();
  return Date.parse(validFrom) <= now && now <= Date.parse(validTo);
}

/**
 * Refuses a signer's certificate unless it is trusted itself, or a trusted authority issued it.
 * @param own Ours, with which a peer could send our own message back to us.
 */
export function checkTrust(
  certificate: X509Certificate,
  check: SignatureCheck,
  own: X509Certificate | undefined,
): void {
  const name = `the certificate ${quote(subjectOf(certificate))}`;
  const isSame = (other: X509Certificate | undefined): boolean => other?.raw.equals(certificate.raw) ?? false;
  if (!check.trust.some(isSame)) {
    if (isSame(own)) throw refusal('it is signed with our own certificate');
    const issuers = check.trust.filter(
      (authority) => authority.ca && certificate.checkIssued(authority) && certificate.verify(authority.publicKey),
    );
    if (issuers.length === 0) throw refusal(`it is signed with ${name}, which is not trusted`);
    if (!issuers.some(isCurrent))
      throw refusal(`it is signed with ${name}, whose issuer has expired or is not yet valid`);
  }
  if (!isCurrent(certificate)) throw refusal(`it is signed with ${name}, which has expired or is not yet valid`);
  if ((certificate.publicKey.asymmetricKeyDetails?.modulusLength ?? Infinity) < 2048)
    checkStrength('rsa-1024', check.allow);
}
