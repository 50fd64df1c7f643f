import { createHash } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import commonjs from '../support/commonjs.cjs';
import { checkPieces } from '../support/long-text.js';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../xml/names.js';
import { KEEP_SPACE, XmlReader } from '../xml/reader.js';
import { bindingsOf } from '../xml/scope.js';

export interface Canonicalization {
  readonly exclusive: boolean;
  /** Exclusive canonicalisation treats these as the inclusive one does. `#default` stands for no prefix. */
  readonly prefixes: readonly string[];
  /** Canonical XML 1.1, which differs in the `xml:` attributes that an element inherits. By default it is 1.0. */
  readonly isVersion11?: boolean;
  /** By default, both are left out: SOAP has no processing instructions, and a reference by id covers no comments. */
  readonly keeps?: 'instructions' | 'instructionsAndComments';
  /** The offset of an element that is left out, as an enveloped signature is. By default there is none. */
  readonly omitted?: number | undefined;
}

/** A tree holds about this many characters of the message. Larger ones cost more in garbage collection. */
const SLICE = 16_384;
const BYTES_PER_NODE = 500;
/** A character that is written as a reference, and then copied. */
const BYTES_PER_REFERENCE = 20;

/** A start tag, whose namespace declarations are among its attributes. */
interface Tag {
  readonly namespace: string;
  readonly name: string;
  readonly attributes: [namespace: string, name: string, value: string][];
}

const declaration = (prefix: string, namespace: string): Tag['attributes'][number] => [
  XMLNS_NAMESPACE,
  prefix === '' ? 'xmlns' : `xmlns:${prefix}`,
  namespace,
];

function tagAt(reader: XmlReader): Tag {
  const attributes: Tag['attributes'] = [];
  const { outerScope } = reader.bookmark();
  for (let own = reader.scope; own !== outerScope; own = own.outer ?? outerScope)
    attributes.push(declaration(own.prefix, own.namespace));
  for (const { namespace, prefix, name, value } of reader.attributes)
    attributes.push([namespace, prefix === '' ? name : `${prefix}:${name}`, value]);
  return { namespace: reader.namespace, name: reader.text.slice(reader.tagStart + 1, reader.nameEnd), attributes };
}

function append(parent: Node, document: Document, { namespace, name, attributes }: Tag): Element {
  const element = document.createElementNS(namespace || null, name);
  for (const [namespace, name, value] of attributes) element.setAttributeNS(namespace || null, name, value);
  return parent.appendChild(element);
}

const endTagsLength = (open: readonly Tag[]): number => open.reduce((sum, { name }) => sum + `</${name}>`.length, 0);

/** The attributes such as `xml:lang` that the reader's current element has or inherits. */
function xmlAttributesAt(
  { text, tagStart, limits }: XmlReader,
  { isVersion11 }: Canonicalization,
): Map<string, string> {
  if (text.lastIndexOf('xml:', tagStart) < 0) return new Map();
  const scan = new XmlReader(text, { limits });
  scan.readRoot();
  const open = [scan.attributes];
  while (scan.tagStart < tagStart) {
    if (scan.nextChild()) open.push(scan.attributes);
    else open.pop();
  }
  const all = open.flat().filter(({ namespace }) => namespace === XML_NAMESPACE);
  if (isVersion11 && all.filter(({ name }) => name === 'base').length > 1)
    throw untrusted('it needs Canonical XML 1.1 to join several xml:base attributes, which is not supported');
  const inherited = isVersion11 ? all.filter(({ name }) => ['lang', 'space', 'base'].includes(name)) : all;
  return new Map(inherited.map(({ name, value }) => [name, value]));
}

const byCodePoints = (a: string, b: string): -1 | 0 | 1 =>
  a === b ? 0 : Buffer.compare(Buffer.from(a), Buffer.from(b));

/** The library sorts prefixes by locale, and attributes by their joined names. The standard does neither. */
const STANDARD_ORDER = {
  nsCompare: (a: { prefix: string }, b: { prefix: string }) => byCodePoints(a.prefix, b.prefix),
  attrCompare: (a: Attr, b: Attr) =>
    byCodePoints(a.namespaceURI ?? '', b.namespaceURI ?? '') || byCodePoints(a.localName, b.localName),
};

/** The library escapes the text of a comment, which the standard leaves as it is. */
const STANDARD_COMMENTS = { renderComment: ({ data }: Comment) => `<!--${data}-->` };

