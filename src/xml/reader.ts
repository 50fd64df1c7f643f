import { DEFAULT_LIMITS, type Limits, limitExceeded } from '../support/limits.js';
import { quote } from '../support/wording.js';
import type { LeafTags } from './leaf-tags.js';
import { intern, LONG_NAMESPACE, XML_NAMESPACE, XMLNS_NAMESPACE, type XmlName } from './names.js';
import { type Prolog, readProlog } from './prolog.js';
import { isBlank, isSpace, lineAt, XmlScanner } from './scanner.js';
import { DOCUMENT_SCOPE, indexed, type NamespaceScope, resolvePrefix } from './scope.js';

export interface XmlAttribute extends XmlName {
  readonly prefix: string;
  readonly value: string;
  /** The offset of the value's opening quote. */
  readonly offset: number;
}

export function attributeValue(
  attributes: readonly XmlAttribute[],
  name: string,
  namespace: string,
): string | undefined {
  for (const attribute of attributes)
    if (attribute.name === name && attribute.namespace === namespace) return attribute.value;
  return undefined;
}

export interface ReaderOptions {
  readonly limits?: Limits;
  /** Only a message's elements count against `maxElements`. */
  readonly isMessage?: boolean;
  /** Skips a DOCTYPE instead of refusing it. It is never processed. */
  readonly allowDoctype?: boolean;
  /** May supply a namespace for a prefix that nothing declares. */
  readonly onUndeclaredPrefix?: (prefix: string, offset: number) => string | undefined;
}

/** Where an element starts, so that it can be read later. */
export interface Bookmark {
  readonly offset: number;
  readonly outerScope: NamespaceScope;
}

type OpenAttribute = { -readonly [Key in keyof XmlAttribute]: XmlAttribute[Key] };

const NO_ATTRIBUTES: readonly XmlAttribute[] = [];
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const SLASH = 0x2f;
const BANG = 0x21;
const QUESTION_MARK = 0x3f;
const EQUALS = 0x3d;
const MANY_DECLARATIONS = 8;

/**
 * A namespace-aware pull reader that checks well-formedness and builds nothing.
 * After `readRoot`, or a `nextChild` that returned true, its members describe that start tag; the caller then
 * calls `nextChild` until it returns false, or calls `skip`.
 */
export class XmlReader extends XmlScanner implements XmlName {
  readonly limits: Limits;
  namespace = '';
  /** Without the namespace declarations. */
  attributes = NO_ATTRIBUTES;
  /** Whether any of them is in a namespace. */
  hasQualifiedAttributes = false;
  /** The text that the last `nextChild` passed. */
  characters = '';
  /** In force at the last tag that was read, be it a start or an end tag. */
  scope: NamespaceScope;
  /** How many elements are open. */
  depth = 0;
  tagStart = 0;
  nameEnd = 0;

  private readonly options: ReaderOptions;
  /** The declarations that this reader has passed. Those around a reopened element are looked up, not copied. */
  private readonly bindings = new Map<string, string>();
  /** The reader that opened the document, which counts `repeated` for all that reopen it. */
  private readonly first: XmlReader;
  private repeated = 0;
  private elementsLeft: number;
  private readonly openScopes: NamespaceScope[];
  private readonly openNameStarts: number[] = [0];
  private readonly openNameEnds: number[] = [0];
  private localStart = 0;
  private selfClosed = false;
  // The last prefix that was resolved: siblings nearly always share it.
  private recentPrefix: string | undefined = undefined;
  private recentNamespace = '';

  constructor(source: string | XmlReader, options: ReaderOptions = {}, resumeAt?: Bookmark) {
    super(source);
    this.options = options;
    this.limits = options.limits ?? DEFAULT_LIMITS;
    this.scope = resumeAt?.outerScope ?? DOCUMENT_SCOPE;
    this.elementsLeft = options.isMessage ? this.limits.maxElements : Infinity;
    this.position = resumeAt?.offset ?? 0;
    this.first = typeof source === 'string' ? this : source.first;
    this.openScopes = [this.scope];
  }

  get name(): string {
    return this.text.slice(this.localStart, this.nameEnd);
  }

