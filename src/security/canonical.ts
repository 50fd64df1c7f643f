import commonjs from '../support/commonjs.cjs';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../xml/names.js';
import { XmlReader } from '../xml/reader.js';
import { bindingsOf } from '../xml/scope.js';

export interface Canonicalization {
  readonly exclusive: boolean;
  /** Exclusive canonicalisation treats these as the inclusive one does. `#default` stands for no prefix. */
  readonly prefixes: readonly string[];
}

function declare(element: Element, prefix: string, namespace: string): void {
  element.setAttributeNS(XMLNS_NAMESPACE, prefix === '' ? 'xmlns' : `xmlns:${prefix}`, namespace);
}

/** Consumes the reader's current element. SOAP has no processing instructions, and a reference by id covers no comments. */
function toDom(reader: XmlReader, document: Document): Element {
  const element = document.createElementNS(
    reader.namespace || null,
    reader.text.slice(reader.tagStart + 1, reader.nameEnd),
  );
  const { outerScope } = reader.bookmark();
  for (let own = reader.scope; own !== outerScope; own = own.outer ?? outerScope)
    declare(element, own.prefix, own.namespace);
  for (const { namespace, prefix, name, value } of reader.attributes)
    element.setAttributeNS(namespace || null, prefix === '' ? name : `${prefix}:${name}`, value);
  for (;;) {
    const hasChild = reader.nextChild(true);
    if (reader.characters !== '') element.appendChild(document.createTextNode(reader.characters));
    if (!hasChild) return element;
    element.appendChild(toDom(reader, document));
  }
}

/** The attributes such as `xml:lang` that the reader's current element has or inherits. */
function xmlAttributesAt({ text, tagStart, limits }: XmlReader): Map<string, string> {
  if (text.lastIndexOf('xml:', tagStart) < 0) return new Map();
  const scan = new XmlReader(text, { limits });
  scan.readRoot();
  const open = [scan.attributes];
  while (scan.tagStart < tagStart) {
    if (scan.nextChild()) open.push(scan.attributes);
    else open.pop();
  }
  return new Map(
    open.flat().flatMap(({ namespace, name, value }) => (namespace === XML_NAMESPACE ? [[name, value]] : [])),
  );
}

const byCodePoints = (a: string, b: string): -1 | 0 | 1 => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** The library sorts prefixes by locale, and attributes by their joined names. The standard does neither. */
const STANDARD_ORDER = {
  nsCompare: (a: { prefix: string }, b: { prefix: string }) => byCodePoints(a.prefix, b.prefix),
  attrCompare: (a: Attr, b: Attr) =>
    byCodePoints(a.namespaceURI ?? '', b.namespaceURI ?? '') || byCodePoints(a.localName, b.localName),
};

/** The canonical form of the reader's current element, which it consumes. */
export function canonicalize(reader: XmlReader, { exclusive, prefixes }: Canonicalization): string {
  const { C14nCanonicalization, ExclusiveCanonicalization } = commonjs.xmlCrypto();
  const inherited = [...bindingsOf(reader.scope)].filter(
    ([prefix]) => prefix !== 'xml' && (!exclusive || prefixes.includes(prefix || '#default')),
  );
  const xmlAttributes = exclusive ? [] : xmlAttributesAt(reader);
  const element = toDom(reader, new (commonjs.xmldom().DOMImplementation)().createDocument(null, null));
  for (const [prefix, namespace] of inherited) if (namespace) declare(element, prefix, namespace);
  for (const [name, value] of xmlAttributes) element.setAttributeNS(XML_NAMESPACE, `xml:${name}`, value);
  const method = Object.assign(
    exclusive ? new ExclusiveCanonicalization() : new C14nCanonicalization(),
    STANDARD_ORDER,
  );
  // Given an empty list, the library would look for one inside the element.
  return method.process(element, { inclusiveNamespacesPrefixList: [...prefixes, '#none'] });
}
