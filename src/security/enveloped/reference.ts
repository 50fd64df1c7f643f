// What a reference inside a document means: the element that it points to, and the text that its digest is over.
import { createHash } from 'node:crypto';
import { untrusted } from '../../envelope/protection.js';
import { quote } from '../../support/wording.js';
import { wordsOf } from '../../xml/names.js';
import { algorithmAt, DIGESTS } from '../algorithms.js';
import { type Canonicalization, canonicalize, canonicalMiscellany } from '../canonical.js';
import { DS, EXCLUSIVE_C14N, INCLUSIVE_C14N } from '../names.js';
import { isSameSecret } from '../passwords.js';
import { SecurityElement } from '../security-element.js';
import type { Outline, Span } from './outline.js';

export const ENVELOPED = `${DS}enveloped-signature`;
const C14N_11 = 'http://www.w3.org/2006/12/xml-c14n11';

export const CANONICALIZATIONS = {
  inclusive: INCLUSIVE_C14N,
  exclusive: EXCLUSIVE_C14N,
  'inclusive-with-comments': `${INCLUSIVE_C14N}#WithComments`,
  'exclusive-with-comments': `${EXCLUSIVE_C14N}WithComments`,
} as const;
const KNOWN: readonly string[] = [...Object.values(CANONICALIZATIONS), C14N_11, `${C14N_11}#WithComments`];

const MOST_PREFIXES = 256;
const MOST_REFERENCES = 64;
/** These parts are read before anything is known about their sender. */
const LONGEST_PART = 65_536;

export function methodNamed(uri: string, prefixes: readonly string[] = []): Canonicalization {
  if (!KNOWN.includes(uri) || prefixes.length > MOST_PREFIXES)
    throw untrusted(`it uses the transform ${quote(uri)}, which is not supported`);
  return {
    exclusive: uri.startsWith(EXCLUSIVE_C14N),
    prefixes,
    isVersion11: uri.startsWith(C14N_11),
    keeps: uri.endsWith('WithComments') ? 'instructionsAndComments' : 'instructions',
  };
}

/** Reads a `CanonicalizationMethod` or a `Transform`. Where there is none, the standard means the inclusive form. */
export function methodIn(element: SecurityElement | undefined): Canonicalization {
  if (!element) return methodNamed(INCLUSIVE_C14N);
  const list = element.optional(EXCLUSIVE_C14N, 'InclusiveNamespaces')?.attribute('PrefixList');
  return methodNamed(element.attribute('Algorithm') ?? '', wordsOf(list));
}

const isXPointer = (uri: string): boolean => uri.startsWith('#xpointer(');
const isWholeDocument = (uri: string): boolean => uri === '' || uri === '#xpointer(/)';

export function targetOf(document: Outline, uri: string | undefined): Span {
  if (uri === undefined) throw untrusted('its signature has a Reference without a URI');
  if (isWholeDocument(uri)) return document.root;
  if (!uri.startsWith('#')) throw untrusted(`its signature refers to ${quote(uri)}, which is outside the document`);
  const id = /^#xpointer\(id\((['"])(.*)\1\)\)$/.exec(uri)?.[2] ?? uri.slice(1);
  const [target, another] = document.withId(id);
  if (another) throw untrusted(`more than one of its elements has the id ${quote(id)}`);
  if (!target)
    throw untrusted(
      `its signature refers to ${quote(uri)}, but no element has that id; the option idAttribute names an unusual attribute`,
    );
  return target;
}

/** The text that a reference's digest is over. Only an XPointer takes in comments, whatever the method. */
export function coveredText(document: Outline, uri: string, method: Canonicalization): string {
  const how: Canonicalization = isXPointer(uri) ? method : { ...method, keeps: 'instructions' };
  const target = targetOf(document, uri);
  const element = canonicalize(document.at(target), how);
  if (!isWholeDocument(uri)) return element;
  const after = document.text.slice(target.end);
  return [...canonicalMiscellany(document.prolog, how), element, ...canonicalMiscellany(after, how)].join('\n');
}

/** A child of a signature, such as its `KeyInfo`. Its `Object`s may be of any size, and are never read so. */
export function optionalPart(document: Outline, signature: Span, name: string): SecurityElement | undefined {
  const [part, another] = signature.children.filter((child) => child.namespace === DS && child.name === name);
  if (another) throw untrusted(`its Signature has more than one ${name}`);
  if (part && part.end - part.start > LONGEST_PART) throw untrusted(`its ${name} is too long`);
  return part && new SecurityElement(document.at(part));
}

export function partOf(document: Outline, signature: Span, name: string): SecurityElement {
  const part = optionalPart(document, signature, name);
  if (!part) throw untrusted(`its Signature has no ${name}`);
  return part;
}

export interface Reference {
  readonly element: SecurityElement;
  readonly signature: Span;
  readonly target: Span;
}

export function referencesOf(document: Outline, signature: Span): Reference[] {
  const elements = partOf(document, signature, 'SignedInfo').all(DS, 'Reference');
  if (elements.length === 0) throw untrusted('its SignedInfo has no Reference');
  if (elements.length > MOST_REFERENCES) throw untrusted(`its signature has more than ${MOST_REFERENCES} references`);
  return elements.map((element) => ({ element, signature, target: targetOf(document, element.attribute('URI')) }));
}

/** Checks a reference's digest, and gives the text that it is over. */
export function checkedText(document: Outline, reference: Reference, allow: readonly string[]): string {
  const { element, signature, target } = reference;
  const transforms = element.optional(DS, 'Transforms')?.children ?? [];
  const isEnveloped = transforms[0]?.attribute('Algorithm') === ENVELOPED;
  const rest = transforms.slice(isEnveloped ? 1 : 0);
  const [method = methodIn(undefined), another] = rest.map(methodIn);
  if (another) throw untrusted('its signature has a chain of canonicalisations, which is not supported');
  if (isEnveloped && signature.contains(target))
    throw untrusted(`its ${quote(target.name)} lies inside the signature, which leaves itself out`);
  const hash = algorithmAt(DIGESTS, element.one(DS, 'DigestMethod').attribute('Algorithm'), allow);
  const omitted = isEnveloped ? signature.start : undefined;
  const text = coveredText(document, element.attribute('URI') ?? '', { ...method, omitted });
  if (!isSameSecret(createHash(hash).update(text).digest(), element.one(DS, 'DigestValue').bytes))
    throw untrusted(`its ${quote(target.name)} has changed since it was signed`);
  return text;
}
