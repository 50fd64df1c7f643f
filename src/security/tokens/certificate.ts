import { createPublicKey, type KeyObject, type X509Certificate } from 'node:crypto';
import { contentText } from '../../data/write/output.js';
import { portableIssuerNameOf, serialOf, subjectKeyIdentifierOf, thumbprintOf } from '../certificate-fields.js';
import { newId } from '../ids.js';
import type { KeyReference } from '../key-reference.js';
import { CERTIFICATE_TOKEN } from '../message-parts.js';
import { BASE64, DS, SECURITY_11, WSSE, WSU, X509_PROFILE } from '../names.js';
import { directReference, type KeyToken, type Token, tokenReference } from './token.js';

const X509_V3 = `${X509_PROFILE}#X509v3`;
const PKI_PATH = `${X509_PROFILE}#X509PKIPathv1`;

function indirectReference(certificate: X509Certificate, kind: KeyReference): string {
  const identifier = (type: string, bytes: Buffer | undefined): string =>
    `<wsse:KeyIdentifier EncodingType="${BASE64}" ValueType="${type}">${bytes?.toString('base64')}</wsse:KeyIdentifier>`;
  if (kind === 'certificate') return identifier(X509_V3, certificate.raw);
  if (kind === 'thumbprint') return identifier(`${SECURITY_11}#ThumbprintSHA1`, thumbprintOf(certificate));
  if (kind === 'subjectKeyIdentifier')
    return identifier(`${X509_PROFILE}#X509SubjectKeyIdentifier`, subjectKeyIdentifierOf(certificate));
  const issuer = `<ds:X509IssuerName>${contentText(portableIssuerNameOf(certificate))}</ds:X509IssuerName>`;
  const serial = `<ds:X509SerialNumber>${serialOf(certificate)}</ds:X509SerialNumber>`;
  return `<ds:X509Data xmlns:ds="${DS}"><ds:X509IssuerSerial>${issuer}${serial}</ds:X509IssuerSerial></ds:X509Data>`;
}

/**
 * The token that the STR transform puts in place of a reference to a certificate that the message does not hold.
 * @param prefix That of the reference, with its colon.
 */
export function impliedToken(
  { raw }: X509Certificate,
  prefix: string,
  { statesEncoding }: { statesEncoding: boolean },
): string {
  const attributes = `xmlns${prefix && `:${prefix.slice(0, -1)}`}="${WSSE}"${statesEncoding ? ` EncodingType="${BASE64}"` : ''} ValueType="${X509_V3}"`;
  return `<${prefix}${CERTIFICATE_TOKEN} ${attributes}>${raw.toString('base64')}</${prefix}${CERTIFICATE_TOKEN}>`;
}

/** A DER sequence that runs from the topmost authority down to the certificate. */
function pkiPathOf(certificate: X509Certificate, authorities: readonly X509Certificate[]): Buffer {
  const content = Buffer.concat([certificate, ...authorities].reverse().map(({ raw }) => raw));
  const size = Math.ceil(content.length.toString(16).length / 2);
  const start = Buffer.from([0x30, 0x80 + size, ...Buffer.alloc(size)]);
  start.writeUIntBE(content.length, 2, size);
  return Buffer.concat([start, content]);
}

/** How a message names a certificate. */
export interface CertificateUse {
  readonly keyReference: KeyReference;
  /** The message holds the certificate although it names it in another way. */
  readonly isIncluded?: boolean;
  /** Given, the token is a whole certificate path. */
  readonly authorities?: readonly X509Certificate[] | undefined;
}

export function certificateToken(
  certificate: X509Certificate,
  { keyReference: kind, isIncluded, authorities }: CertificateUse,
): Token & { readonly reference: string } {
  if (kind !== 'token' && !isIncluded) {
    // WSS4J, the peer that asks for the transform, copies the reference's encoding.
    const dereferenced = impliedToken(certificate, 'wsse:', { statesEncoding: kind !== 'issuerSerial' });
    const reference = tokenReference(indirectReference(certificate, kind));
    return { name: CERTIFICATE_TOKEN, xml: undefined, id: undefined, reference, dereferenced };
  }
  const id = newId('X509');
  const [type, bytes] = authorities ? [PKI_PATH, pkiPathOf(certificate, authorities)] : [X509_V3, certificate.raw];
  const attributes = `xmlns:wsse="${WSSE}" xmlns:wsu="${WSU}" wsu:Id="${id}" EncodingType="${BASE64}" ValueType="${type}"`;
  return {
    name: CERTIFICATE_TOKEN,
    xml: `<wsse:BinarySecurityToken ${attributes}>${bytes.toString('base64')}</wsse:BinarySecurityToken>`,
    id,
    reference:
      kind === 'token'
        ? tokenReference(directReference(`#${id}`, type), authorities && type)
        : tokenReference(indirectReference(certificate, kind)),
  };
}

/** The `ds:KeyValue` of an RSA key's public half. */
export function keyValueOf(key: KeyObject): string {
  const { n = '', e = '' } = createPublicKey(key).export({ format: 'jwk' });
  const [modulus, exponent] = [n, e].map((number) => Buffer.from(number, 'base64url').toString('base64'));
  return `<ds:KeyValue xmlns:ds="${DS}"><ds:RSAKeyValue><ds:Modulus>${modulus}</ds:Modulus><ds:Exponent>${exponent}</ds:Exponent></ds:RSAKeyValue></ds:KeyValue>`;
}

/** A bare key, which stands in the signature itself. */
export const keyValueToken = (key: KeyObject): KeyToken => ({
  name: 'KeyValue',
  xml: undefined,
  id: undefined,
  reference: keyValueOf(key),
  key,
});
