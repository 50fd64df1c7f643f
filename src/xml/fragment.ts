import { namespaceDeclaration } from './escape.js';
import { partLinksOf } from './part-links.js';
import type { XmlReader } from './reader.js';

const NAME_LIKE = /[\w.\-\u0080-\uFFFF]+:?/g;
/** An element may gain declarations of this many times its own length. More counts against the size of the message. */
const FREE_GROWTH = 16;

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

  const prefixes = new Set(['']);
  for (const word of xml.match(NAME_LIKE) ?? []) {
    if (word.endsWith(':')) prefixes.add(word.slice(0, -1));
  }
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
