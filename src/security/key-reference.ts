import { X509Certificate } from 'node:crypto';
import { contentText } from '../data/write/output.js';
import { untrusted } from '../envelope/protection.js';
import { issuerNameOf, serialOf, subjectKeyIdentifierOf, thumbprintOf } from './certificate-fields.js';
import { BASE64, DS, SECURITY_11, WSSE, X509_PROFILE } from './names.js';
import type { SecurityElement } from './security-element.js';

export const KEY_REFERENCES = ['token', 'issuerSerial', 'thumbprint', 'subjectKeyIdentifier', 'certificate'] as const;
export type KeyReference = (typeof KEY_REFERENCES)[number];

function referenceTo(certificate: X509Certificate, kind: KeyReference, tokenId: string): string {
  const identifier = (type: string, bytes: Buffer | undefined): string =>
    `<wsse:KeyIdentifier EncodingType="${BASE64}" ValueType="${type}">${bytes?.toString('base64')}</wsse:KeyIdentifier>`;
  if (kind === 'token') return `<wsse:Reference URI="#${tokenId}" ValueType="${X509_PROFILE}#X509v3"/>`;
  if (kind === 'certificate') return identifier(`${X509_PROFILE}#X509v3`, certificate.raw);
  if (kind === 'thumbprint') return identifier(`${SECURITY_11}#ThumbprintSHA1`, thumbprintOf(certificate));
  if (kind === 'subjectKeyIdentifier')
    return identifier(`${X509_PROFILE}#X509SubjectKeyIdentifier`, subjectKeyIdentifierOf(certificate));
  const issuer = `<ds:X509IssuerName>${contentText(issuerNameOf(certificate))}</ds:X509IssuerName>`;
  const serial = `<ds:X509SerialNumber>${serialOf(certificate)}</ds:X509SerialNumber>`;
  return `<ds:X509Data><ds:X509IssuerSerial>${issuer}${serial}</ds:X509IssuerSerial></ds:X509Data>`;
}

/** The `KeyInfo` that names a certificate, and the token that must stand before it, if it needs one. */
export function writeKeyInfo(certificate: X509Certificate, kind: KeyReference): { token: string; keyInfo: string } {
  const id = `X509-${crypto.randomUUID()}`;
  const attributes = `wsu:Id="${id}" EncodingType="${BASE64}" ValueType="${X509_PROFILE}#X509v3"`;
  const token = `<wsse:BinarySecurityToken ${attributes}>${certificate.raw.toString('base64')}</wsse:BinarySecurityToken>`;
  const reference = `<wsse:SecurityTokenReference>${referenceTo(certificate, kind, id)}</wsse:SecurityTokenReference>`;
  return { token: kind === 'token' ? token : '', keyInfo: `<ds:KeyInfo xmlns:ds="${DS}">${reference}</ds:KeyInfo>` };
}

/** Parsing one takes longer than checking its signature, so one that is known is reused. */
function certificateIn({ bytes }: SecurityElement, known: readonly X509Certificate[]): X509Certificate {
  try {
    return known.find(({ raw }) => raw.equals(bytes)) ?? new X509Certificate(bytes);
  } catch (cause) {
    throw untrusted('its certificate cannot be read', { cause });
  }
}

/**
 * The certificates that a signature's `KeyInfo` may mean. Nothing rests on this but speed and clear errors: the
 * signature must still verify with one of them, and that one must be trusted.
 */
export function certificatesFor(
  keyInfo: SecurityElement | undefined,
  security: SecurityElement,
  known: readonly X509Certificate[],
): readonly X509Certificate[] {
  const holder = keyInfo?.optional(WSSE, 'SecurityTokenReference') ?? keyInfo;
  const data = holder?.optional(DS, 'X509Data');
  const carried = data?.all(DS, 'X509Certificate').filter(({ text }) => text.trim() !== '') ?? [];
  if (carried.length > 0) return carried.slice(0, 8).map((element) => certificateIn(element, known));

  const uri = holder?.optional(WSSE, 'Reference')?.attribute('URI');
  if (uri !== undefined) {
    const token = security.all(WSSE, 'BinarySecurityToken').find(({ id }) => `#${id}` === uri);
    if (!token) throw untrusted('its signature refers to a token that it does not hold');
    return [certificateIn(token, known)];
  }
  const identifier = holder?.optional(WSSE, 'KeyIdentifier');
  if (identifier?.attribute('ValueType')?.endsWith('#X509v3')) return [certificateIn(identifier, known)];
  const bytes = (identifier ?? data?.optional(DS, 'X509SKI'))?.bytes;
  const serial = data?.optional(DS, 'X509IssuerSerial')?.optional(DS, 'X509SerialNumber')?.text.trim();
  const matches = known.filter((certificate) =>
    bytes
      ? bytes.equals(thumbprintOf(certificate)) || subjectKeyIdentifierOf(certificate)?.equals(bytes) !== false
      : serial === undefined || serial === String(serialOf(certificate)),
  );
  if (matches.length === 0) throw untrusted('its signature names a certificate that is not in the option trust');
  return matches;
}
