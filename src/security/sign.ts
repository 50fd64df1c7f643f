import { sign } from 'node:crypto';
import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import { DIGESTS, SIGNATURES } from './algorithms.js';
import { canonicalize, digestOf } from './canonical.js';
import { writeKeyInfo } from './key-reference.js';
import { DS, EXCLUSIVE_C14N, WSU } from './names.js';
import type { Signer } from './settings.js';

/** An element to sign, as XML text that declares all its prefixes. */
export interface Signable {
  readonly id: string;
  readonly xml: string;
}

export const newId = (kind: string): string => `${kind}-${crypto.randomUUID()}`;

/** Gives an element a `wsu:Id`, unless it has one. */
export function withId(xml: string, preferredPrefix = 'wsu'): Signable {
  return withFragment(xml, (reader) => {
    const own = reader.attribute('Id', WSU);
    if (own !== undefined) return { id: own, xml };
    const id = newId('id');
    let prefix = preferredPrefix;
    while ((reader.resolvePrefix(prefix) ?? WSU) !== WSU) prefix += '_';
    const declaration = reader.resolvePrefix(prefix) ? '' : ` xmlns:${prefix}="${WSU}"`;
    const { text, nameEnd } = reader;
    return { id, xml: `${text.slice(0, nameEnd)}${declaration} ${prefix}:Id="${id}"${text.slice(nameEnd)}` };
  });
}

/** What looks like a QName, and is not the name of an element or attribute. A false match does no harm. */
const QNAME_IN_VALUE = /["'>\s]([^\s"'<>:=]+):[^\s"'<>:=/]+(?=["'<]|\s+[^\s=])/g;
const DECLARATION = /\sxmlns:([^\s"'<>:=]+)\s*=/g;
const TYPE_WITHOUT_PREFIX = /:type\s*=\s*["'][^"'<:]*["']/;

/** Exclusive canonicalisation would leave out the declarations that only values use, such as that of an `xsi:type`. */
function prefixesInValues(xml: string, inherited: readonly string[]): string[] {
  const found = (pattern: RegExp): Set<string> =>
    new Set(Array.from(xml.matchAll(pattern), ([, prefix = '']) => prefix));
  const declared = found(DECLARATION);
  const used = [...found(QNAME_IN_VALUE)].filter((prefix) => declared.has(prefix) && !inherited.includes(prefix));
  return TYPE_WITHOUT_PREFIX.test(xml) ? [...used, '#default'] : used;
}

function canonicalFragment(xml: string): string {
  return withFragment(xml, (reader) => canonicalize(reader, { exclusive: true, prefixes: [] }));
}

/**
 * A signature over some elements, after the token that it refers to.
 * @param inherited The prefixes that the envelope declares around them.
 */
export function writeSignature(signer: Signer, elements: readonly Signable[], inherited: readonly string[]): string {
  const { uri, hash } = SIGNATURES[signer.algorithm];
  const references = elements.map(({ id, xml }) => {
    const prefixes = prefixesInValues(xml, inherited);
    const digest = withFragment(xml, (reader) => digestOf(reader, { exclusive: true, prefixes }, signer.digest));
    const list = `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE_C14N}" PrefixList="${prefixes.join(' ')}"/>`;
    return (
      `<ds:Reference URI="#${attributeText(id)}"><ds:Transforms>` +
      `<ds:Transform Algorithm="${EXCLUSIVE_C14N}">${prefixes.length > 0 ? list : ''}</ds:Transform></ds:Transforms>` +
      `<ds:DigestMethod Algorithm="${DIGESTS[signer.digest].uri}"/><ds:DigestValue>${digest.toString('base64')}</ds:DigestValue></ds:Reference>`
    );
  });
  const signedInfo = canonicalFragment(
    `<ds:SignedInfo xmlns:ds="${DS}"><ds:CanonicalizationMethod Algorithm="${EXCLUSIVE_C14N}"/>` +
      `<ds:SignatureMethod Algorithm="${uri}"/>${references.join('')}</ds:SignedInfo>`,
  );
  const value = sign(hash, Buffer.from(signedInfo), { key: signer.key, dsaEncoding: 'ieee-p1363' }).toString('base64');
  const { token, keyInfo } = writeKeyInfo(signer.certificate, signer.keyReference);
  return `${token}<ds:Signature xmlns:ds="${DS}">${signedInfo}<ds:SignatureValue>${value}</ds:SignatureValue>${keyInfo}</ds:Signature>`;
}
