import { WIDE } from './code-units.js';
import { namespaceDeclaration } from './escape.js';
import { partLinksOf } from './part-links.js';
import type { XmlReader } from './reader.js';
import { withDeclarations } from './spread-declarations.js';

const IN_NAME = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(code >= WIDE || /[\w.-]/.test(String.fromCharCode(code))),
);
/** An element may gain declarations of this many times its own length. More counts against the size of the message. */
export const FREE_GROWTH = 16;

/** The words before colons in a part of the reader's text, after `''`. */
export function mentionedPrefixes({ text, units }: XmlReader, from: number, to: number): Set<string> {
  const prefixes = new Set(['']);
  const xml = text.slice(from, to);
  let last = '';
  for (let colon = xml.indexOf(':'); colon >= 0; colon = xml.indexOf(':', colon + 1)) {
    let start = colon;
    while (start > 0 && IN_NAME[units[from + start - 1] ?? 0] === 1) start--;
    if (colon - start === last.length && xml.startsWith(last, start)) continue;
    last = xml.slice(start, colon);
    prefixes.add(last);
  }
  return prefixes;
}

/** Whether the text that starts here may have a word before a colon that is a declared prefix. */
export function mentionsPrefix(reader: XmlReader, from: number): boolean {
  const { units, text } = reader;
  let start = from;
  let at = from;
  for (let code = units[at] ?? 0; code !== 0x3c && code !== 0; code = units[++at] ?? 0) {
    if (IN_NAME[code] === 1) continue;
    // No prefix starts with a digit, as the parts of a time do.
    if (code === 0x3a && at > start && (units[start] ?? 0) > 0x39 && reader.resolvePrefix(text.slice(start, at)))
      return true;
    start = at + 1;
  }
  // A CDATA section may follow.
  return units[at + 1] === 0x21;
}

/** The declarations of those of these prefixes that the current start tag inherits. */
export function inheritedDeclarations(
  reader: XmlReader,
  prefixes: Set<string>,
  own: readonly (readonly [string, string])[],
): string {
  prefixes.delete('xml');
  for (const [prefix] of own) prefixes.delete(prefix);
  let declarations = '';
  for (const prefix of prefixes) {
    const namespace = reader.resolvePrefix(prefix);
    if (namespace) declarations += namespaceDeclaration(prefix, namespace);
  }
  return declarations;
}

/**
 * Consumes the reader's current element and returns its XML text, made to stand alone: it gains the inherited
 * default namespace, and every inherited prefix that it mentions, in a name or in a value. The MIME parts that it
 * points to are put into it as base64.
 */
export function captureElement(reader: XmlReader, consume: () => void = () => reader.skip()): string {
  const { tagStart, nameEnd } = reader;
  const own = reader.declarations();
  const room = reader.limits.maxAttributes - reader.attributes.length - own.length;
  consume();
  const { text, position } = reader;
  const declarations = inheritedDeclarations(reader, mentionedPrefixes(reader, tagStart, position), own);
  const excess = declarations.length - FREE_GROWTH * (position - tagStart);
  if (excess > 0) reader.countRepeated(excess);
  const whole = partLinksOf(reader)?.inlined(tagStart, position) ?? text.slice(tagStart, position);
  // No declaration is shorter than this one.
  if (declarations.length > room * ' xmlns="u"'.length)
    return withDeclarations(whole, declarations.match(/ [^=]+="[^"]*"/g) ?? [], reader.limits.maxAttributes);
  return whole.slice(0, nameEnd - tagStart) + declarations + whole.slice(nameEnd - tagStart);
}
