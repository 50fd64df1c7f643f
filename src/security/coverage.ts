import { untrusted } from '../envelope/protection.js';
import { quote } from '../support/wording.js';
import type { XmlName } from '../xml/names.js';
import { DS, WSSE, WSSE11, WSU, XENC } from './names.js';
import type { SecuredEnvelope } from './secured-envelope.js';

/** An element whose digest has been checked, and where it stands in the text. */
export interface Covered extends XmlName {
  readonly start: number;
  readonly end: number;
}

const belongsInSecurityHeader = ({ namespace }: XmlName): boolean =>
  [WSSE, WSSE11, WSU, DS, XENC].includes(namespace) || namespace.startsWith('urn:oasis:names:tc:SAML:');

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
