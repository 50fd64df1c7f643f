// biome-ignore-all lint/suspicious/noControlCharactersInRegex: XML forbids exactly these characters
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
const toReference = (character: string): string => REFERENCES[character] ?? character;

/** The index of the first character that XML 1.0 cannot carry, or -1. */
export function findForbiddenCharacter(text: string): number {
  return SUSPECT.test(text) ? text.search(FORBIDDEN) : -1;
}

export function describeCharacter(text: string, index: number): string {
  return `U+${text.charCodeAt(index).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** True where the text may stand as it is, in content and in an attribute. */
export function isPlainText(text: string): boolean {
  return !NOT_PLAIN.test(text);
}

export function escapeText(text: string): string {
  return text.replace(/[&<>\r]/g, toReference);
}

/** For a value in double quotes. Tabs and line ends become references, which a parser does not normalise. */
export function escapeAttribute(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, toReference);
}

/** Replaces what XML cannot carry with U+FFFD. Only for prose, such as a fault's reason: data is refused instead. */
export function replaceForbiddenCharacters(text: string): string {
  return text.replace(new RegExp(FORBIDDEN, 'gu'), '\uFFFD');
}

/** ` xmlns:prefix="namespace"`, or ` xmlns="namespace"` for the prefix ''. */
export function namespaceDeclaration(prefix: string, namespace: string): string {
  return ` xmlns${prefix === '' ? '' : ':'}${prefix}="${escapeAttribute(namespace)}"`;
}
