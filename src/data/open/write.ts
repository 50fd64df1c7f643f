import { builtInType } from '../../schema/built-in-types.js';
import { detachedFormatting, type SimpleCodec } from '../../schema/values/codec.js';
import { Mismatch, overLimit, within } from '../../schema/values/primitive.js';
import { simpleCodec } from '../../schema/values/simple-codec.js';
import { isCdata } from '../../support/cdata.js';
import type { Limits } from '../../support/limits.js';
import { cached, type Fields, isRecord } from '../../support/objects.js';
import { opaqueKindOfTable } from '../../support/opaque.js';
import { describeValue, quote } from '../../support/wording.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { isNcName, parseName, XML_NAMESPACE, type XmlName, XSI_NAMESPACE } from '../../xml/names.js';
import { resolvePrefix } from '../../xml/scope.js';
import { stepTo, withFragment } from '../object/entries.js';
import { ANY_KEY, NIL_KEY, TEXT_KEY, TYPE_KEY } from '../plan/layout.js';
import { builtInFor } from '../write/choose-type.js';
import { attributeText, cdataText, contentText } from '../write/output.js';
import { notPlainData } from '../write/plain-data.js';
import { ROW_ATTRIBUTES } from './data-set.js';
import { nodeOfObject, type OpenNode, type Shape } from './node.js';
import { isQuiet } from './read.js';

const FORMATTING = { ...detachedFormatting({ validate: false }), takesSpellings: true };
const PREFIX_IN_VALUE = /[\w.-]+(?=:)/g;

/** Prefix to namespace. The default namespace is unknown at the root, which so always declares it. */
type Bindings = ReadonlyMap<string, string>;

/** One start tag, which declares whatever its names need and its surroundings lack. */
class StartTag {
  text = '';
  private own: Map<string, string> | undefined;
  private readonly used = new Set<string>();

  constructor(private readonly outer: Bindings) {}

  get bindings(): Bindings {
    return this.own ?? this.outer;
  }

  /** False where this tag needs the prefix for another namespace. */
  bind(prefix: string, namespace: string): boolean {
    if (this.bindings.get(prefix) !== namespace) {
      if (this.used.has(prefix)) return false;
      this.own ??= new Map(this.outer);
      this.own.set(prefix, namespace);
      this.text += namespaceDeclaration(prefix, namespace);
    }
    this.used.add(prefix);
    return true;
  }

  qualify({ namespace, name }: XmlName, wanted = 'q'): string {
    if (!isNcName(name)) throw new Mismatch('an XML name', quote(name));
    if (namespace === '') return name;
    if (namespace === XML_NAMESPACE) return `xml:${name}`;
    let prefix = wanted || 'q';
    while (!this.bind(prefix, namespace)) prefix += '_';
    return `${prefix}:${name}`;
  }

  /** A text may hold qualified names, so the prefixes in it keep their meaning. */
  keepPrefixes(text: string, node: OpenNode | undefined): void {
    for (const prefix of (node && text.includes(':') && text.match(PREFIX_IN_VALUE)) || []) {
      const namespace = node && prefix !== 'xml' ? resolvePrefix(node.scope, prefix) : undefined;
      if (namespace) this.bind(prefix, namespace);
    }
  }

  set(name: XmlName & { readonly prefix?: string }, text: string): void {
    const qualified = this.qualify(name, name.prefix);
    this.text += ` ${qualified}="${attributeText(text)}"`;
  }
}

const instance = (name: string) => ({ prefix: 'xsi', namespace: XSI_NAMESPACE, name });

function textOf(value: unknown, codec: SimpleCodec | undefined): string {
  const builtIn = builtInFor(value);
  if (!builtIn) throw new Mismatch('a string, a number, a boolean, a Date, bytes or an object', describeValue(value));
  const isText = builtIn === 'string' && !codec?.freeText;
  const fitting = codec && !(isText && String(value) === '') ? codec : simpleCodec(builtInType(builtIn));
  return fitting.format(value, FORMATTING);
}

/** One element to write, and the node that it takes its form from, if any. */
interface Item {
  readonly key: string;
  readonly value: unknown;
  readonly index: number | undefined;
  readonly node: OpenNode | undefined;
}

/** The items in the order of the nodes. Further ones follow the last of their name, and take their form from it. */
function itemsOf(entries: readonly (readonly [string, unknown])[], nodes: readonly OpenNode[]): Item[] {
  const places = new Map<string, number[]>();
  for (const [place, { key }] of nodes.entries()) cached(places, key, () => []).push(place);
  return entries
    .flatMap(([key, held]) =>
      (Array.isArray(held) ? Array.from(held) : held === undefined ? [] : [held]).map((value: unknown, index) => {
        const place = places.get(key)?.[index] ?? places.get(key)?.at(-1) ?? nodes.length;
        const own = isRecord(value) ? nodeOfObject.get(value) : undefined;
        const node = own?.key === key ? own : nodes[place];
        return { key, value, index: Array.isArray(held) ? index : undefined, node, place };
      }),
    )
    .sort((a, b) => a.place - b.place);
}

/** Where an element is written. */
interface Parent {
  /** That of a key which names none. */
  readonly namespace: string;
  readonly bindings: Bindings;
  readonly shape: Shape | undefined;
  readonly depth: number;
}

/** Writes plain values as elements that no schema declares. */
export class OpenWriter {
  constructor(private readonly limits: Limits) {}

  /** The XML text of each element that these properties stand for. Each can stand alone. */
  write(entries: readonly (readonly [string, unknown])[], nodes: readonly OpenNode[], namespace: string): string[] {
    return this.children(entries, nodes, { namespace, bindings: new Map(), shape: undefined, depth: 1 });
  }

