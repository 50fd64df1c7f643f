import { getService } from 'castile';
import { ComponentFiles } from '../../src/components/component-files.js';
import { Publication } from '../../src/wsdl/publication.js';
import { writeFiles } from '../helpers/files.js';
import { find, type Node, parse, XSD } from '../helpers/soap.js';

export const schema = (namespace: string, content: string) =>
  `<xs:schema xmlns:xs="${XSD}" xmlns:t="${namespace}" targetNamespace="${namespace}" elementFormDefault="qualified">\n${content}\n</xs:schema>`;

export const sequence = (fields: Record<string, string>) =>
  `<xs:sequence>${Object.entries(fields)
    .map(([name, type]) => `<xs:element name="${name}" type="${type}"/>`)
    .join('')}</xs:sequence>`;

export const complexType = (name: string, fields: Record<string, string>) =>
  `<xs:complexType name="${name}">${sequence(fields)}</xs:complexType>`;

/** The published files of the component in the first of `files`, by name, with the WSDL first. */
export async function publish(files, pathOf = writeFiles(files)): Promise<Record<string, string>> {
  const { contract } = await new ComponentFiles({}).one(pathOf(Object.keys(files)[0]));
  const publication = new Publication(contract);
  const addresses = { service: 'http://127.0.0.1/', linkTo: (name) => name };
  return Object.fromEntries(publication.fileNames.map((name) => [name, publication.render(name, addresses)]));
}

const child = (node: Node, ...names: string[]) => node.children.find(({ name }) => names.includes(name));

/** A schema component in one line: `?` is minOccurs 0, `*` unbounded, and `| nil` nillable. */
function outline(node: Node): string {
  const { name, type, base, minOccurs, maxOccurs, nillable, abstract } = node.attributes;
  const short = (qname: string) =>
    qname.replace(/^(xs|tns):/, '').replace(/^(\w+):/, (_, prefix) => `{${node.prefixes[prefix]}}`);
  const content = node.children.filter((other) => other.name !== 'annotation');
  switch (node.name) {
    case 'element':
      return `${name}${maxOccurs ? '*' : minOccurs ? '?' : ''}: ${type ? short(type) : outline(content[0])}${nillable ? ' | nil' : ''}`;
    case 'sequence':
      return `{${content.map(outline).join(', ')}}`;
    case 'extension':
      return `${short(base)} + ${outline(content[0])}`;
    case 'restriction':
      return `${base ? short(base) : outline(content.shift())}(${content.map(outline).join(' ')})`;
    case 'enumeration':
      return node.attributes.value;
    default:
      return 'value' in node.attributes
        ? `${node.name}=${node.attributes.value}`
        : `${abstract ? 'abstract ' : ''}${outline(content[0])}`;
  }
}

export const documentationOf = (node: Node) => child(child(node, 'annotation') ?? node, 'documentation')?.text;

export const named = (nodes: Node[], name: string) => nodes.find(({ attributes }) => attributes.name === name);

/** A component's WSDL, with the outlines of its generated types and elements, and a LocalProxy to it. */
export async function component(files, config = {}) {
  const pathOf = writeFiles(files);
  const published = await publish(files, pathOf);
  const wsdl = parse(Object.values(published)[0]);
  const outlines = (...kinds: string[]) =>
    Object.fromEntries(
      find(wsdl, 'schema')
        .children.filter(({ name }) => kinds.includes(name))
        .map((node) => [
          node.attributes.name,
          outline(node).replace(`${node.attributes.name}: `, (start) => (node.name === 'element' ? '' : start)),
        ]),
    );
  const path = pathOf(Object.keys(files)[0]);
  const proxy = await getService(path, config);
  return { path, published, wsdl, proxy, types: outlines('complexType', 'simpleType'), elements: outlines('element') };
}
