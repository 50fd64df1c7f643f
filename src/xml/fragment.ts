import { namespaceDeclaration } from './escape.js';
import { partLinksOf } from './part-links.js';
import type { XmlReader } from './reader.js';

const IN_NAME = /[\w.\-\u0080-\uFFFF]/;
/** An element may gain declarations of this many times its own length. More counts against the size of the message. */
const FREE_GROWTH = 16;

/** The words before colons. An expression for a whole word would overflow the stack on a very long one. */
function mentionedPrefixes(xml: string): Set<string> {
  const prefixes = new Set<string>();
  for (let colon = xml.indexOf(':'); colon >= 0; colon = xml.indexOf(':', colon + 1)) {
    let start = colon;
    while (IN_NAME.test(xml.charAt(start - 1))) start--;
    if (start < colon) prefixes.add(xml.slice(start, colon));
  }
  return prefixes;
}

/**
 * Consumes the reader's current element and returns its XML text, made to stand alone: it gains the inherited
 * default namespace, and every inherited prefix that it mentions, in a name or in a value. The MIME parts that it
 * points to are put into it as base64.
 */
export function captureElement(reader: XmlReader, consume: () => void = () => reader.skip()): string {
  const { tagStart, nameEnd, scope } = reader;
  const { outerScope } = reader.bookmark();
  consume();
  const xml = reader.text.slice(tagStart, reader.position);

  const prefixes = new Set(['', ...mentionedPrefixes(xml)]);
  prefixes.delete('xml');
  for (let own = scope; own !== outerScope; own = own.outer ?? outerScope) prefixes.delete(own.prefix);

  let declarations = '';
  for (const prefix of prefixes) {
    const namespace = reader.resolvePrefix(prefix);
    if (namespace) declarations += namespaceDeclaration(prefix, namespace);
  }
  const excess = declarations.length - FREE_GROWTH * xml.length;
  if (excess > 0) reader.countRepeated(excess);
  const whole = partLinksOf(reader)?.inlined(tagStart, reader.position) ?? xml;
  return whole.slice(0, nameEnd - tagStart) + declarations + whole.slice(nameEnd - tagStart);
}
