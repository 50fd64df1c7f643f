import type { X509Certificate } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import type { XmlName } from '../xml/names.js';
import { formatName } from '../xml/names.js';
import type { ExpectedSignature } from './expectations.js';
import { CERTIFICATE_TOKEN, coversHeader, type MessageParts, matches } from './message-parts.js';
import { DS, isConversationNamespace, WSSE, WSSE11, WSU, XENC } from './names.js';
import type { SecuredEnvelope } from './secured-envelope.js';

/** An element whose digest has been checked, and where it stands in the text. */
export interface Covered extends XmlName {
  readonly start: number;
  readonly end: number;
}

export interface Verified {
  /** Undefined where the key is a shared secret. */
  readonly certificate: X509Certificate | undefined;
  /** What was signed. It is the same in a replayed message, however its XML has been reformatted. */
  readonly signedInfo: Buffer;
  /** The time until which it may be taken for fresh, if it has a signed Timestamp. */
  readonly until: number | undefined;
  /** The places, among the envelope's other headers, of those that the signature does not cover. */
  readonly unsignedHeaders: readonly number[];
  /** The same among the children of the security header. */
  readonly unsignedTokens: readonly number[];
  /** The place there of the token that holds the signer's certificate, if one does. */
  readonly signersToken: number | undefined;
}

const belongsInSecurityHeader = ({ namespace }: XmlName): boolean =>
  isConversationNamespace(namespace) ||
  [WSSE, WSSE11, WSU, DS, XENC].includes(namespace) ||
  namespace.startsWith('urn:oasis:names:tc:SAML:');

const namesKey = ({ namespace, name }: XmlName): boolean =>
  (namespace === DS && name === 'KeyInfo') || (namespace === WSSE && name === 'SecurityTokenReference');

/** Refuses a signed element that stands where it would not be read. Otherwise a signed header could be moved out of sight. */
export function checkPlaces({ envelope, blocks, security }: SecuredEnvelope, covered: readonly Covered[]): void {
  const places = new Set([envelope.body.offset, ...blocks.map(({ bookmark }) => bookmark.offset)]);
  const tokens = new Set(security?.children.filter(belongsInSecurityHeader).map(({ bookmark }) => bookmark.offset));
  const placed = covered.filter(({ start }) => places.has(start) || tokens.has(start));
  const stray = covered.find(
    (element) => !namesKey(element) && !placed.some(({ start, end }) => start <= element.start && element.end <= end),
  );
  if (stray) throw untrusted(`its signed ${quote(stray.name)} is not in its place`);
}

/** Refuses a message in which a header or a token that must be signed is not. Decrypting has kept each in its place. */
export function checkSignedParts(
  plain: SecuredEnvelope,
  verified: Verified,
  { parts, partsAreRequired }: ExpectedSignature,
): void {
  const { blocks, security } = plain;
  const header = verified.unsignedHeaders
    .map((index) => blocks[index])
    .find((block) => block && coversHeader(parts, block));
  if (header) throw untrusted(`its header ${quote(formatName(header))} is not signed`);
  const absent = partsAreRequired && parts.headers.find((pattern) => !blocks.some((block) => matches(pattern, block)));
  if (absent) throw untrusted(`it has no header ${quote(absent.name ?? '')}, which must be signed`);
  for (const index of verified.unsignedTokens) {
    const name = security?.children[index]?.name ?? '';
    const isMeant = name === CERTIFICATE_TOKEN ? index === verified.signersToken : name !== 'Signature';
    if (isMeant && parts.security.includes(name)) throw untrusted(`its ${name} is not signed`);
  }
}

/** Refuses a message in which a header or a token that must be encrypted came in the clear. */
export function checkEncryptedParts({ blocks, security }: SecuredEnvelope, parts: MessageParts): void {
  const exposed =
    blocks.find((block) => coversHeader(parts, block)) ??
    security?.children.find(({ name }) => parts.security.includes(name));
  if (exposed) throw untrusted(`its ${quote(exposed.name)} is not encrypted`);
}