  /** The line of the current start tag. It counts from the top, so keep it for errors. */
  get line(): number {
    return lineAt(this.text, this.tagStart);
  }

  /** Compares the current start tag's name in place. */
  is(namespace: string, name: string): boolean {
    return (
      this.nameEnd - this.localStart === name.length &&
      this.namespace === namespace &&
      this.holds(name, this.localStart)
    );
  }

  attribute(name: string, namespace = ''): string | undefined {
    return attributeValue(this.attributes, name, namespace);
  }

  resolvePrefix(prefix: string): string | undefined {
    const namespace = this.bindings.get(prefix) ?? resolvePrefix(this.openScopes[0] ?? DOCUMENT_SCOPE, prefix);
    if (namespace !== undefined && namespace.length > LONG_NAMESPACE) this.countRepeated(namespace.length);
    return namespace;
  }

  /** Accounts for text that stands once in the document, but is worked on or copied again and again. */
  countRepeated(length: number): void {
    const { maxMessageSize } = this.limits;
    this.first.repeated += length;
    if (this.first.repeated > maxMessageSize)
      throw limitExceeded('maxMessageSize', maxMessageSize, 'characters of repeated namespaces or content', this.line);
  }

  countElements(count: number): void {
    this.elementsLeft -= count;
    if (this.elementsLeft < 0) throw limitExceeded('maxElements', this.limits.maxElements, 'elements');
  }

  bookmark(): Bookmark {
    return { offset: this.tagStart, outerScope: this.openScopes[this.depth - 1] ?? DOCUMENT_SCOPE };
  }

  /** A second reader, on the start tag of a bookmarked element. */
  reopen(bookmark: Bookmark): XmlReader {
    const reader = new XmlReader(this, this.options, bookmark);
    reader.readStartTag();
    return reader;
  }

  readRoot(): Prolog {
    const prolog = readProlog(this, this.options.allowDoctype ?? false);
    if (this.at(this.position) !== LESS_THAN) this.failExpecting('the root element');
    this.readStartTag();
    return prolog;
  }

  /** Checks what follows the root element, and returns its comments and processing instructions. */
  finish(): string {
    const start = this.position;
    this.skipMiscellany();
    if (this.position < this.text.length) this.fail('nothing may follow the root element');
    return this.text.slice(start).trim();
  }

  /**
   * Moves to the open element's next child and returns true, or past its end tag and returns false.
   * The text on the way is left in `characters`; unless `keepSpace` is set, blank text counts as none.
   */
  nextChild(keepSpace = false): boolean {
    if (this.scope !== this.openScopes[this.depth]) this.leaveScope();
    this.characters = '';
    if (this.selfClosed) {
      this.selfClosed = false;
      this.depth--;
      return false;
    }
    if (this.at(this.position) !== LESS_THAN) {
      const start = this.position;
      if (keepSpace || this.skipSpace() !== LESS_THAN) this.characters = this.readText(start);
    }
    let marker = this.at(this.position + 1);
    if (marker === BANG || marker === QUESTION_MARK) marker = this.readInterruptedText(keepSpace);
    if (marker === SLASH) {
      this.readEndTag();
      return false;
    }
    this.readStartTag();
    return true;
  }

  /** The prefix of the last tag, if the next child may have it for `namespace` and nest `levels` deep. */
  plainPrefix(namespace: string, levels: number): string | undefined {
    const isSettled = !this.selfClosed && this.scope === this.openScopes[this.depth];
    return namespace === this.recentNamespace && isSettled && this.depth + levels <= this.limits.maxDepth
      ? this.recentPrefix
      : undefined;
  }

  /**
   * The quick way through the commonest child: `<p:name>text</p:name>`, with the prefix of the tag before it. It leaves
   * the text in `characters`. Where anything else comes next, it returns false and has consumed nothing.
   */
  takeLeaf(tags: LeafTags): boolean {
    const { units } = this;
    const prefix = this.plainPrefix(tags.namespace, 1);
    if (prefix === undefined) return false;
    if (tags.prefix !== prefix) tags.respell(prefix);
    let start = this.position;
    while (isSpace(units[start] ?? 0)) start++;
    if (!tags.start.standsAt(this, start)) return false;
    const textStart = start + tags.start.length;
    let textEnd = textStart;
    while (textEnd < units.length && units[textEnd] !== LESS_THAN) textEnd++;
    if (!tags.end.standsAt(this, textEnd)) return false;
    this.characters = this.textBetween(textStart, textEnd);
    this.countElements(1);
    this.tagStart = start;
    this.position = textEnd + tags.end.length;
    return true;
  }

