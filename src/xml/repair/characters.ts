// Repairs character data: references, markup characters that were not escaped, and characters that XML forbids.
import commonjs from '../../support/commonjs.cjs';
import { quote } from '../../support/wording.js';
import { describeCharacter, findForbiddenCharacter } from '../escape.js';

/** Hears of one repair. */
export type Report = (expected: string, actual: string) => void;

// biome-ignore lint/suspicious/noControlCharactersInRegex: XML forbids exactly these characters
const FORBIDDEN = /[\x00-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/gu;
const NUMBER = '#(?:[xX][0-9a-fA-F]{1,8}|[0-9]{1,10})';
const SUSPECT = new RegExp(`(&${NUMBER};)|&([A-Za-z][A-Za-z0-9]{0,31});|&(?![#\\w.-]{1,64};)|<|\\]\\]>`, 'g');
const OWN_ENTITIES = new Set(['amp', 'lt', 'gt', 'quot', 'apos']);

const isSurrogate = (code: number): boolean => code >= 0xd800 && code <= 0xdfff;

/** Half of a surrogate pair is no character, so only its place can be kept. */
const referenceTo = (code: number): string => `&#${isSurrogate(code) ? 0xfffd : code};`;

function codeOf(reference: string): number {
  return /^&#x/i.test(reference) ? Number.parseInt(reference.slice(3), 16) : Number.parseInt(reference.slice(2), 10);
}

function repairReference(reference: string, report: Report): string {
  const code = codeOf(reference);
  const isForbidden = code <= 0x10ffff && findForbiddenCharacter(String.fromCodePoint(code)) >= 0;
  if (!isForbidden && !reference.startsWith('&#X')) return reference;
  report('a reference that XML allows', quote(reference));
  return referenceTo(code);
}

/** Java's serialisers have written a character beyond U+FFFF as a reference for each of its two code units. */
function joinSurrogates(text: string, report: Report): string {
  return text.replace(
    /&#(?:[xX]0{0,4}[dD][89abAB]\w\w|0{0,4}5[56]\d{3});&#(?:[xX]0{0,4}[dD][c-fC-F]\w\w|0{0,4}5[67]\d{3});/g,
    (pair) => {
      const [high = 0, low = 0] = (pair.match(/&[^;]*;/g) ?? []).map(codeOf);
      const code = String.fromCharCode(high, low).codePointAt(0) ?? 0;
      if (code <= 0xffff) return pair;
      report('one reference for a character', `one for each half of it, ${quote(pair)}`);
      return referenceTo(code);
    },
  );
}

function repairEntity(reference: string, report: Report): string {
  const text = commonjs.entities().decodeHTMLStrict(reference);
  // What an unknown entity stands for is anyone's guess, so it stays, and is an error.
  if (text === reference) return reference;
  report('one of the five entities of XML', `HTML's ${quote(reference)}`);
  return [...text].map((character) => referenceTo(character.codePointAt(0) ?? 0)).join('');
}

function referToForbidden(text: string, report: Report, [before, after] = ['', '']): string {
  return text.replace(FORBIDDEN, (character) => {
    report('a character that XML allows', describeCharacter(character, 0));
    return before + referenceTo(character.charCodeAt(0)) + after;
  });
}

/** Text between tags. A forbidden character may be data, as in a bar code, so it stays, as a reference. */
export function repairText(text: string, report: Report, { isAttribute = false } = {}): string {
  const repaired = joinSurrogates(text, report).replace(SUSPECT, (found, numeric?: string, entity?: string) => {
    if (numeric) return repairReference(numeric, report);
    if (entity) return OWN_ENTITIES.has(entity) ? found : repairEntity(found, report);
    if (found === ']]>' && isAttribute) return found;
    const escaped = found === '&' ? '&amp;' : found === '<' ? '&lt;' : ']]&gt;';
    report(quote(escaped), `a bare ${quote(found)}`);
    return escaped;
  });
  return referToForbidden(repaired, report);
}

/** A whole CDATA section, which cannot hold a reference. */
export function repairSection(section: string, report: Report): string {
  return referToForbidden(section, report, [']]>', '<![CDATA[']);
}
