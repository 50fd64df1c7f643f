import { cached } from '../../support/objects.js';

export interface Range {
  readonly min: number;
  readonly max: number;
}

/** A content model over element names, or a pattern over characters. A leaf takes any one of its symbols. */
export interface Term extends Range {
  readonly kind: 'leaf' | 'sequence' | 'choice' | 'all';
  readonly children: readonly Term[];
  /** For a group, those of all its leaves. */
  readonly symbols: ReadonlySet<string>;
}

export const ONCE: Range = { min: 1, max: 1 };
export const EMPTY: Term = { kind: 'sequence', ...ONCE, children: [], symbols: new Set() };

export const isOnce = ({ min, max }: Range): boolean => min === 1 && max === 1;
export const isWithin = (inner: Range, outer: Range): boolean => inner.min >= outer.min && inner.max <= outer.max;
export const isSameRange = (a: Range, b: Range): boolean => a.min === b.min && a.max === b.max;
export const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

export function leaf(symbols: Iterable<string>, { min, max }: Range = ONCE): Term {
  return max === 0 ? EMPTY : { kind: 'leaf', min, max, children: [], symbols: new Set(symbols) };
}

/** Whether repeating `inner` as `outer` says leaves no gap in the counts. */
function multiplies(inner: Range, outer: Range): boolean {
  return outer.min === outer.max || (outer.min + 1) * inner.min <= times(outer.min, inner.max) + 1;
}

/** A group, without the nesting that makes no difference. */
export function group(kind: Exclude<Term['kind'], 'leaf'>, members: readonly Term[], range: Range = ONCE): Term {
  let children = members
    .filter((member) => member !== EMPTY)
    .flatMap((member) => (member.kind === kind && kind !== 'all' && isOnce(member) ? member.children : [member]));
  if (children.length === 0 || range.max === 0) return EMPTY;
  const min = kind === 'choice' && members.includes(EMPTY) ? 0 : range.min;
  const { max } = range;
  const isSingle = (child: Term): boolean => child.kind === 'leaf' && isOnce(child);
  const singles = kind === 'choice' ? children.filter(isSingle) : [];
  if (singles.length > 1) children = [leaf(symbolsOf(singles)), ...children.filter((child) => !isSingle(child))];
  const [only] = children;
  if (only && children.length === 1 && multiplies(only, { min, max }))
    return { ...only, min: only.min * min, max: only.max * max };
  return { kind, min, max, children, symbols: new Set(symbolsOf(children)) };
}

const symbolsOf = (terms: readonly Term[]): string[] => terms.flatMap(({ symbols }) => [...symbols]);

/** Whether one repetition can be empty. */
export function hasEmptyBody({ kind, children }: Term): boolean {
  return kind !== 'leaf' && children[kind === 'choice' ? 'some' : 'every'](mayBeEmpty);
}

export const mayBeEmpty = (term: Term): boolean => term.min === 0 || hasEmptyBody(term);

const keys = new WeakMap<Term, string>();

/** Equal for terms that differ at most in the order of alternatives. */
export function keyOf(term: Term): string {
  return cached(keys, term, () => {
    const parts = term.kind === 'leaf' ? [...term.symbols].map((one) => JSON.stringify(one)) : term.children.map(keyOf);
    return `${term.kind}(${term.kind === 'sequence' ? parts : parts.sort()})${term.min}-${term.max}`;
  });
}

const childrenBySymbol = new WeakMap<readonly Term[], Map<string, Term[]>>();

/** The children that have any of these symbols, each with those that it has. A wide group's others are not visited. */
function childrenWith({ children }: Term, symbols: readonly string[]): Map<Term, string[]> {
  const index = cached(childrenBySymbol, children, () => {
    const found = new Map<string, Term[]>();
    // One term may stand in several places, and each place counts.
    for (const child of children.map((each) => ({ ...each })))
      for (const symbol of child.symbols) cached(found, symbol, () => []).push(child);
    return found;
  });
  const byChild = new Map<Term, string[]>();
  for (const symbol of symbols)
    for (const child of index.get(symbol) ?? []) cached(byChild, child, () => []).push(symbol);
  return byChild;
}

/** How many of these symbols a word can have. */
export function countOf(term: Term, symbols: readonly string[]): Range {
  const present = symbols.filter((symbol) => term.symbols.has(symbol));
  if (present.length === 0) return { min: 0, max: 0 };
  if (term.kind === 'leaf') return { min: present.length === term.symbols.size ? term.min : 0, max: term.max };
  const byChild = childrenWith(term, present);
  const counts = [...byChild].map(([child, own]) => countOf(child, own));
  if (byChild.size < term.children.length) counts.push({ min: 0, max: 0 });
  const { min, max } = counts.reduce((a, b) =>
    term.kind === 'choice'
      ? { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }
      : { min: a.min + b.min, max: a.max + b.max },
  );
  return { min: min * term.min, max: times(max, term.max) };
}

/** `term` without the branches that a choice offers in place of those that have symbols of `other`. */
export function withoutAlternativesTo(term: Term, other: Term): Term {
  const sharedIn = ({ symbols }: Term): string[] => [...symbols].filter((symbol) => other.symbols.has(symbol));
  const shared = sharedIn(term);
  if (shared.length === 0 || shared.length === term.symbols.size) return term;
  if (term.kind === 'leaf') return leaf(shared, term);
  const kept = term.children.filter((child) => term.kind !== 'choice' || sharedIn(child).length > 0);
  return group(
    term.kind,
    kept.map((child) => withoutAlternativesTo(child, other)),
    term,
  );
}

/** The words of `term`, with these symbols struck out. */
export function without(term: Term, struck: ReadonlySet<string>): Term {
  const kept = [...term.symbols].filter((symbol) => !struck.has(symbol));
  if (kept.length === term.symbols.size) return term;
  if (term.kind === 'leaf') return kept.length === 0 ? EMPTY : leaf(kept, { min: 0, max: term.max });
  return group(
    term.kind,
    term.children.map((child) => without(child, struck)),
    term,
  );
}