  /** Moves past the end of the open element. */
  skip(): void {
    const outside = this.depth - 1;
    while (this.depth > outside) this.nextChild();
  }

  private holds(word: string, offset: number): boolean {
    for (let index = 0; index < word.length; index++) {
      if (this.at(offset + index) !== word.charCodeAt(index)) return false;
    }
    return true;
  }

  private openName(): string {
    return this.text.slice(this.openNameStarts[this.depth], this.openNameEnds[this.depth]);
  }

  private readText(start: number): string {
    const end = this.text.indexOf('<', start);
    if (end < 0) this.fail(`the text ends before <${this.openName()}> is closed`, this.text.length);
    this.position = end;
    return this.textBetween(start, end);
  }

  /** Goes on through comments, instructions and CDATA sections. Returns the character after the next tag's `<`. */
  private readInterruptedText(keepSpace: boolean): number {
    const text = this.text;
    for (;;) {
      if (text.startsWith('<![CDATA[', this.position)) {
        const end = text.indexOf(']]>', this.position);
        if (end < 0) this.fail('a CDATA section is never closed');
        this.characters += text.slice(this.position + 9, end);
        this.position = end + 3;
      } else if (!this.skipCommentOrInstruction()) break;
      this.characters += this.readText(this.position);
    }
    if (!keepSpace && isBlank(this.characters)) this.characters = '';
    return this.at(this.position + 1);
  }

  private readEndTag(): void {
    const tagStart = this.position;
    const nameEnd = this.openNameEnds[this.depth] ?? 0;
    let position = tagStart + 2;
    let index = this.openNameStarts[this.depth] ?? 0;
    while (index < nameEnd && this.at(index) === this.at(position)) {
      index++;
      position++;
    }
    this.position = position;
    if (index < nameEnd || (this.at(position) !== GREATER_THAN && this.skipSpace() !== GREATER_THAN)) {
      this.position = tagStart;
      this.failExpecting(`</${this.openName()}>`);
    }
    this.position++;
    this.depth--;
  }

  private readStartTag(): void {
    this.tagStart = this.position++;
    const nameStart = this.position;
    this.scanName();
    const colon = this.colon;
    this.nameEnd = this.position;
    this.localStart = colon < 0 ? nameStart : colon + 1;
    this.attributes = NO_ATTRIBUTES;
    this.hasQualifiedAttributes = false;
    if (this.at(this.position) === GREATER_THAN) this.position++;
    else this.readAttributes();

    const prefixLength = colon < 0 ? 0 : colon - nameStart;
    if (this.recentPrefix?.length !== prefixLength || !this.holds(this.recentPrefix, nameStart)) {
      this.recentPrefix = this.text.slice(nameStart, nameStart + prefixLength);
      this.recentNamespace = this.namespaceOf(this.recentPrefix);
      if (this.recentNamespace.length > LONG_NAMESPACE) this.recentPrefix = undefined;
    }
    this.namespace = this.recentNamespace;

    this.countElements(1);
    const depth = ++this.depth;
    if (depth > this.limits.maxDepth)
      throw limitExceeded('maxDepth', this.limits.maxDepth, 'levels of nesting', this.line);
    this.openNameStarts[depth] = nameStart;
    this.openNameEnds[depth] = this.nameEnd;
    this.openScopes[depth] = this.scope;
  }

