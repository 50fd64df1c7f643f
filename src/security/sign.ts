import { createHash, sign } from 'node:crypto';
import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import { DIGESTS, SIGNATURES } from './algorithms.js';
import { canonicalize } from './canonical.js';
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
export function withId(xml: string): Signable {
  return withFragment(xml, (reader) => {
    const own = reader.attribute('Id', WSU);
    if (own !== undefined) return { id: own, xml };
    const id = newId('id');
    let prefix = 'wsu';
    while ((reader.resolvePrefix(prefix) ?? WSU) !== WSU) prefix += '_';
    const declaration = reader.resolvePrefix(prefix) ? '' : ` xmlns:${prefix}="${WSU}"`;
    const { text, nameEnd } = reader;
    return { id, xml: `${text.slice(0, nameEnd)}${declaration} ${prefix}:Id="${id}"${text.slice(nameEnd)}` };
  });
}

/** Exclusive canonicalisation would leave out the declarations that only values use, such as that of an `xsi:type`. */
function prefixesInValues(xml: string, inherited: readonly string[]): string[] {
  const used = new Set(
    Array.from(xml.matchAll(/[">]\s*([A-Za-z_][\w.-]{0,63}):[A-Za-z_]/g), ([, prefix = '']) => prefix),
  );
  const declared = new Set(Array.from(xml.matchAll(/ xmlns:([\w.-]+)=/g), ([, prefix]) => prefix));
  return [...used].filter((prefix) => declared.has(prefix) && !inherited.includes(prefix));
}

function canonicalFragment(xml: string, prefixes: readonly string[] = []): string {
  return withFragment(xml, (reader) => canonicalize(reader, { exclusive: true, prefixes }));
}

/**
 * A signature over some elements, after the token that it refers to.
 * @param inherited The prefixes that the envelope declares around them.
 */
export function writeSignature(signer: Signer, elements: readonly Signable[], inherited: readonly string[]): string {
  const { uri, hash } = SIGNATURES[signer.algorithm];
  const references = elements.map(({ id, xml }) => {
    const prefixes = prefixesInValues(xml, inherited);
    const digest = createHash(signer.digest).update(canonicalFragment(xml, prefixes)).digest('base64');
    const list = `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE_C14N}" PrefixList="${prefixes.join(' ')}"/>`;
    return (
      `<ds:Reference URI="#${attributeText(id)}"><ds:Transforms>` +
      `<ds:Transform Algorithm="${EXCLUSIVE_C14N}">${prefixes.length > 0 ? list : ''}</ds:Transform></ds:Transforms>` +
      `<ds:DigestMethod Algorithm="${DIGESTS[signer.digest].uri}"/><ds:DigestValue>${digest}</ds:DigestValue></ds:Reference>`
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
