import type { SchemaType } from '../../schema/model.js';
import { Mismatch, overLimit } from '../../schema/values/primitive.js';
import { cached } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { SOAP12_ENCODING_NAMESPACE } from '../../xml/names.js';
import type { Bookmark, XmlReader } from '../../xml/reader.js';
import { lineAt } from '../../xml/scanner.js';
import type { ElementPlan } from '../plan/plans.js';
import type { Input } from './input.js';

interface Shared {
  value: unknown;
  /** How many elements it stands for, its own references written out; undefined while it is being read. */
  size: number | undefined;
}

/** A reference names an id that the text does not have. */
export class DanglingReference extends Mismatch {}

/** Text counts towards a value's size as if it were elements of this length. */
const CHARACTERS_PER_ELEMENT = 64;
const HAS_HREF = /href\s*=\s*["']#/;

/** The `id` and `href` links of one SOAP-encoded message. Each value is read once, so shared values and cycles stay so. */
export class MultiReferences {
  private bookmarks: Map<string, Bookmark> | undefined;
  private readonly values = new Map<string, Map<SchemaType, Shared>>();
  private independent: ReadonlySet<string> | undefined;
  private starting: Shared | undefined;
  private size = 0;
  private gained = 0;
  private depth = 0;
  /** Characters that references may still lead to. Only values that lie inside each other can use up the message's length. */
  private unvisited: number;

  /** @param envelope The root of the message that `reader` reads. */
  constructor(
    protected readonly reader: XmlReader,
    protected readonly envelope: Bookmark,
  ) {
    this.unvisited = reader.text.length;
  }

  /** Reads the current element through `readInPlace`, unless it refers to a value or has been read already. */
  read(input: Input, element: ElementPlan, readInPlace: () => unknown): unknown {
    const { reader } = input;
    const levels = this.levelsOf(reader);
    this.depth += levels;
    if (this.depth > reader.limits.maxDepth) throw overLimit(reader.limits, 'maxDepth', 'levels of nesting');
    const value = this.resolve(input, element, readInPlace);
    this.depth -= levels;
    this.starting = undefined;
    return value;
  }

  /** Accounts for an element that has neither an id nor a reference, and is read without `read`. `leave` follows it. */
  enter(): void {
    this.size++;
    const { limits } = this.reader;
    if (++this.depth > limits.maxDepth) throw overLimit(limits, 'maxDepth', 'levels of nesting');
  }

  /** Whether a child may be entered. */
  get hasRoom(): boolean {
    return this.depth < this.reader.limits.maxDepth;
  }

  /** As `enter` and `leave` for each of some leaves, where there is room for them. */
  pass(count: number): void {
    this.size += count;
  }

  leave(): void {
    this.depth--;
  }

  /** Offers an object before its content is read, for references back to it. */
  started(value: object): void {
    if (this.starting) this.starting.value = value;
    this.starting = undefined;
  }

  /** Accounts for elements that the message implies without holding them. */
  grow(elements: number): void {
    const { limits } = this.reader;
    this.size += elements;
    this.gained += elements;
    if (this.gained > limits.maxReferenceExpansion)
      throw overLimit(limits, 'maxReferenceExpansion', 'elements implied by references');
  }

  /** Whether the current element, or one in it, refers to a value that stands apart in the Body, as Axis's multiRef does. */
  leadsOutside(reader: XmlReader): boolean {
    const ids = this.independentIds();
    if (ids.size === 0) return false;
    const scan = reader.reopen(reader.bookmark());
    const outside = scan.depth - 1;
    for (let isStart = true; scan.depth > outside; isStart = scan.nextChild()) {
      const reference = isStart ? this.referenceOf(scan) : undefined;
      if (reference !== undefined && ids.has(reference)) return true;
    }
    return false;
  }

  protected idOf(reader: XmlReader): string | undefined {
    return reader.attribute('id') ?? reader.attribute('id', SOAP12_ENCODING_NAMESPACE);
  }

  protected referenceOf(reader: XmlReader): string | undefined {
    const href = reader.attribute('href');
    return href?.startsWith('#')
      ? href.slice(1)
      : reader.attribute('ref', SOAP12_ENCODING_NAMESPACE)?.replace(/^#/, '');
  }

  /** The levels of nesting that reading the current element adds. */
  protected levelsOf(_reader: XmlReader): number {
    return 1;
  }

  private resolve(input: Input, element: ElementPlan, readInPlace: () => unknown): unknown {
    const { reader } = input;
    this.size++;
    this.starting = undefined;
    const reference = reader.attributes.length === 0 ? undefined : this.referenceOf(reader);
    const id = reference ?? this.idOf(reader);
    if (id === undefined) return readInPlace();

    const readings = cached(this.values, id, () => new Map<SchemaType, Shared>());
    const known = readings.get(element.type.type);
    if (known || reference !== undefined) reader.skip();
    if (known) {
      if (known.value === undefined)
        throw new Mismatch('a reference that leads to a value', `${quote(id)}, which leads to itself`);
      this.grow(known.size ?? 1);
      return known.value;
    }

    const shared: Shared = { value: undefined, size: undefined };
    readings.set(element.type.type, shared);
    const sizeBefore = this.size;
    const source = reference === undefined ? reader : reader.reopen(this.locate(id));
    const start = source.tagStart;
    const readSource = (): unknown => {
      this.starting = shared;
      return readInPlace();
    };
    input.reader = source;
    try {
      shared.value =
        source !== reader && this.referenceOf(source) !== undefined
          ? this.read(input, element, readInPlace)
          : readSource();
    } catch (error) {
      if (error instanceof Mismatch) error.line ??= lineAt(source.text, source.tagStart);
      throw error;
    } finally {
      input.reader = reader;
    }
    this.size += Math.floor((source.position - start) / CHARACTERS_PER_ELEMENT);
    shared.size = this.size - sizeBefore + 1;
    if (source !== reader) this.unvisited -= source.position - start;
    if (readings.size > 1) this.grow(shared.size);
    else if (this.unvisited < 0) this.grow(Math.floor((source.position - start) / CHARACTERS_PER_ELEMENT));
    return shared.value;
  }

  /** The ids of the children of the Body and the Header. */
  private independentIds(): ReadonlySet<string> {
    if (this.independent) return this.independent;
    const ids = new Set<string>();
    const scan = HAS_HREF.test(this.reader.text) ? this.reader.reopen(this.envelope) : undefined;
    while (scan?.nextChild()) {
      while (scan.nextChild()) {
        const id = scan.attribute('id');
        if (id !== undefined) ids.add(id);
        scan.skip();
      }
    }
    this.independent = ids;
    return ids;
  }

  private locate(id: string): Bookmark {
    if (!this.bookmarks) {
      this.bookmarks = new Map();
      const scan = this.reader.reopen(this.envelope);
      while (scan.depth > 0) {
        const found = scan.nextChild() ? this.idOf(scan) : undefined;
        if (found === undefined) continue;
        if (this.bookmarks.has(found)) throw new Mismatch('each id once', `${quote(found)} twice`);
        this.bookmarks.set(found, scan.bookmark());
      }
    }
    const bookmark = this.bookmarks.get(id);
    if (!bookmark) throw new DanglingReference('a reference to an id in the message', quote(id));
    return bookmark;
  }
}
