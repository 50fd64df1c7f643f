// What an object cannot show of the XML that it came from: namespaces, prefixes, order and spellings.

import type { SimpleCodec } from '../../schema/values/codec.js';
import { sharedByCopies } from '../../support/copies.js';
import type { XmlName } from '../../xml/names.js';
import { KEEP_SPACE, type XmlReader } from '../../xml/reader.js';
import type { NamespaceScope } from '../../xml/scope.js';
import type { XmlAttribute } from '../../xml/tag-scanner.js';

/** What a DataSet's inline schema says of an element. */
export interface Shape {
  /** As in XML, so still encoded. */
  readonly name: string;
  /** Known for the DataSet itself. */
  readonly namespace?: string | undefined;
  readonly many: boolean;
  /** Set for a column. */
  readonly codec: SimpleCodec | undefined;
  /** By key. Empty for a column. */
  readonly children: Map<string, Shape>;
  readonly attributes: Map<string, SimpleCodec>;
}

/** An element that has no declaration. */
export interface OpenNode extends XmlName {
  readonly prefix: string;
  readonly scope: NamespaceScope;
  readonly attributes: readonly XmlAttribute[];
  readonly children: OpenNode[];
  /** The text before each child, and after the last. */
  readonly runs: readonly string[];
  /** Its key in its parent's object. */
  key: string;
  /** What it was read as. */
  value?: unknown;
  shape?: Shape | undefined;
  codec?: SimpleCodec | undefined;
  attributesByKey?: Map<string, XmlAttribute>;
  /** It stands for a DataSet with no rows, which has no element. */
  isImplied?: boolean;
}

/** The open content of one data object, as it was before it became properties. */
export interface OpenRecord {
  readonly nodes: readonly OpenNode[];
  /** By key and index, the `$type` of the simple values that came with one. */
  readonly types: ReadonlyMap<string, readonly unknown[]>;
  /** By local name, the `{namespace}name` of the typed elements that go by that name. */
  readonly fullKeys: ReadonlyMap<string, string>;
}

export const nodeOfObject = sharedByCopies('open nodes', () => new WeakMap<object, OpenNode>());
/** A copy made by spreading keeps the original's arrays and objects, and finds its record through them. */
export const recordOfValue = sharedByCopies('open records', () => new WeakMap<object, OpenRecord>());

/** Reads the reader's current element, to its end tag. */
export function readNode(reader: XmlReader): OpenNode {
  const { namespace, name, attributes, scope, text, tagStart, nameEnd } = reader;
  const prefix = text.slice(tagStart + 1, Math.max(tagStart + 1, nameEnd - name.length - 1));
  const children: OpenNode[] = [];
  const runs: string[] = [];
  while (reader.nextChild(KEEP_SPACE)) {
    runs.push(reader.characters);
    children.push(readNode(reader));
  }
  runs.push(reader.characters);
  return { namespace, name, prefix, scope, attributes, children, runs, key: name };
}
