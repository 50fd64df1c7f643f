// Which elements are signed, and where their signatures go.
import { isUntrusted } from '../../envelope/protection.js';
import { usageError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { TextEdit } from '../../xml/edit.js';
import { WEAK_IN_SIGNATURES } from '../algorithms.js';
import type { Place, SigningOptions } from './options.js';
import { type Outline, type Span, stepsOf } from './outline.js';
import { checkedText, referencesOf } from './reference.js';

/** The elements that `element` and `id` choose. An element without any id is chosen by `element` alone, if no other has `id`. */
export function chosenElements(document: Outline, { element, id, each }: SigningOptions, scope: Span[]): Span[] {
  const isInScope = (span: Span): boolean =>
    scope.some((outer) => outer.contains(span)) && !span.lineage.some(({ isSignature }) => isSignature);
  const named = element === undefined ? undefined : document.named(element).filter(isInScope);
  let chosen = named ?? scope.slice(0, 1);
  if (id !== undefined) {
    const holders = document.withId(id).filter((span) => named?.includes(span) ?? isInScope(span));
    chosen = holders.length > 0 ? holders : (named ?? []).filter((span) => document.idsOf(span).length === 0);
  }
  if (chosen.length > 1 && !each)
    throw usageError(
      `the XML has more than one ${describeChoice({ element, id })}; choose one by its path or id, or sign all with each: true`,
    );
  return chosen;
}

export function describeChoice({ element, id }: Pick<SigningOptions, 'element' | 'id'>): string {
  return `element${element === undefined ? '' : ` ${quote(element)}`}${id === undefined ? '' : ` with the id ${quote(id)}`}`;
}

/** A place for a signature among the children of `parent`. */
export interface Spot {
  readonly parent: Span;
  /** The child that it follows, or one end of the content. */
  readonly after: Span | 'start' | 'end';
  /** The empty `Signature` that it replaces. */
  readonly placeholder?: Span | undefined;
  /** The parent is another signature, in which it needs an `Object` of its own. */
  readonly isNested?: boolean;
}

/** Of several, the one inside the signed element is meant, and of those the first that is empty, as in UBL's extensions. */
function holderNamed(document: Outline, signed: Span, path: string): Span {
  const all = document.named(path);
  const near = signed.lineage
    .map((outer) => all.filter((span) => outer.contains(span)))
    .find(({ length }) => length > 0);
  if (!near) throw usageError(`the XML has no element ${quote(path)} to hold the signature`);
  const holder =
    near.length === 1 ? near[0] : near.find(({ children }) => children.every((child) => child.isPlaceholder));
  if (!holder) throw usageError(`the XML has several elements ${quote(path)}, and none is empty to hold the signature`);
  return holder;
}

function spotAt(document: Outline, signed: Span, place: Place): Spot {
  if (place === 'first') return { parent: signed, after: 'start' };
  if (place === 'last') return { parent: signed, after: 'end' };
  if (place === 'sibling') {
    const { parent } = signed;
    if (!parent) throw usageError('the root element can have no sibling; give the option element, or another place');
    const later = parent.children.slice(parent.children.indexOf(signed));
    return { parent, after: later.find((_, index) => !later[index + 1]?.isSignature) ?? signed };
  }
  const parent = place.within === undefined ? signed : holderNamed(document, signed, place.within);
  if (place.after === undefined) return { parent, after: 'end' };
  const steps = stepsOf(place.after);
  const after = parent.children.findLast((child) => child.matches(steps));
  if (!after) throw usageError(`${quote(parent.name)} has no child ${quote(place.after)} for the signature to follow`);
  return { parent, after };
}

/** Whether a signature's digest over `parent`, or over an element around it, holds today. */
function vouchesFor(document: Outline, signature: Span, parent: Span): boolean {
  try {
    const covering = referencesOf(document, signature).filter(
      ({ target }) => target.contains(parent) && (!signature.contains(parent) || signature.contains(target)),
    );
    for (const reference of covering) checkedText(document, reference, WEAK_IN_SIGNATURES);
    return covering.length > 0;
  } catch (error) {
    if (isUntrusted(error)) return false;
    throw error;
  }
}

/** The signature that a change to this element would break. */
export function signatureOver(document: Outline, element: Span): Span | undefined {
  return document.elements.findLast((span) => span.isSignature && vouchesFor(document, span, element));
}

export function spotFor(document: Outline, signed: Span, place: Place | undefined): Spot {
  const spot = spotAt(document, signed, place ?? 'last');
  const beside = place === undefined ? signed.parent?.children.filter(({ start }) => start > signed.start) : [];
  const placeholder = [...spot.parent.children, ...(beside ?? [])].find(({ isPlaceholder }) => isPlaceholder);
  const parent = placeholder?.parent ?? spot.parent;
  const earlier = signatureOver(document, parent);
  if (!earlier) return { ...spot, parent, placeholder };
  // An enveloped signature leaves itself out, so its own content is the one place where another does it no harm.
  if (place === undefined && !placeholder && !signatureOver(document, earlier))
    return { parent: earlier, after: 'end', isNested: true };
  throw usageError(`a signature in ${quote(parent.name)} would break the one that covers it; choose another place`);
}

/** The edit that puts XML text at a spot. */
export function insertion(document: Outline, { parent, after, placeholder }: Spot, text: string): TextEdit {
  if (placeholder) return { start: placeholder.start, end: placeholder.end, text };
  const { contentStart, end } = parent;
  if (contentStart === end) return { start: end - '/>'.length, end, text: `>${text}</${document.tagOf(parent)}>` };
  const start =
    after === 'start' ? contentStart : after === 'end' ? document.text.lastIndexOf('<', end - 1) : after.end;
  return { start, end: start, text };
}
