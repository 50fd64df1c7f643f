// The assertions that name parts of a message, by their names or by XPath.
import type { ChosenAssertion } from '../../contract/policy-expression.js';
import { isAddressingNamespace } from '../../envelope/addressing.js';
import { quote } from '../../support/wording.js';
import { SOAP11_NAMESPACE, SOAP12_NAMESPACE } from '../../xml/names.js';
import { resolvePrefix } from '../../xml/scope.js';
import type { XmlElement } from '../../xml/tree.js';
import { EVERY_HEADER, type HeaderPattern, type MessageParts, unionOf } from '../message-parts.js';
import { DS, WSSE, WSSE11, WSU } from '../names.js';

type Kind = 'Signed' | 'Encrypted' | 'Required';

const STEP = /\/\s*(?:([\w.-]+):)?([\w.-]+|\*)\s*(?:\[((?:[^\]'"]|'[^']*'|"[^"]*")*)\]\s*)?/gy;
const TEST = /(local-name|namespace-uri)\(\s*\.?\s*\)\s*=\s*(?:'([^']*)'|"([^"]*)")/g;
const ENVELOPES = [SOAP11_NAMESPACE, SOAP12_NAMESPACE];
/** The children of the security header that can be protected. `Timestamp` can only be signed. */
const IN_SECURITY_HEADER =
  /^(?:Timestamp|UsernameToken|BinarySecurityToken|Assertion|Signature|SignatureConfirmation)$/;

const inSecurityHeader = (name = ''): Partial<MessageParts> | undefined =>
  IN_SECURITY_HEADER.test(name) ? { security: [name] } : undefined;

const isOfSecurity = ({ namespace = '' }: HeaderPattern): boolean => [WSSE, WSSE11, WSU, DS].includes(namespace);

/** The steps of a path down from the root. Undefined where it does more than name elements. */
function stepsOf(path: string, { scope }: XmlElement): HeaderPattern[] | undefined {
  const found = [...path.matchAll(STEP)];
  if (found.map(([step]) => step).join('') !== path) return undefined;
  if (found.some(([, , , predicate = '']) => !/^(?:\s|and)*$/.test(predicate.replace(TEST, '')))) return undefined;
  return found.map(([, prefix, name, predicate = '']) => {
    const tests = new Map(Array.from(predicate.matchAll(TEST), ([, test, single, double]) => [test, single ?? double]));
    return {
      namespace: prefix ? resolvePrefix(scope, prefix) : tests.get('namespace-uri'),
      name: name === '*' ? tests.get('local-name') : name,
    };
  });
}

/** An element that can stand in one place only, wherever a path looks for it. */
function anywhere({ namespace = '', name = '' }: HeaderPattern): Partial<MessageParts> | undefined {
  if (ENVELOPES.includes(namespace) && name === 'Body') return { body: true };
  if (isOfSecurity({ namespace })) return inSecurityHeader(name);
  return isAddressingNamespace(namespace) ? { headers: [{ namespace, name }] } : undefined;
}

/** Undefined unless it selects the Body, headers, or children of the security header. */
function selectedBy(xpath: XmlElement, kind: Kind): Partial<MessageParts> | undefined {
  const path = xpath.text.trim();
  const isAnywhere = path.startsWith('//');
  const steps = stepsOf(isAnywhere ? path.slice(1) : path, xpath) ?? [];
  const [first] = steps;
  if (isAnywhere && first && steps.length === 1) return anywhere(first);
  const below = first?.name === 'Envelope' ? steps.slice(1) : isAnywhere ? steps : [];
  const [section, header, child, deeper] = below;
  if (section?.name === 'Body' && !header) return { body: true };
  if (section?.name !== 'Header' || !header || deeper) return undefined;
  if (header.name === 'Security' && (child || kind !== 'Required')) return inSecurityHeader(child?.name);
  return child ? undefined : { headers: [header] };
}

function listedIn({ name, children }: XmlElement): Partial<MessageParts> {
  if (children.length === 0)
    return { body: name !== 'RequiredParts', headers: name === 'SignedParts' ? [EVERY_HEADER] : [] };
  const has = (part: string): boolean => children.some((child) => child.name === part);
  const headers = children
    .filter((child) => child.name === 'Header')
    .map((header) => ({ namespace: header.attribute('Namespace')?.trim(), name: header.attribute('Name')?.trim() }));
  // Some policies list a child of the security header as if it were a header.
  const parts = headers.map(
    (header) => (isOfSecurity(header) && inSecurityHeader(header.name)) || { headers: [header] },
  );
  return unionOf({ body: has('Body'), attachments: has('Attachments') }, ...parts);
}

/** @param unsupported Gains what cannot be done. */
export function readParts(assertions: readonly ChosenAssertion[], kind: Kind, unsupported: string[]): MessageParts {
  const all = assertions.flatMap(({ element }) => {
    const { name } = element;
    if (name === `${kind}Parts`) {
      const listed = listedIn(element);
      if (kind === 'Encrypted' && listed.security?.includes('Timestamp')) unsupported.push('an encrypted Timestamp');
      return [listed];
    }
    const isContent = kind === 'Encrypted' && name === 'ContentEncryptedElements';
    if (name !== `${kind}Elements` && !isContent) return [];
    return element.children.flatMap((xpath) => {
      const parts = selectedBy(xpath, kind);
      const isPossible = isContent
        ? parts?.body
        : parts && !(kind === 'Encrypted' && parts.security?.includes('Timestamp'));
      if (parts && isPossible) return [parts];
      unsupported.push(`sp:${name} with the path ${quote(xpath.text.trim())}`);
      return [];
    });
  });
  return unionOf(...all);
}
