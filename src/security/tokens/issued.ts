// Tokens that someone else has issued: SAML assertions, encrypted ones, and security contexts.
import type { KeyObject } from 'node:crypto';
import { contentText } from '../../data/write/output.js';
import { parseDateTime } from '../../schema/values/date-time.js';
import { epochMilliseconds } from '../../schema/values/moment.js';
import { messageOf, usageError } from '../../support/errors.js';
import { OWN_TEXT_LIMITS } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { decodeXml } from '../../xml/encoding.js';
import { formatName } from '../../xml/names.js';
import { XmlReader } from '../../xml/reader.js';
import { withId } from '../ids.js';
import { isConversationNamespace, XENC } from '../names.js';
import { SecurityElement } from '../security-element.js';
import { directReference, type KeyToken, type Token, tokenReference } from './token.js';

const PROFILE = 'http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile';

export const SAML = {
  '1.1': {
    namespace: 'urn:oasis:names:tc:SAML:1.0:assertion',
    id: 'AssertionID',
    idType: `${PROFILE}-1.0#SAMLAssertionID`,
    tokenType: `${PROFILE}-1.1#SAMLV1.1`,
  },
  '2.0': {
    namespace: 'urn:oasis:names:tc:SAML:2.0:assertion',
    id: 'ID',
    idType: `${PROFILE}-1.1#SAMLID`,
    tokenType: `${PROFILE}-1.1#SAMLV2.0`,
  },
} as const;
export type SamlVersion = keyof typeof SAML;

/** What its issuer said beside a token. A reference is a `SecurityTokenReference`. */
export interface IssueDetails {
  /** For a message that holds the token. */
  readonly reference?: string | undefined;
  /** For one that does not. */
  readonly unattachedReference?: string | undefined;
  readonly expires?: Date | undefined;
}

export interface Issued extends IssueDetails {
  readonly name: string;
  readonly xml: string;
  readonly id: string | undefined;
  /** Undefined for an encrypted assertion, and for any other kind of token. */
  readonly samlVersion: SamlVersion | undefined;
  /** It is of use only together with its key. */
  readonly isHolderOfKey: boolean;
  /** Proves that the token is ours. */
  readonly key: KeyObject | undefined;
}

/** What may stand around the element in a file. */
const PROLOG = /^(?:\s|<\?.*?\?>|<!--.*?-->)*/s;

function elementIn(token: string | Uint8Array): { xml: string; root: SecurityElement } {
  try {
    const text = typeof token === 'string' ? token : decodeXml(token);
    const xml = text.replace(PROLOG, '').trimEnd();
    const reader = new XmlReader(xml, { limits: OWN_TEXT_LIMITS, isMessage: true });
    reader.readRoot();
    const root = new SecurityElement(reader, Infinity, { left: Infinity, end: Infinity });
    reader.finish();
    const tagName = reader.text.slice(reader.text.lastIndexOf('<', root.end - 1), root.end);
    // Only comments can follow the element.
    return {
      xml:
        root.end < reader.text.length && xml.includes(tagName)
          ? xml.slice(0, xml.lastIndexOf(tagName) + tagName.length)
          : xml,
      root,
    };
  } catch (cause) {
    const isText = typeof token === 'string' && !token.includes('<');
    const problem = isText ? 'it has no tag; give the XML itself, and not a path or base64' : messageOf(cause);
    throw usageError(`the token must be the XML of one element, such as a SAML assertion: ${problem}`, { cause });
  }
}

export function timeAt(text: string | undefined): Date | undefined {
  const moment = text === undefined ? undefined : parseDateTime(text.trim());
  return moment && new Date(epochMilliseconds(moment));
}

const descendantsOf = (element: SecurityElement): SecurityElement[] =>
  element.children.flatMap((child) => [child, ...descendantsOf(child)]);

type Traits = Partial<Omit<Issued, 'name' | 'key'>>;

function assertionTraits(root: SecurityElement, samlVersion: SamlVersion): Traits {
  const { namespace, id: idName, idType, tokenType } = SAML[samlVersion];
  const id = root.attribute(idName);
  if (!id) throw usageError(`the token is a SAML ${samlVersion} assertion with no ${idName}`);
  const reference = tokenReference(
    `<wsse:KeyIdentifier ValueType="${idType}">${contentText(id)}</wsse:KeyIdentifier>`,
    tokenType,
  );
  const methods = descendantsOf(root).flatMap((element) => {
    if (element.name === 'ConfirmationMethod') return [element.text.trim()];
    return element.name === 'SubjectConfirmation' ? (element.attribute('Method') ?? []) : [];
  });
  return {
    samlVersion,
    reference,
    unattachedReference: reference,
    expires: timeAt(root.all(namespace, 'Conditions')[0]?.attribute('NotOnOrAfter')),
    isHolderOfKey: methods.length > 0 && methods.every((method) => method.endsWith(':holder-of-key')),
  };
}

function contextTraits(root: SecurityElement, given: string): Traits {
  const type = `${root.namespace}/sct`;
  const { id, xml } = withId(given);
  const identifier = root.all(root.namespace, 'Identifier')[0]?.text.trim() ?? '';
  return {
    id,
    xml,
    reference: tokenReference(directReference(`#${id}`, type)),
    unattachedReference: tokenReference(directReference(identifier, type)),
  };
}

function traitsOf(root: SecurityElement, xml: string): Traits {
  const { namespace, name } = root;
  const samlVersion = (['1.1', '2.0'] as const).find((version) => SAML[version].namespace === namespace);
  if (samlVersion && name === 'Assertion') return assertionTraits(root, samlVersion);
  if (isConversationNamespace(namespace)) return contextTraits(root, xml);
  if (/^(?:Envelope|Response|RequestSecurityTokenResponse(?:Collection)?)$/.test(name))
    throw usageError(`the token is a whole ${quote(formatName(root))}; give the assertion that is inside it`);
  return {};
}

/** Throws where it is no XML element. */
export function readIssued(token: string | Uint8Array, key: KeyObject | undefined, details: IssueDetails = {}): Issued {
  const { xml, root } = elementIn(token);
  const traits = traitsOf(root, xml);
  return {
    name: root.namespace === XENC || root.name === 'EncryptedAssertion' ? 'Assertion' : root.name,
    xml: traits.xml ?? xml,
    id: traits.id ?? root.id,
    samlVersion: traits.samlVersion,
    isHolderOfKey: traits.isHolderOfKey ?? key !== undefined,
    key,
    reference: details.reference ?? traits.reference,
    unattachedReference: details.unattachedReference ?? traits.unattachedReference ?? details.reference,
    expires: details.expires ?? traits.expires,
  };
}

export function issuedAsToken(issued: Issued, { isIncluded }: { isIncluded: boolean }): Token {
  const { name, xml, id, reference, unattachedReference, isHolderOfKey } = issued;
  if (!isIncluded)
    return { name, xml: undefined, id: undefined, reference: unattachedReference, dereferenced: xml, isForeign: true };
  return { name, xml, id, reference, isForeign: true, isSecret: !isHolderOfKey };
}

/** Throws where the token cannot sign or encrypt. */
export function withKey(token: Token, key: KeyObject | undefined): KeyToken {
  const { reference } = token;
  if (!key) throw usageError('the token must prove its key, and has none; give the key that it was issued for');
  if (reference === undefined)
    throw usageError(
      'nothing says how to refer to this token; give what requestToken returned, and not its text alone',
    );
  return { ...token, reference, key };
}
