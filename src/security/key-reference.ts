import { X509Certificate } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { serialOf, subjectKeyIdentifierOf, thumbprintOf } from './certificate-fields.js';
import { CERTIFICATE_TOKEN } from './message-parts.js';
import { DS, WSSE } from './names.js';
import type { SecurityElement } from './security-element.js';

export const KEY_REFERENCES = ['token', 'issuerSerial', 'thumbprint', 'subjectKeyIdentifier', 'certificate'] as const;
export type KeyReference = (typeof KEY_REFERENCES)[number];

const MOST_CERTIFICATES = 8;

/** Parsing one takes longer than checking its signature, so one that is known is reused. */
function certificateIn({ bytes }: { readonly bytes: Buffer }, known: readonly X509Certificate[]): X509Certificate {
  try {
    return known.find(({ raw }) => raw.equals(bytes)) ?? new X509Certificate(bytes);
  } catch (cause) {
    throw untrusted('its certificate cannot be read', { cause });
  }
}

/** The certificates of a path, from the signer's up. */
function pathIn({ bytes }: SecurityElement): X509Certificate[] {
  const path: X509Certificate[] = [];
  for (let at = 2 + Math.max(0, (bytes[1] ?? 0) - 0x80); at < bytes.length || path.length === 0; ) {
    if (path.length === MOST_CERTIFICATES) throw untrusted(`its certificate path is longer than ${MOST_CERTIFICATES}`);
    const certificate = certificateIn({ bytes: bytes.subarray(at) }, []);
    path.unshift(certificate);
    at += certificate.raw.length;
  }
  return path;
}

/** The child of the security header that a `KeyInfo`, or a token reference, points to by its id. */
export function tokenAt(
  holder: SecurityElement | undefined,
  security: SecurityElement | undefined,
): SecurityElement | undefined {
  const reference = (holder?.optional(WSSE, 'SecurityTokenReference') ?? holder)?.optional(WSSE, 'Reference');
  const uri = (reference ?? holder?.optional(DS, 'RetrievalMethod'))?.attribute('URI');
  return security?.children.find(({ id }) => id !== undefined && `#${id}` === uri);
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
  if (carried.length > 0) return carried.slice(0, MOST_CERTIFICATES).map((element) => certificateIn(element, known));

  if (holder?.optional(WSSE, 'Reference')?.attribute('URI') !== undefined) {
    const token = tokenAt(holder, security);
    if (token?.name !== CERTIFICATE_TOKEN) throw untrusted('its signature refers to a token that it does not hold');
    return token.attribute('ValueType')?.endsWith('#X509PKIPathv1') ? pathIn(token) : [certificateIn(token, known)];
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
