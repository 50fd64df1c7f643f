import { createHash, type X509Certificate } from 'node:crypto';

/** The DER of the extension's object identifier, 2.5.29.14. */
const KEY_IDENTIFIER_OID = Buffer.from([0x06, 0x03, 0x55, 0x1d, 0x0e]);
const OCTET_STRING = 0x04;

/** Node does not expose this extension. Its value is an octet string inside another, and always short. */
export function subjectKeyIdentifierOf({ raw }: X509Certificate): Buffer | undefined {
  const found = raw.indexOf(KEY_IDENTIFIER_OID);
  const at = found + KEY_IDENTIFIER_OID.length;
  const length = raw[at + 3] ?? 0;
  const fits = found >= 0 && raw[at] === OCTET_STRING && raw[at + 1] === length + 2 && raw[at + 2] === OCTET_STRING;
  return fits ? raw.subarray(at + 4, at + 4 + length) : undefined;
}

/** A distinguished name as RFC 4514 writes it. Node gives its parts a line each, in the opposite order. */
function distinguishedName(lines: string | undefined): string {
  return (lines ?? '').split('\n').reverse().join(',').replaceAll(' + ', '+');
}

/** For people and for `context.user.name`. */
export const subjectOf = ({ subject }: X509Certificate): string => distinguishedName(subject);

/** For `ds:X509IssuerName`. */
export const issuerNameOf = ({ issuer }: X509Certificate): string => distinguishedName(issuer);

export const thumbprintOf = ({ raw }: X509Certificate): Buffer => createHash('sha1').update(raw).digest();
export const serialOf = ({ serialNumber }: X509Certificate): bigint =>
  serialNumber.startsWith('-') ? -BigInt(`0x${serialNumber.slice(1)}`) : BigInt(`0x${serialNumber}`);