  /** Reads the rest of a start tag. */
  private readAttributes(): void {
    const outerScope = this.scope;
    const attributes: OpenAttribute[] = [];
    let count = 0;
    for (;;) {
      const separated = isSpace(this.at(this.position));
      const next = this.skipSpace();
      if (next === GREATER_THAN) break;
      if (next === SLASH && this.at(this.position + 1) === GREATER_THAN) {
        this.selfClosed = true;
        this.position++;
        break;
      }
      if (!separated) this.failExpecting('a space or the end of the tag');
      if (++count > this.limits.maxAttributes) {
        throw limitExceeded('maxAttributes', this.limits.maxAttributes, 'attributes on one element', this.line);
      }
      const attribute = this.readAttribute();
      if (attribute.prefix === 'xmlns') this.declare(attribute.name, attribute.value, outerScope);
      else if (attribute.name === 'xmlns' && attribute.prefix === '') this.declare('', attribute.value, outerScope);
      else attributes.push(attribute);
    }
    this.position++;
    if (count - attributes.length >= MANY_DECLARATIONS) this.scope = indexed(this.scope, outerScope);
    for (const attribute of attributes) {
      if (attribute.prefix !== '') {
        attribute.namespace = this.namespaceOf(attribute.prefix);
        this.hasQualifiedAttributes = true;
      }
      for (const earlier of attributes) {
        if (earlier === attribute) break;
        if (earlier.name === attribute.name && earlier.namespace === attribute.namespace) {
          this.fail(`the attribute ${quote(attribute.name)} is given twice`, attribute.offset);
        }
      }
    }
    if (attributes.length > 0) this.attributes = attributes;
  }

  private readAttribute(): OpenAttribute {
    const text = this.text;
    const start = this.position;
    this.scanName();
    const prefix = this.colon < 0 ? '' : text.slice(start, this.colon);
    const name = text.slice(this.colon < 0 ? start : this.colon + 1, this.position);
    if (this.skipSpace() !== EQUALS) this.failExpecting('"="');
    this.position++;
    const quoteMark = this.skipSpace();
    if (quoteMark !== 0x22 && quoteMark !== 0x27) this.failExpecting('a value in quotes');
    const offset = this.position;
    let end = offset + 1;
    let plain = true;
    for (; end < text.length; end++) {
      const code = this.at(end);
      if (code === quoteMark) break;
      if (code === LESS_THAN) this.fail('"<" in an attribute must be written as "&lt;"', end);
      if (code === 0x26 || code < 0x20) plain = false;
    }
    if (end === text.length) this.fail('an attribute value is never closed');
    const raw = text.slice(offset + 1, end);
    this.position = end + 1;
    return {
      namespace: '',
      name,
      prefix,
      value: plain ? raw : this.expand(raw.replace(/[\t\n]/g, ' '), offset),
      offset,
    };
  }

  private declare(prefix: string, value: string, outerScope: NamespaceScope): void {
    if (prefix === 'xmlns' || value === XMLNS_NAMESPACE || (prefix === 'xml') !== (value === XML_NAMESPACE)) {
      this.fail('the prefixes xml and xmlns, and their namespaces, are reserved');
    }
    if (prefix !== '' && value === '') this.fail(`the prefix ${quote(prefix)} needs a namespace`);
    for (let entry = this.scope; entry !== outerScope; entry = entry.outer ?? outerScope) {
      if (entry.prefix === prefix) this.fail(`the prefix ${quote(prefix)} is declared twice`);
    }
    const namespace = intern(value);
    this.scope = { prefix, namespace, shadowed: this.bindings.get(prefix), outer: this.scope };
    this.bindings.set(prefix, namespace);
    this.recentPrefix = undefined;
  }

  /** Forgets the declarations of the element that was closed last. */
  private leaveScope(): void {
    const target = this.openScopes[this.depth] ?? DOCUMENT_SCOPE;
    for (let entry = this.scope; entry !== target; entry = entry.outer ?? target) {
      if (entry.shadowed === undefined) this.bindings.delete(entry.prefix);
      else this.bindings.set(entry.prefix, entry.shadowed);
    }
    this.scope = target;
    this.recentPrefix = undefined;
  }

  private namespaceOf(prefix: string): string {
    return (
      this.resolvePrefix(prefix) ??
      this.options.onUndeclaredPrefix?.(prefix, this.tagStart) ??
      this.fail(`the prefix ${quote(prefix)} is not declared`, this.tagStart)
    );
  }
}
