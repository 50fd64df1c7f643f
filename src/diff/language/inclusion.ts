import { type Inclusion, search } from './search.js';
import { countOf, group, hasEmptyBody, isOnce, keyOf, mayBeEmpty, ONCE, type Term } from './term.js';

/** A greater count is not worth a state for each repetition. */
const LARGE = 40;
const LONG = 2000;
const MOST_PERMUTED = 5;

const once = (term: Term): Term => ({ ...term, ...ONCE });

/** Whether the shapes alone show that `inner` lies within `outer`. The size of a count costs nothing here. */
function fits(inner: Term, outer: Term): boolean {
  if (inner.symbols.size === 0 && mayBeEmpty(inner)) return mayBeEmpty(outer);
  for (const symbol of inner.symbols) if (!outer.symbols.has(symbol)) return false;
  if (!isOnce(inner) || !isOnce(outer)) {
    const countFits = inner.max <= outer.max && (inner.min >= outer.min || hasEmptyBody(outer));
    if (countFits && fits(once(inner), once(outer))) return true;
  } else if (inner.kind === 'leaf' && outer.kind === 'leaf') return true;
  if (inner.kind === 'choice' && isOnce(inner)) return inner.children.every((child) => fits(child, outer));
  if (outer.min > 1 || outer.kind === 'leaf') return false;
  if (outer.kind === 'choice') return outer.children.some((child) => fits(inner, child));
  const parts = inner.kind === 'sequence' && isOnce(inner) ? inner.children : [inner];
  let index = 0;
  for (const child of outer.children) {
    const part = parts[index];
    if (part && (keyOf(part) === keyOf(child) || fits(part, child))) index++;
    else if (!mayBeEmpty(child)) return false;
  }
  return index === parts.length;
}

/** The fewest of these symbols that a word can have without being empty. */
function leastUnlessEmpty(term: Term, symbols: readonly string[]): number {
  if (term.symbols.size === 0) return Infinity;
  if (!hasEmptyBody(term)) return countOf({ ...term, min: Math.max(term.min, 1) }, symbols).min;
  return Math.min(...term.children.map((child) => leastUnlessEmpty(child, symbols)));
}

/** Order means nothing to an `all`, so the counts decide. */
function fitsAll(inner: Term, outer: Term): boolean {
  if (mayBeEmpty(inner) && !mayBeEmpty(outer)) return false;
  return (
    [...inner.symbols].every((symbol) => outer.symbols.has(symbol)) &&
    outer.children.every(({ min, max, symbols }) => {
      const names = [...symbols];
      return countOf(inner, names).max <= max && leastUnlessEmpty(inner, names) >= min;
    })
  );
}

function rewrite(term: Term, change: (term: Term) => Term): Term {
  return change({ ...term, children: term.children.map((child) => rewrite(child, change)) });
}

function anyOrder(members: readonly Term[]): Term {
  const startingWith = (first: Term, index: number): Term =>
    group('sequence', [first, anyOrder(members.toSpliced(index, 1))]);
  return group('choice', members.map(startingWith));
}

/** Writes each `all` out. One that is too wide becomes more words than it has, or fewer. */
function ordered(root: Term, inexact: 'more' | 'fewer'): Term {
  return rewrite(root, (term) => {
    const { kind, children } = term;
    if (kind !== 'all') return term;
    if (children.length <= MOST_PERMUTED) return group('sequence', [anyOrder(children)], term);
    const orders = [children, children.toReversed()].map((order) => group('sequence', order));
    if (inexact === 'fewer') return group('choice', orders, term);
    const required = children.filter((child) => !mayBeEmpty(child)).length;
    const members = children.map((child) => ({ ...child, min: Math.max(child.min, 1) }));
    return group('choice', members, { min: required * term.min, max: children.length * term.max });
  });
}

const isLarge = ({ max }: Term): boolean => max > LARGE && max < Infinity;
const unbounded = (term: Term): Term => ({ ...term, max: Infinity });

/** Whether the lengths alone tell them apart, at a length that a search would be slow to reach. */
function differsWhenLong(inner: Term, outer: Term): boolean {
  const [own, allowed] = [countOf(inner, [...inner.symbols]), countOf(outer, [...outer.symbols])];
  return (own.max > allowed.max && allowed.max > LONG) || (own.min < allowed.min && own.min > LONG);
}

function searchCounted(inner: Term, outer: Term): Inclusion {
  if (differsWhenLong(inner, outer)) return { holds: false };
  // A bound that no word of `inner` can pass may as well not be there.
  const loose = rewrite(outer, (term) =>
    isLarge(term) && countOf(inner, [...term.symbols]).max <= term.max ? unbounded(term) : term,
  );
  const wider = rewrite(inner, (term) => (isLarge(term) ? unbounded(term) : term));
  const result = search(wider, loose);
  const isSure = result.holds || (result.holds === false && (result.word?.length ?? 0) <= LARGE);
  return isSure || keyOf(wider) === keyOf(inner) ? result : search(inner, loose);
}

/** Whether every word of `inner` is a word of `outer`. */
export function inclusion(inner: Term, outer: Term): Inclusion {
  if (keyOf(inner) === keyOf(outer) || fits(inner, outer)) return { holds: true };
  if (outer.kind === 'all' && outer.max === 1 && outer.children.every(({ kind }) => kind === 'leaf'))
    return { holds: fitsAll(inner, outer) };
  const [most, least] = [ordered(inner, 'more'), ordered(outer, 'fewer')];
  const result = searchCounted(most, least);
  if (result.holds) return result;
  const [fewer, more] = [ordered(inner, 'fewer'), ordered(outer, 'more')];
  if (keyOf(fewer) === keyOf(most) && keyOf(more) === keyOf(least)) return result;
  const sure = searchCounted(fewer, more);
  return sure.holds === false ? sure : { holds: undefined };
}
