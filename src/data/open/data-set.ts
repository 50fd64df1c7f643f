// A .NET DataSet travels as an inline schema, and a diffgram that holds its rows.

import { BUILT_IN_TYPES } from '../../schema/built-in-types.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { splitQName, type XmlName, XSD_NAMESPACE } from '../../xml/names.js';
import { resolvePrefix } from '../../xml/scope.js';
import { attributeValue } from '../../xml/tag-scanner.js';
import type { OpenNode, Shape } from './node.js';

export const DIFFGRAM = 'urn:schemas-microsoft-com:xml-diffgram-v1';
const MSDATA = 'urn:schemas-microsoft-com:xml-msdata';

/** The attributes that a diffgram puts on rows, by key, with their usual prefixes. */
export const ROW_ATTRIBUTES = new Map(
  ['id', 'parentId', 'hasChanges', 'hasErrors', 'Error', 'rowOrder'].map((name) => [
    `@${name}`,
    name === 'rowOrder'
      ? { prefix: 'msdata', namespace: MSDATA, name }
      : { prefix: 'diffgr', namespace: DIFFGRAM, name },
  ]),
);

export const isSchema = ({ namespace, name }: XmlName): boolean => namespace === XSD_NAMESPACE && name === 'schema';
export const isDiffgram = ({ namespace, name }: XmlName): boolean => namespace === DIFFGRAM && name === 'diffgram';

/** `Unit_x0020_Price` is `Unit Price`. A name stays encoded where it would pass for one of our own keys. */
export function decodeName(name: string): string {
  const decoded = name.replace(/_x([\dA-Fa-f]{4}|000[\dA-Fa-f]{5})_/g, (_, code: string) =>
    String.fromCodePoint(Number.parseInt(code, 16)),
  );
  return /^[@{]|^\$(type|text|nil|any)$/.test(decoded) ? name : decoded;
}

export function qualifiedName({ scope }: OpenNode, text: string): XmlName | undefined {
  const [prefix, name] = splitQName(text.trim());
  const namespace = resolvePrefix(scope, prefix);
  return namespace === undefined ? undefined : { namespace, name };
}

/** Lists and qualified names stay text: an array would pass for repeated elements, and a prefix needs its scope. */
export function builtInCodec(name: XmlName | undefined): SimpleCodec | undefined {
  const type = name?.namespace === XSD_NAMESPACE ? BUILT_IN_TYPES.get(name.name) : undefined;
  const isScalar =
    type?.kind === 'simple' && type.variety.kind === 'atomic' && !/^(QName|NOTATION)$/.test(type.variety.builtIn);
  return isScalar ? simpleCodec(type) : undefined;
}

const own = (node: OpenNode, name: string): string | undefined => attributeValue(node.attributes, name, '');
const repeats = (node: OpenNode): boolean => !/^\s*[01]\s*$/.test(own(node, 'maxOccurs') ?? '1');
const isType = ({ name }: OpenNode): boolean => name === 'complexType' || name === 'simpleType';

type Content = Pick<Shape, 'codec' | 'children' | 'attributes'>;

/** The tables and columns of an inline schema. It reads the part of XML Schema that .NET writes, and passes over the rest. */
export class InlineSchema {
  private readonly elements = new Map<string, OpenNode>();
  private readonly types = new Map<string, OpenNode>();
  private readonly contents = new Map<OpenNode, Content>();

  constructor(private readonly schema: OpenNode) {
    for (const node of schema.children) {
      if (isType(node)) this.types.set(own(node, 'name') ?? '', node);
      else if (node.name === 'element') this.elements.set(own(node, 'name') ?? '', node);
    }
  }

  get dataSet(): Shape | undefined {
    const node = [...this.elements.values()].find(
      ({ attributes }) => attributeValue(attributes, 'IsDataSet', MSDATA) === 'true',
    );
    return node && { ...this.shapeOf(node, { many: false }), namespace: own(this.schema, 'targetNamespace') };
  }

  element(name: string): Shape | undefined {
    const node = this.elements.get(name);
    return node && this.shapeOf(node, { many: false });
  }

  private shapeOf(particle: OpenNode, { many }: { many: boolean }): Shape {
    const reference = splitQName(own(particle, 'ref') ?? '')[1];
    const element = this.elements.get(reference) ?? particle;
    return { name: own(element, 'name') ?? reference, many, ...this.contentOf(element) };
  }

  /** Of an element, an attribute, a type or a derivation. */
  private contentOf(node: OpenNode): Content {
    const known = this.contents.get(node);
    if (known) return known;
    const typeName = qualifiedName(node, own(node, 'type') ?? own(node, 'base') ?? '');
    const content = { codec: builtInCodec(typeName), children: new Map(), attributes: new Map() };
    // It is known before it is filled, as a table may be nested in itself.
    this.contents.set(node, content);
    const named = typeName?.namespace === XSD_NAMESPACE ? undefined : this.types.get(typeName?.name ?? '');
    const inner =
      named ?? node.children.find((child) => isType(child) || /Content$|^(restriction|extension)$/.test(child.name));
    if (inner) Object.assign(content, this.contentOf(inner));
    this.addMembers(node, content, { many: false });
    return content;
  }

  private addMembers(group: OpenNode, content: Content, outer: { many: boolean }): void {
    for (const node of group.children) {
      const occurrence = { many: outer.many || repeats(node) };
      if (node.name === 'element') {
        const shape = this.shapeOf(node, occurrence);
        content.children.set(decodeName(shape.name), shape);
      } else if (node.name === 'attribute') {
        const { codec } = this.contentOf(node);
        if (codec) content.attributes.set(own(node, 'name') ?? '', codec);
      } else if (/^(sequence|choice|all)$/.test(node.name)) this.addMembers(node, content, occurrence);
    }
  }
}
