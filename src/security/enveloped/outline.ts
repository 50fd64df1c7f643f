import type { Limits } from '../../support/limits.js';
import { cached } from '../../support/objects.js';
import { parseName, XML_NAMESPACE, type XmlName } from '../../xml/names.js';
import { type Bookmark, XmlReader } from '../../xml/reader.js';
import { attributeValue, type XmlAttribute } from '../../xml/tag-scanner.js';
import { DS, WSU } from '../names.js';

const ID_ATTRIBUTES: readonly XmlName[] = [
  { namespace: '', name: 'Id' },
  { namespace: '', name: 'ID' },
  { namespace: '', name: 'id' },
  { namespace: XML_NAMESPACE, name: 'id' },
  { namespace: WSU, name: 'Id' },
];

/** A step of a path: a name, after a namespace that may itself hold slashes. */
const STEP = /(?:\{[^}]*\})?[^/{}]+/g;

export const stepsOf = (path: string): string[] => path.match(STEP) ?? [];

/** Where an element stands in its document's text. */
export class Span implements XmlName {
  readonly namespace: string;
  readonly name: string;
  readonly attributes: readonly XmlAttribute[];
  readonly bookmark: Bookmark;
  readonly start: number;
  readonly nameEnd: number;
  /** Just after the start tag. For `<a/>`, that is its `end`. */
  readonly contentStart: number;
  end = 0;
  readonly children: Span[] = [];

  constructor(
    reader: XmlReader,
    readonly parent: Span | undefined,
  ) {
    ({ namespace: this.namespace, name: this.name, attributes: this.attributes } = reader);
    ({ tagStart: this.start, nameEnd: this.nameEnd, position: this.contentStart } = reader);
    this.bookmark = reader.bookmark();
  }

  get isSignature(): boolean {
    return this.name === 'Signature' && this.namespace === DS;
  }

  /** An empty `Signature` holds the place for one. */
  get isPlaceholder(): boolean {
    return this.isSignature && this.children.length === 0;
  }

  /** Itself and the elements around it, innermost first. */
  get lineage(): Span[] {
    const all: Span[] = [];
    for (let span: Span | undefined = this; span; span = span.parent) all.push(span);
    return all;
  }

  /** An element contains itself. */
  contains(other: Span): boolean {
    return this.start <= other.start && other.end <= this.end;
  }

  /** Whether these steps lead to it. A step without braces is a name in any namespace. */
  matches(steps: readonly string[]): boolean {
    const last = steps.at(-1);
    if (last === undefined) return true;
    const isNamed = last === (last.startsWith('{') ? `{${this.namespace}}${this.name}` : this.name);
    return isNamed && (steps.length === 1 || (this.parent?.matches(steps.slice(0, -1)) ?? false));
  }
}

export interface Reading {
  readonly limits: Limits;
  /** An attribute that holds ids, beside the usual ones. */
  readonly idAttribute: string | undefined;
}

/** The elements of a well-formed document, without their text. */
export class Outline {
  /** Every offset refers to this, which has its line ends normalised. */
  readonly text: string;
  readonly root: Span;
  /** In the document's order. */
  readonly elements: Span[];
  /** The comments and processing instructions before the root. */
  readonly prolog: string;
  private readonly reader: XmlReader;
  private readonly idAttributes: readonly XmlName[];
  private byId: Map<string, Span[]> | undefined;

  constructor(
    text: string,
    readonly reading: Reading,
  ) {
    const { limits, idAttribute } = reading;
    const reader = new XmlReader(text, { limits, isMessage: true });
    this.reader = reader;
    this.text = reader.text;
    this.idAttributes = idAttribute === undefined ? ID_ATTRIBUTES : [parseName(idAttribute), ...ID_ATTRIBUTES];
    this.prolog = reader.readRoot().markup;
    this.root = new Span(reader, undefined);
    this.elements = [this.root];
    for (let open: Span | undefined = this.root; open; ) {
      if (reader.nextChild()) {
        const child: Span = new Span(reader, open);
        open.children.push(child);
        this.elements.push(child);
        open = child;
      } else {
        open.end = reader.position;
        open = open.parent;
      }
    }
    reader.finish();
  }

  /** A reader on an element's start tag. */
  at({ bookmark }: { readonly bookmark: Bookmark }): XmlReader {
    return this.reader.reopen(bookmark);
  }

  /** An element's name as it is written. */
  tagOf({ start, nameEnd }: Span): string {
    return this.text.slice(start + 1, nameEnd);
  }

  idsOf({ attributes }: Span): string[] {
    if (attributes.length === 0) return [];
    return this.idAttributes.flatMap(
      ({ namespace, name }) => attributeValue(attributes, name, namespace)?.trim() || [],
    );
  }

  /** All the elements that have this id, in whichever of the attributes. */
  withId(id: string): readonly Span[] {
    if (!this.byId) {
      this.byId = new Map();
      for (const span of this.elements)
        for (const own of new Set(this.idsOf(span))) cached(this.byId, own, () => []).push(span);
    }
    return this.byId.get(id) ?? [];
  }

  /** The elements that a name or a path, such as `NFe/infNFe`, leads to. */
  named(path: string): Span[] {
    const steps = stepsOf(path);
    return this.elements.filter((span) => span.matches(steps));
  }
}
