import type { SimpleCodec } from '../../schema/values/codec.js';
import { overLimit, within } from '../../schema/values/primitive.js';
import { literalContext, unlessMismatch } from '../../schema/values/restricted.js';
import type { Limits } from '../../support/limits.js';
import { cached, type Fields, setOwn } from '../../support/objects.js';
import { formatName, XML_NAMESPACE, XSI_NAMESPACE } from '../../xml/names.js';
import { isBlank } from '../../xml/scanner.js';
import { attributeValue, type XmlAttribute } from '../../xml/tag-scanner.js';
import { bracedKey, NIL_KEY, TEXT_KEY, TYPE_KEY } from '../plan/layout.js';
import {
  builtInCodec,
  DIFFGRAM,
  decodeName,
  InlineSchema,
  isDiffgram,
  isSchema,
  qualifiedName,
  ROW_ATTRIBUTES,
} from './data-set.js';
import { nodeOfObject, type OpenNode, type Shape } from './node.js';

const isInstance = ({ namespace, name }: XmlAttribute): boolean =>
  namespace === XSI_NAMESPACE && (name === 'type' || name === 'nil');

/** It says how to read a simple value, and so does not make an object of it. */
export const isQuiet = (attribute: XmlAttribute): boolean =>
  isInstance(attribute) || (attribute.namespace === XML_NAMESPACE && attribute.name === 'space');

const emptyShape = (name: string, many: boolean): Shape => ({
  name,
  many,
  codec: undefined,
  children: new Map(),
  attributes: new Map(),
});

/** Where an element stands. */
interface Place {
  /** Names are encoded here, and rows have the diffgram's attributes. */
  readonly inDataSet: boolean;
  readonly shape?: Shape | undefined;
  /** Its children are tables, and so arrays, whatever a schema says. */
  readonly holdsTables?: boolean;
  readonly isDiffgram?: boolean;
  /** The schema that came before it, for a diffgram. */
  readonly schema?: InlineSchema | undefined;
}

/** Turns elements that have no declaration into plain values. One reader serves one message. */
export class OpenReader {
  /** An absent column costs no bytes, so those that are filled in count against the limit on elements. */
  private filled = 0;

  constructor(
    private readonly limits: Limits,
    private readonly integersAsNumbers: boolean,
  ) {}

  /** Sets a property of `object` for each name among the nodes. A reserved name gets the key `{namespace}name`. */
  readInto(
    object: Fields,
    nodes: readonly OpenNode[],
    parent: Place = { inDataSet: false },
    isReserved: (key: string) => boolean = () => false,
  ): void {
    const groups = new Map<string, OpenNode[]>();
    let schema: InlineSchema | undefined;
    for (const node of nodes) {
      const plain = parent.inDataSet ? decodeName(node.name) : node.name;
      const [first = node] = groups.get(plain) ?? [];
      const isTaken = isReserved(plain) || first.namespace !== node.namespace || first.name !== node.name;
      node.key = isTaken ? bracedKey(node) : plain;
      const place = this.placeOf(node, plain, parent, schema);
      node.shape = place.shape;
      try {
        node.value = this.valueOf(node, place);
      } catch (error) {
        throw within(error, node.name);
      }
      cached(groups, node.key, () => []).push(node);
      if (isSchema(node)) schema = new InlineSchema(node);
    }
    for (const [key, group] of groups) {
      const values = group.map(({ value }) => value);
      setOwn(object, key, values.length > 1 || group[0]?.shape?.many ? values : values[0]);
    }
  }

  private placeOf(node: OpenNode, key: string, parent: Place, schema: InlineSchema | undefined): Place {
    if (isDiffgram(node)) return { inDataSet: true, isDiffgram: true, schema };
    if (parent.isDiffgram) {
      const isErrors = node.namespace === DIFFGRAM && node.name === 'errors';
      return { inDataSet: true, holdsTables: true, shape: isErrors ? undefined : parent.schema?.dataSet };
    }
    const shape = parent.shape?.children.get(key) ?? schema?.element(node.name);
    const inDataSet = parent.inDataSet || shape !== undefined;
    return { inDataSet, shape: parent.holdsTables ? { ...(shape ?? emptyShape(node.name, true)), many: true } : shape };
  }

