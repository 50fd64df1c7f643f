// biome-ignore-all lint/suspicious/noControlCharactersInRegex: XML forbids exactly these characters
import { mapSlices } from '../support/long-text.js';

const SUSPECT = /[\x00-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/;
const FORBIDDEN = /[\x00-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/u;
const NOT_PLAIN = /[\x00-\x1F"&<>\uD800-\uDFFF\uFFFE\uFFFF]/;

const REFERENCES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};
const SPECIAL_IN_TEXT = /[&<>\r]/g;
const SPECIAL_IN_ATTRIBUTES = /[&<>"\t\n\r]/g;

/** The index of the first character that XML 1.0 cannot carry, or -1. */
export function findForbiddenCharacter(text: string): number {
  return SUSPECT.test(text) ? text.search(FORBIDDEN) : -1;
}

export function describeCharacter(text: string, index: number): string {
  return `U+${text.charCodeAt(index).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** True where the text may stand as it is, in content and in an attribute. */
export function isPlainText(text: string): boolean {
  // For a short text, calling the expression costs more than the search.
  if (text.length > 12) return !NOT_PLAIN.test(text);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x3f ? code < 0x20 || code === 0x22 || code === 0x26 || code === 0x3c || code === 0x3e : code >= 0xd800)
      return false;
  }
  return true;
}

function escapeAll(text: string, special: RegExp): string {
  let result = '';
  let done = 0;
  for (special.lastIndex = 0; special.test(text); done = special.lastIndex) {
    result += text.slice(done, special.lastIndex - 1) + REFERENCES[text.charAt(special.lastIndex - 1)];
  }
  return result + text.slice(done);
}

const escapeInText = (slice: string): string => escapeAll(slice, SPECIAL_IN_TEXT);
const escapeInAttribute = (slice: string): string => escapeAll(slice, SPECIAL_IN_ATTRIBUTES);

export function escapeText(text: string): string {
  return mapSlices(text, escapeInText);
}

/** For a value in double quotes. Tabs and line ends become references, which a parser does not normalise. */
export function escapeAttribute(text: string): string {
  return mapSlices(text, escapeInAttribute);
}

/** Replaces what XML cannot carry with U+FFFD. Only for prose, such as a fault's reason: data is refused instead. */
export function replaceForbiddenCharacters(text: string): string {
  return text.replace(new RegExp(FORBIDDEN, 'gu'), '\uFFFD');
}

/** ` xmlns:prefix="namespace"`, or ` xmlns="namespace"` for the prefix ''. */
export function namespaceDeclaration(prefix: string, namespace: string): string {
  return ` xmlns${prefix === '' ? '' : ':'}${prefix}="${escapeAttribute(namespace)}"`;
}
