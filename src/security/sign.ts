import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import type { XmlReader } from '../xml/reader.js';
import { DIGESTS } from './algorithms.js';
import { canonicalize, digestOf } from './canonical.js';
import { DS, EXCLUSIVE_C14N, INCLUSIVE_C14N, STR_TRANSFORM, WSSE } from './names.js';
import type { Signing } from './plan.js';
import { signatureUriOf, signatureValueOf, tokenDigestOf } from './signed-info.js';

/** An element to sign. */
export interface Signable {
  readonly id: string;
  readonly xml: string;
  /** The namespace declarations that are in force around it. */
  readonly scope: string;
  /** The id is that of a reference to this token, which the STR transform follows. */
  readonly isIndirect?: boolean;
}

/** Where a signature will stand. */
export interface Surroundings {
  readonly exclusive: boolean;
  /** The namespace declarations that are in force there. */
  readonly scope: string;
  /** The envelope's prefix, and those of WS-Security. */
  readonly prefixes: { readonly envelope: string; readonly wsse: string; readonly wsu: string };
}

export interface MadeSignature {
  /** In its canonical form. */
  readonly signedInfo: Buffer;
  readonly value: Buffer;
}

/** What looks like a QName, and is not the name of an element or attribute. A false match does no harm. */
const QNAME_IN_VALUE = /["'>\s]([^\s"'<>:=]+):[^\s"'<>:=/]+(?=["'<]|\s+[^\s=])/g;
const DECLARATION = /\sxmlns:([^\s"'<>:=]+)\s*=/g;
const TYPE_WITHOUT_PREFIX = /:type\s*=\s*["'][^"'<:]*["']/;

/** Exclusive canonicalisation would leave out the declarations that only values use, such as that of an `xsi:type`. */
export function prefixesInValues(xml: string, inherited: readonly string[]): string[] {
  const found = (pattern: RegExp): Set<string> =>
    new Set(Array.from(xml.matchAll(pattern), ([, prefix = '']) => prefix));
  const declared = found(DECLARATION);
  const used = [...found(QNAME_IN_VALUE)].filter((prefix) => declared.has(prefix) && !inherited.includes(prefix));
  return TYPE_WITHOUT_PREFIX.test(xml) ? [...used, '#default'] : used;
}

function inScope<Result>({ xml, scope }: Pick<Signable, 'xml' | 'scope'>, use: (reader: XmlReader) => Result): Result {
  return withFragment(`<x${scope}>${xml}</x>`, (reader) => {
    reader.nextChild();
    return use(reader);
  });
}

function writeReference(
  element: Signable,
  { digest: hash }: Signing,
  { exclusive, prefixes: own }: Surroundings,
): string {
  const method = `Algorithm="${exclusive ? EXCLUSIVE_C14N : INCLUSIVE_C14N}"`;
  const prefixes = exclusive && !element.isIndirect ? prefixesInValues(element.xml, Object.values(own)) : [];
  const digest = inScope(element, (reader) =>
    (element.isIndirect ? tokenDigestOf : digestOf)(reader, { exclusive, prefixes }, hash),
  );
  const list = `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE_C14N}" PrefixList="${prefixes.join(' ')}"/>`;
  const transform = element.isIndirect
    ? `Algorithm="${STR_TRANSFORM}"><${own.wsse}:TransformationParameters xmlns:${own.wsse}="${WSSE}">` +
      `<ds:CanonicalizationMethod ${method}/></${own.wsse}:TransformationParameters>`
    : `${method}>${prefixes.length > 0 ? list : ''}`;
  return (
    `<ds:Reference URI="#${attributeText(element.id)}"><ds:Transforms><ds:Transform ${transform}</ds:Transform></ds:Transforms>` +
    `<ds:DigestMethod Algorithm="${DIGESTS[hash].uri}"/><ds:DigestValue>${digest.toString('base64')}</ds:DigestValue></ds:Reference>`
  );
}

/** @param keyInfo What the signature's `KeyInfo` holds. */
export function writeSignature(
  signing: Signing,
  elements: readonly Signable[],
  { id, keyInfo }: { id: string; keyInfo: string },
  surroundings: Surroundings,
): MadeSignature & { xml: string } {
  const { exclusive, scope } = surroundings;
  const references = elements.map((element) => writeReference(element, signing, surroundings));
  const xml =
    `<ds:SignedInfo xmlns:ds="${DS}"><ds:CanonicalizationMethod Algorithm="${exclusive ? EXCLUSIVE_C14N : INCLUSIVE_C14N}"/>` +
    `<ds:SignatureMethod Algorithm="${signatureUriOf(signing.algorithm)}"/>${references.join('')}</ds:SignedInfo>`;
  const canonical = inScope({ xml, scope }, (reader) => canonicalize(reader, { exclusive, prefixes: [] }));
  const signedInfo = Buffer.from(canonical);
  const value = signatureValueOf(signedInfo, signing.algorithm, signing.token.key);
  return {
    signedInfo,
    value,
    xml:
      `<ds:Signature xmlns:ds="${DS}" Id="${id}">${canonical}<ds:SignatureValue>${value.toString('base64')}</ds:SignatureValue>` +
      `<ds:KeyInfo>${keyInfo}</ds:KeyInfo></ds:Signature>`,
  };
}