  private valueOf(node: OpenNode, place: Place): unknown {
    const { attributes, children, runs } = node;
    const { shape } = place;
    const type = attributeValue(attributes, 'type', XSI_NAMESPACE);
    const typeName = type === undefined ? undefined : qualifiedName(node, type);
    const isNil = /^\s*(true|1)\s*$/.test(attributeValue(attributes, 'nil', XSI_NAMESPACE) ?? '');
    const [text = ''] = runs;
    const isStructure = place.holdsTables || isDiffgram(node) || (shape?.children.size ?? 0) > 0;
    if (children.length === 0 && attributes.every(isQuiet)) {
      node.codec = builtInCodec(typeName) ?? shape?.codec;
      if (isNil && isBlank(text)) return null;
      if (!isStructure) return this.parse(node, node.codec, text);
    }

    const object: Fields = {};
    nodeOfObject.set(object, node);
    if (type !== undefined) object[TYPE_KEY] = typeName ? formatName(typeName) : type;
    this.readAttributes(object, node, place);
    if (isNil) object[NIL_KEY] = true;
    // A row lists its columns in the schema's order, and DBNull has no element.
    if (!isNil && node.namespace !== DIFFGRAM) this.fill(object, shape);
    this.readInto(object, children, place);
    if (isDiffgram(node)) this.implyDataSet(object, node, place.schema?.dataSet);
    const hasText = children.length > 0 || isStructure ? !runs.every(isBlank) : text !== '';
    if (hasText) object[TEXT_KEY] = runs.slice(0, runs.findLastIndex(Boolean) + 1);
    return object;
  }

  private readAttributes(object: Fields, node: OpenNode, { inDataSet, shape }: Place): void {
    node.attributesByKey = new Map();
    for (const attribute of node.attributes.filter((each) => !isInstance(each))) {
      const { namespace, name, value } = attribute;
      const isShort =
        inDataSet &&
        ROW_ATTRIBUTES.get(`@${name}`)?.namespace === namespace &&
        attributeValue(node.attributes, name, '') === undefined;
      const key = `@${isShort ? name : formatName(attribute)}`;
      node.attributesByKey.set(key, attribute);
      object[key] = this.parse(node, namespace === '' ? shape?.attributes.get(name) : undefined, value);
    }
  }

  private fill(object: Fields, shape: Shape | undefined): void {
    this.filled += shape?.children.size ?? 0;
    if (this.filled > this.limits.maxElements) throw overLimit(this.limits, 'maxElements', 'columns in all rows');
    for (const [key, { many }] of shape?.children ?? []) setOwn(object, key, many ? [] : null);
  }

  /** A DataSet with no rows has an empty diffgram, and its tables must still be there to loop over. */
  private implyDataSet(object: Fields, diffgram: OpenNode, shape: Shape | undefined): void {
    if (!shape || diffgram.children.some(({ namespace }) => namespace !== DIFFGRAM)) return;
    const key = decodeName(shape.name);
    const tables: Fields = {};
    this.fill(tables, shape);
    setOwn(object, key, tables);
    const blank = { prefix: '', namespace: shape.namespace ?? '', attributes: [], children: [], runs: [] };
    diffgram.children.unshift({ ...blank, scope: diffgram.scope, name: shape.name, key, shape, isImplied: true });
  }

  /** A text that does not fit its type stays a string. */
  private parse({ scope }: OpenNode, codec: SimpleCodec | undefined, text: string): unknown {
    if (!codec) return text;
    const { limits, integersAsNumbers } = this;
    const context = { ...literalContext({ text, scope }, { validate: false, integersAsNumbers }), limits };
    return unlessMismatch(() => codec.parse(text, context)) ?? text;
  }
}