/** The reader's current tag, with what it inherits from the elements around it. */
function apexAt(reader: XmlReader, how: Canonicalization): Tag {
  const { exclusive, prefixes } = how;
  const apex = tagAt(reader);
  for (const [prefix, namespace] of bindingsOf(reader.scope))
    if (namespace && prefix !== 'xml' && (!exclusive || prefixes.includes(prefix || '#default')))
      apex.attributes.push(declaration(prefix, namespace));
  if (!exclusive)
    for (const [name, value] of xmlAttributesAt(reader, how))
      apex.attributes.push([XML_NAMESPACE, `xml:${name}`, value]);
  return apex;
}

const PIECE = /<!--(.*?)-->|<\?([^ \t\n?]+)[ \t\n]*(.*?)\?>|<!\[CDATA\[(.*?)\]\]>|[^<]+/gs;

/** In slices, as the library holds all the matches in a node at once while it escapes them. */
function textNodes(text: string, document: Document): Node[] {
  if (text.length > SLICE) for (const special of '&<>') checkPieces(text, special, BYTES_PER_REFERENCE);
  const nodes: Node[] = [];
  for (let start = 0; start < text.length; start += SLICE)
    nodes.push(document.createTextNode(text.slice(start, start + SLICE)));
  return nodes;
}

/** The nodes of a span without tags, which the reader has checked. */
function nodesIn(span: string, reader: XmlReader, document: Document, { keeps }: Canonicalization): Node[] {
  checkPieces(span, '<', BYTES_PER_NODE);
  return [...span.matchAll(PIECE)].flatMap(([piece, comment, target, data = '', section]): Node[] => {
    if (comment !== undefined) return keeps === 'instructionsAndComments' ? [document.createComment(comment)] : [];
    if (target !== undefined) return [document.createProcessingInstruction(target, data)];
    return textNodes(section ?? reader.expand(piece, 0), document);
  });
}

/** The canonical form of each comment and processing instruction that is kept of a span outside the root element. */
export function canonicalMiscellany(span: string, { keeps }: Canonicalization): string[] {
  return [...span.matchAll(PIECE)].flatMap(([piece, comment, target, data]) => {
    if (target !== undefined) return keeps ? [`<?${target}${data && ` ${data}`}?>`] : [];
    return comment !== undefined && keeps === 'instructionsAndComments' ? [piece] : [];
  });
}

/**
 * The canonical form of the reader's current element, which it consumes, in slices. A node's form depends on its
 * ancestors alone, so each slice is a small tree under the tags that are open, which are then cut from its two ends.
 */
export function* canonicalSlices(reader: XmlReader, how: Canonicalization, slice = SLICE): Generator<string> {
  const { C14nCanonicalization, ExclusiveCanonicalization } = commonjs.xmlCrypto();
  const method = Object.assign(
    how.exclusive ? new ExclusiveCanonicalization() : new C14nCanonicalization(),
    STANDARD_ORDER,
    STANDARD_COMMENTS,
  );
  // Given an empty list, the library would look for one inside the element.
  const options = { inclusiveNamespacesPrefixList: [...how.prefixes, '#none'] };
  const open = [apexAt(reader, how)];
  for (let isFirst = true; open.length > 0; isFirst = false) {
    const document = new (commonjs.xmldom().DOMImplementation)().createDocument(null, null);
    let parent = open.reduce<Node>((outer, tag) => append(outer, document, tag), document);
    const render = (): string => method.process(document.documentElement, options);
    const written = isFirst ? 0 : render().length - endTagsLength(open);
    // A slice is no shorter than the tags that it repeats, which keeps the whole work linear.
    const end = reader.position + Math.max(slice, written);
    while (open.length > 0 && reader.position <= end) {
      const start = reader.position;
      const hasChild = reader.nextChild(KEEP_SPACE);
      const span = how.keeps ? reader.text.slice(start, reader.text.lastIndexOf('<', reader.position - 1)) : '';
      if (span.includes('<')) for (const node of nodesIn(span, reader, document, how)) parent.appendChild(node);
      else if (reader.characters !== '')
        for (const node of textNodes(reader.characters, document)) parent.appendChild(node);
      if (hasChild && reader.tagStart === how.omitted) reader.skip();
      else if (hasChild) {
        const tag = tagAt(reader);
        open.push(tag);
        parent = append(parent, document, tag);
      } else {
        open.pop();
        parent = parent.parentNode ?? document;
      }
    }
    const text = render();
    yield text.slice(written, text.length - endTagsLength(open));
  }
}

export const canonicalize = (reader: XmlReader, how: Canonicalization): string =>
  [...canonicalSlices(reader, how)].join('');

/** The digest of the reader's current element, which it consumes. */
export function digestOf(reader: XmlReader, how: Canonicalization, algorithm: string): Buffer {
  const hash = createHash(algorithm);
  for (const slice of canonicalSlices(reader, how)) hash.update(slice);
  return hash.digest();
}
