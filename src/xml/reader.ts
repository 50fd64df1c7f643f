import { limitExceeded } from '../support/limits.js';
import type { LeafTags } from './leaf-tags.js';
import { LONG_NAMESPACE, type XmlName } from './names.js';
import { type Prolog, readProlog } from './prolog.js';
import { isBlank, isSpace } from './scanner.js';
import { DOCUMENT_SCOPE, type NamespaceScope } from './scope.js';
import { NO_ATTRIBUTES, type ReaderOptions, TagScanner } from './tag-scanner.js';

/** For `nextChild`: blank text counts as text. */
export const KEEP_SPACE = true;

/** Where an element starts, so that it can be read later. */
export interface Bookmark {
  readonly offset: number;
  readonly outerScope: NamespaceScope;
}

const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const SLASH = 0x2f;
const BANG = 0x21;
const QUESTION_MARK = 0x3f;

/**
 * A namespace-aware pull reader that checks well-formedness and builds nothing.
 * After `readRoot`, or a `nextChild` that returned true, its members describe that start tag; the caller then
 * calls `nextChild` until it returns false, or calls `skip`.
 */
export class XmlReader extends TagScanner implements XmlName {
  namespace = '';
  /** The text that the last `nextChild` passed. */
  characters = '';
  /** How many elements are open. */
  depth = 0;
  nameEnd = 0;

  private elementsLeft: number;
  private readonly openScopes: NamespaceScope[];
  private readonly openNameStarts: number[] = [0];
  private readonly openNameEnds: number[] = [0];
  private localStart = 0;
  private recentNamespace = '';

  constructor(source: string | XmlReader, options: ReaderOptions = {}, resumeAt?: Bookmark) {
    super(source, options, resumeAt?.outerScope ?? DOCUMENT_SCOPE);
    this.elementsLeft = options.isMessage ? this.limits.maxElements : Infinity;
    this.position = resumeAt?.offset ?? 0;
    this.openScopes = [this.scope];
  }

  get name(): string {
    return this.text.slice(this.localStart, this.nameEnd);
  }

  /** Compares the current start tag's name in place. */
  is(namespace: string, name: string): boolean {
    return (
      this.nameEnd - this.localStart === name.length &&
      this.namespace === namespace &&
      this.holds(name, this.localStart)
    );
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
    if (this.scope !== this.openScopes[this.depth]) this.leaveScope(this.openScopes[this.depth] ?? DOCUMENT_SCOPE);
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
}
