import { isUtf8 } from 'node:buffer';
import { createHash, type X509Certificate } from 'node:crypto';
import { Asn1, TAGS } from '../support/asn1.js';

const SUBJECT_KEY_IDENTIFIER = Buffer.from('0603551d0e', 'hex');
const EMAIL = '1.2.840.113549.1.9.1';

/** The only names of attributes that a receiver must know (RFC 4514, section 3). */
const KEYWORDS: Readonly<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
};

const signedPartOf = ({ raw }: X509Certificate): Asn1 => new Asn1(raw).child(0);

/** Node does not expose this extension. One that is malformed counts as absent. */
export function subjectKeyIdentifierOf(certificate: X509Certificate): Buffer | undefined {
  try {
    const extensions = signedPartOf(certificate).children.find(({ tag }) => tag === TAGS.explicit3);
    const extension = extensions?.child(0).children.find((each) => each.child(0).raw.equals(SUBJECT_KEY_IDENTIFIER));
    const value = extension?.children.at(-1);
    const identifier = value && new Asn1(value.octets);
    return identifier?.tag === TAGS.octetString ? identifier.content : undefined;
  } catch {
    return undefined;
  }
}

/** For people and for `context.user.name`. Node gives a name's parts a line each, in the opposite order. */
export const subjectOf = ({ subject }: X509Certificate): string =>
  (subject ?? '').split('\n').reverse().join(',').replaceAll(' + ', '+');

/**
 * A value as text, if a receiver makes the same value of that again. Java reads text as an IA5String for `DC`, and
 * as a PrintableString or UTF8String otherwise, and takes a string of any other type for a different one.
 */
function textOf(keyword: string, { tag, content }: Asn1): string | undefined {
  const types: readonly number[] = keyword === 'DC' ? [TAGS.ia5String] : [TAGS.printableString, TAGS.utf8String];
  if (!types.includes(tag) || !isUtf8(content)) return undefined;
  const text = content.toString();
  if ((tag === TAGS.utf8String ? /[\p{Cc}\ufffe\uffff]/u : /[^ -~]/).test(text)) return undefined;
  // A space at the end is written in hex, as a receiver may trim the element's text.
  return text.replace(/["+,;<>\\]|^#|^ (?!$)/g, '\\$&').replace(/ $/, '\\20');
}

/**
 * The same for an attribute with no keyword, where Java compares the encodings. It reads text as an IA5String for an
 * e-mail address, and otherwise as a PrintableString wherever that can hold it.
 */
function unnamedTextOf(oid: string, { tag, content }: Asn1): string | undefined {
  const text = content.toString();
  const usual = /^[A-Za-z\d '()+,./:=?-]*$/.test(text) ? TAGS.printableString : TAGS.utf8String;
  // .NET knows none of RFC 4514's escapes.
  const isPlain = isUtf8(content) && !/["+,;<>\\=#\p{Cc}\ufffe\uffff]|^ | $|^$/u.test(text);
  const fits = oid === EMAIL ? tag === TAGS.ia5String && /^[ -~]*$/.test(text) : tag === usual;
  return isPlain && fits ? text : undefined;
}

function writeIssuer(certificate: X509Certificate, unnamed: typeof unnamedTextOf): string {
  const attributeText = (attribute: Asn1): string => {
    const [{ oid }, value] = [attribute.child(0), attribute.child(1)];
    const keyword = KEYWORDS[oid];
    const text = keyword === undefined ? unnamed(oid, value) : textOf(keyword, value);
    return `${keyword ?? oid}=${text ?? `#${value.raw.toString('hex')}`}`;
  };
  const fields = signedPartOf(certificate);
  // A certificate of version 1 does not state its version.
  const issuer = fields.child(fields.child(0).tag === TAGS.explicit0 ? 3 : 2);
  return issuer.children
    .map(({ children }) => children.map(attributeText).join('+'))
    .reverse()
    .join(',');
}

/** For `ds:X509IssuerName`: as RFC 4514 writes it. */
export const issuerNameOf = (certificate: X509Certificate): string => writeIssuer(certificate, () => undefined);

/** The same with text after an OID where that is exact, as .NET does not take hex for the string that it encodes. */
export const portableIssuerNameOf = (certificate: X509Certificate): string => writeIssuer(certificate, unnamedTextOf);

export const thumbprintOf = ({ raw }: X509Certificate): Buffer => createHash('sha1').update(raw).digest();
export const serialOf = ({ serialNumber }: X509Certificate): bigint =>
  serialNumber.startsWith('-') ? -BigInt(`0x${serialNumber.slice(1)}`) : BigInt(`0x${serialNumber}`);
