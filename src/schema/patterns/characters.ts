import commonjs from '../../support/commonjs.cjs';
import { cached } from '../../support/objects.js';
import { isName, isNameToken } from '../../xml/names.js';

/** Whether a code point is in a class of characters. */
export type CharacterClass = (code: number) => boolean;

const matching =
  (expression: RegExp): CharacterClass =>
  (code) =>
    expression.test(String.fromCodePoint(code));

export const not =
  (inner: CharacterClass): CharacterClass =>
  (code) =>
    !inner(code);

export const ANY_BUT_LINE_END: CharacterClass = (code) => code !== 0x0a && code !== 0x0d;

/** By the letter after the backslash. Its capital is the complement. */
export const SHORTHANDS: ReadonlyMap<string, CharacterClass> = new Map([
  ['s', matching(/[ \t\n\r]/)],
  ['d', matching(/\p{Nd}/u)],
  ['w', matching(/[^\p{P}\p{Z}\p{C}]/u)],
  ['i', (code) => isName(String.fromCodePoint(code))],
  ['c', (code) => isNameToken(String.fromCodePoint(code))],
]);

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

/** The blocks that XML Schema 1.0 bounds otherwise than today's Unicode does. */
const OLD_BLOCKS: ReadonlyMap<string, CharacterClass> = new Map([
  ['IsCJKUnifiedIdeographsExtensionA', matching(/[\u3400-\u4DB5]/u)],
  ['IsHangulSyllables', matching(/[\uAC00-\uD7A3]/u)],
  ['IsArabicPresentationForms-B', matching(/[\uFE70-\uFEFE]/u)],
  ['IsSpecials', matching(/[\uFEFF\uFFF0-\uFFFD]/u)],
]);

/** JavaScript knows no Unicode blocks, so the library's table says. A block starts and ends at a multiple of 16. */
function block(name: string): CharacterClass | undefined {
  try {
    const matches = commonjs.xspattern().compile(`\\p{${name}}`);
    // The library lets a name that it does not know match everything.
    if (matches('A') && matches('\u4E00')) return undefined;
    const rows = new Map<number, boolean>();
    return (code) => cached(rows, code >> 4, () => matches(String.fromCodePoint(code)));
  } catch {
    return undefined;
  }
}

/** The class `\p{name}`: a general category, or a block. Undefined for an unknown name. */
export function propertyClass(name: string): CharacterClass | undefined {
  if (CATEGORY.test(name)) return matching(new RegExp(`\\p{${name}}`, 'u'));
  return /^Is[A-Za-z0-9-]+$/.test(name) ? (OLD_BLOCKS.get(name) ?? block(name)) : undefined;
}
