import { compile } from 'xspattern';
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

/** JavaScript knows no Unicode blocks, so the library's table says. A block starts and ends at a multiple of 16. */
function block(name: string): CharacterClass | undefined {
  try {
    const matches = compile(`\\p{${name}}`);
    const rows = new Map<number, boolean>();
    return (code) =>
      code >= 0xfe70 && code <= 0xffff
        ? matches(String.fromCodePoint(code))
        : cached(rows, code >> 4, () => matches(String.fromCodePoint(code)));
  } catch {
    return undefined;
  }
}

/** The class `\p{name}`: a general category, or a block. Undefined for an unknown name. */
export function propertyClass(name: string): CharacterClass | undefined {
  if (CATEGORY.test(name)) return matching(new RegExp(`\\p{${name}}`, 'u'));
  return /^Is[A-Za-z0-9-]+$/.test(name) ? block(name) : undefined;
}
