import { type CharacterSet, type Pattern, parsePattern } from '../../schema/patterns/parse.js';
import { cached } from '../../support/objects.js';
import { inclusion } from '../language/inclusion.js';
import type { Inclusion } from '../language/search.js';
import { countOf, group, leaf, type Range, type Term } from '../language/term.js';

const span = (first: number, last: number, step = 1): number[] =>
  Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);

const isXmlCharacter = (code: number): boolean =>
  code < 0x20
    ? [9, 10, 13].includes(code)
    : code < 0xd800 || (code > 0xdfff && code < 0xfffe) || (code > 0xffff && code <= 0x10ffff);

/** Characters among which every class that the patterns can tell apart has a member. Readable ones come first. */
function candidatesFor(text: string): number[] {
  const named = [...text].flatMap((character) => [-1, 0, 1].map((offset) => (character.codePointAt(0) ?? 0) + offset));
  // Without categories, blocks and ranges beyond ASCII, the first scripts have one of each kind.
  const wide = /\\[pP]|[^ -~]/.test(text) ? [...span(0x1000, 0xffff), ...span(0x10000, 0x10ffff, 16)] : [];
  return [...span(0x61, 0x7a), ...span(0x30, 0x5a), ...span(9, 0xfff), ...named, ...wide].filter(isXmlCharacter);
}

const setsIn = ({ leaf: set, children }: Pattern): CharacterSet[] => (set ? [set] : children.flatMap(setsIn));

function termOf(pattern: Pattern, symbolsOf: (set: CharacterSet | undefined) => string[]): Term {
  if (pattern.kind === 'leaf') return leaf(symbolsOf(pattern.leaf), pattern);
  const children = pattern.children.map((child) => termOf(child, symbolsOf));
  return group(pattern.kind, children, pattern);
}

/** Whether `outer` matches every text that `inner` does. A word's symbols are characters. */
export function patternInclusion(inner: string, outer: string): Inclusion {
  if (inner === outer) return { holds: true };
  const [left, right] = [parsePattern(inner), parsePattern(outer)];
  const sets = [left, right].flatMap(setsIn);
  const classes = new Map<string, number>();
  for (const code of candidatesFor(inner + outer)) {
    let signature = '';
    for (const [index, set] of sets.entries()) if (set.has(code)) signature += `${index} `;
    cached(classes, signature, () => code);
  }
  const symbolsOf = (set: CharacterSet | undefined): string[] =>
    [...classes.values()].filter((code) => set?.has(code)).map((code) => String.fromCodePoint(code));
  return inclusion(termOf(left, symbolsOf), termOf(right, symbolsOf));
}

/** How long a text that matches can be. */
export function lengthOf(pattern: string): Range {
  return countOf(
    termOf(parsePattern(pattern), () => ['']),
    [''],
  );
}

/** A pattern that matches these texts alone. */
export const patternFor = (texts: readonly string[]): string =>
  texts.map((text) => text.replace(/[\\|.?*+(){}[\]^-]/g, '\\$&')).join('|');