  private children(
    entries: readonly (readonly [string, unknown])[],
    nodes: readonly OpenNode[],
    parent: Parent,
  ): string[] {
    if (parent.depth > this.limits.maxDepth)
      throw overLimit(this.limits, 'maxDepth', 'levels of nesting, or an object contains itself');
    const columns = parent.shape?.children;
    // DBNull has no element.
    const items = itemsOf(entries, nodes).filter(
      ({ key, value, node }) => value !== null || !columns?.has(key) || node?.value === null,
    );
    if (columns && items.some(({ node }) => !node)) {
      const order = [...columns.keys()];
      const rank = ({ key }: Item): number => (columns.has(key) ? order.indexOf(key) : order.length);
      items.sort((a, b) => rank(a) - rank(b));
    }
    return items.map((item) => {
      try {
        return this.element(item, parent);
      } catch (error) {
        throw within(error, stepTo(item.key, item.index));
      }
    });
  }

  private element({ key, value, node: given }: Item, parent: Parent): string {
    const node = given ?? (isRecord(value) ? nodeOfObject.get(value) : undefined);
    const shape = node?.shape ?? parent.shape?.children.get(key);
    const name =
      given ?? (key.startsWith('{') ? parseName(key) : { namespace: parent.namespace, name: shape?.name ?? key });
    if (!isNcName(name.name)) throw new Mismatch('the name of an element', quote(key));
    const tag = new StartTag(parent.bindings);
    const prefix = given?.prefix ?? '';
    tag.bind(prefix, name.namespace);
    if (given && prefix !== '') tag.bind('', resolvePrefix(given.scope, '') ?? '');
    const isObject = isRecord(value) && !isCdata(value);
    const inner = { namespace: name.namespace, shape, depth: parent.depth + 1 };
    const content = isObject
      ? this.object(value, node, tag, inner)
      : this.simple(value, node, node?.codec ?? shape?.codec, tag);
    if (content === '' && node?.isImplied) return '';
    const qualified = prefix === '' ? name.name : `${prefix}:${name.name}`;
    return content === '' ? `<${qualified}${tag.text}/>` : `<${qualified}${tag.text}>${content}</${qualified}>`;
  }

  private simple(value: unknown, node: OpenNode | undefined, codec: SimpleCodec | undefined, tag: StartTag): string {
    for (const attribute of node?.attributes.filter((each) => isQuiet(each) && each.name !== 'nil') ?? []) {
      tag.keepPrefixes(attribute.value, node);
      tag.set(attribute, attribute.value);
    }
    if (value === null) {
      tag.set(instance('nil'), 'true');
      return '';
    }
    const isUnchanged = typeof value !== 'object' && value !== undefined && Object.is(value, node?.value);
    const text = isUnchanged ? (node?.runs[0] ?? '') : textOf(value, codec);
    tag.keepPrefixes(text, node);
    return isCdata(value) ? cdataText(text) : contentText(text);
  }

  private object(object: Fields, node: OpenNode | undefined, tag: StartTag, parent: Omit<Parent, 'bindings'>): string {
    const kind = opaqueKindOfTable(object);
    if (kind) throw notPlainData('an object', kind);
    const { [TYPE_KEY]: type, [NIL_KEY]: nil, [TEXT_KEY]: text = [], [ANY_KEY]: raw = [], ...rest } = object;
    const runs = [text].flat().map((run) => {
      const plain = textOf(run, undefined);
      tag.keepPrefixes(plain, node);
      return isCdata(run) ? cdataText(plain) : contentText(plain);
    });
    const entries = Object.entries(rest);
    for (const [key, value] of entries)
      if (key.startsWith('@') && value !== undefined) this.attribute(key, value, node, parent.shape, tag);
    if (type !== undefined) {
      const name = parseName(textOf(type, undefined));
      if (name.namespace === '' && !tag.bind('', ''))
        throw new Mismatch('a $type such as "{namespace}name"', quote(name.name));
      tag.set(instance('type'), tag.qualify(name));
    }
    if (nil === true) tag.set(instance('nil'), 'true');
    const { bindings } = tag;
    const elements = [
      ...this.children(
        entries.filter(([key]) => !key.startsWith('@')),
        node?.children ?? [],
        { ...parent, bindings },
      ),
      ...[raw].flat().map((xml) => this.raw(xml)),
    ];
    return elements.map((xml, index) => (runs[index] ?? '') + xml).join('') + runs.slice(elements.length).join('');
  }

  private attribute(
    key: string,
    value: unknown,
    node: OpenNode | undefined,
    shape: Shape | undefined,
    tag: StartTag,
  ): void {
    const isRow = shape?.many && !shape.attributes.has(key.slice(1));
    const name =
      node?.attributesByKey?.get(key) ?? (isRow ? ROW_ATTRIBUTES.get(key) : undefined) ?? parseName(key.slice(1));
    try {
      if (name.namespace === '' && name.name === 'xmlns') throw new Mismatch('an attribute', 'a namespace declaration');
      const text = textOf(value, name.namespace === '' ? shape?.attributes.get(name.name) : undefined);
      tag.keepPrefixes(text, node);
      tag.set(name, text);
    } catch (error) {
      throw within(error, key);
    }
  }

  /** XML text of the user's, kept clear of the default namespace around it. */
  private raw(xml: unknown): string {
    return withFragment(
      xml,
      (reader) => {
        const { text, tagStart, nameEnd } = reader;
        const declaresDefault = /\sxmlns\s*=/.test(text.slice(nameEnd, reader.position));
        reader.skip();
        const rest = text.slice(nameEnd, reader.position);
        reader.finish();
        return text.slice(tagStart, nameEnd) + (declaresDefault ? '' : ' xmlns=""') + rest;
      },
      { limits: this.limits },
    );
  }
}
