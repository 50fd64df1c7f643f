import { XmlDas } from 'castile';
import { expect } from 'vitest';
import { writeFiles } from './files.js';
import { expand, type Node, parse, XSD, XSI } from './soap.js';

/** A schema in which the prefix xs is declared. By default it has no namespace. */
export const schema = (body: string, attributes = '') =>
  `<xs:schema xmlns:xs="${XSD}" ${attributes}>${body}</xs:schema>`;

/** The attributes of a qualified schema in `namespace`, for which the prefix t stands. */
export const qualified = (namespace: string) =>
  `targetNamespace="${namespace}" xmlns:t="${namespace}" elementFormDefault="qualified"`;

/** Declares the prefixes xsi and xs in a document. */
export const TYPED = `xmlns:xsi="${XSI}" xmlns:xs="${XSD}"`;

/** The declaration of an element `r` whose anonymous complex type has this content. */
export const root = (content: string, typeAttributes = '') =>
  `<xs:element name="r"><xs:complexType ${typeAttributes}>${content}</xs:complexType></xs:element>`;

export const element = (name: string, type = 'xs:string', more = '') =>
  `<xs:element name="${name}" type="${type}" ${more}/>`;
export const sequence = (...particles: string[]) => `<xs:sequence>${particles.join('')}</xs:sequence>`;
export const MANY = 'minOccurs="0" maxOccurs="unbounded"';

/** An XmlDas over the first of several files. */
export const dasOfFiles = (files: Record<string, string | Uint8Array>, options = {}) =>
  XmlDas.create(writeFiles(files)(Object.keys(files)[0]), options);

export const dasOf = (body: string, attributes = '', options = {}) =>
  dasOfFiles({ 'main.xsd': schema(body, attributes) }, options);

export const load = (das, xml: string) => das.loadString(xml).getRootDataObject();

/** Saves a document whose root has these properties. */
export function save(das, properties: object, rootName = 'r') {
  const document = das.createDocument(rootName);
  document.declaration = false;
  Object.assign(document.getRootDataObject(), properties);
  return das.saveString(document).trim();
}

function withoutPrefixes(node: Node) {
  const { namespace, name, text, children } = node;
  const type = node.attributes[`{${XSI}}type`];
  const attributes = { ...node.attributes, ...(type && { [`{${XSI}}type`]: expand(node, type) }) };
  return { namespace, name, attributes, text, children: children.map(withoutPrefixes) };
}

/** Asserts that two documents have the same names, attributes and text, by an independent parser. */
export function expectSameXml(actual: string, expected: string) {
  expect(withoutPrefixes(parse(actual))).toEqual(withoutPrefixes(parse(expected)));
}

/** Asserts both directions: the XML reads as the value, and both that and the plain value are written as the XML. */
export function expectMapping(das, xml: string, value: object) {
  const document = das.loadString(xml);
  expect(document.getRootDataObject()).toEqual(value);
  expectSameXml(das.saveString(document), xml);
  expectSameXml(save(das, value, document.getRootElementName()), xml);
}
