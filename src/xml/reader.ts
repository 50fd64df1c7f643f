import { noteElements } from '../support/heap.js';
import { limitExceeded } from '../support/limits.js';
import { appendFlat, SLICE } from '../support/long-text.js';
import { afterSpace, nextMarkup, WIDE } from './code-units.js';
import { LONG_NAMESPACE, type XmlName } from './names.js';
import { type Prolog, readProlog } from './prolog.js';
import { recentRoots } from './recent-roots.js';
import { isBlank } from './scanner.js';
import { DOCUMENT_SCOPE, type NamespaceScope } from './scope.js';
import { Spelling } from './spelling.js';
import type { TagPattern } from './tag-pattern.js';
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
const SECTION_START = new Spelling('<![CDATA[');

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
    noteElements(count);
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
    const known = this.options.isMessage ? recentRoots.find(this) : undefined;
    if (known) this.enter(known);
    else this.readStartTag();
    if (!known && this.options.isMessage) recentRoots.note(this);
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

  /**
   * The offset of the next child's start tag, if only white space comes before it, and otherwise -1. A pattern that
   * stands there can then be taken by `takeLeaf` or `enter`. It is not for content whose space counts.
   */
  nextStartTag(): number {
    const { depth } = this;
    if (this.selfClosed || depth >= this.limits.maxDepth) return -1;
    if (this.scope !== this.openScopes[depth]) this.leaveScope(this.openScopes[depth] ?? DOCUMENT_SCOPE);
    const start = afterSpace(this, this.position);
    const marker = this.at(start) === LESS_THAN ? this.at(start + 1) : BANG;
    if (marker === BANG || marker === QUESTION_MARK) return -1;
    this.position = start;
    return marker === SLASH ? -1 : start;
  }

  /** Moves past a whole element that holds only text, and gives that. Otherwise it consumes nothing. */
  takeLeaf({ end, isEmpty, endTag }: TagPattern): string | undefined {
    const textEnd = isEmpty ? end : nextMarkup(this, end);
    if (!isEmpty && !endTag.standsAt(this, textEnd)) return textEnd === end ? this.takeSection(end, endTag) : undefined;
    this.tagStart = this.position;
    this.countElements(1);
    this.position = isEmpty ? end : textEnd + endTag.length;
    return this.textBetween(end, textEnd);
  }

  /** The same for an element that holds only a CDATA section. */
  private takeSection(start: number, endTag: Spelling): string | undefined {
    const end = SECTION_START.standsAt(this, start) ? this.text.indexOf(']]>', start) : -1;
    if (end < 0 || !endTag.standsAt(this, end + 3)) return undefined;
    this.tagStart = this.position;
    this.countElements(1);
    this.position = end + 3 + endTag.length;
    return this.text.slice(start + SECTION_START.length, end);
  }

  /** As `nextChild` would, but it leaves `attributes` empty: the pattern has said what they are. */
  enter({ end, isEmpty, namespace, localStart, nameEnd, declarations }: TagPattern): void {
    const start = this.position;
    this.tagStart = start;
    this.localStart = start + localStart;
    this.nameEnd = start + nameEnd;
    this.namespace = namespace;
    this.attributes = NO_ATTRIBUTES;
    this.hasQualifiedAttributes = false;
    this.selfClosed = isEmpty;
    this.position = end;
    if (declarations.length > 0) for (const [prefix, declared] of declarations) this.bind(prefix, declared);
    this.open();
  }

  /** Those of the current start tag, in their order. */
  declarations(): [prefix: string, namespace: string][] {
    const { outerScope } = this.bookmark();
    const own: [string, string][] = [];
    for (let entry = this.scope; entry !== outerScope; entry = entry.outer ?? outerScope)
      own.push([entry.prefix, entry.namespace]);
    return own.reverse();
  }

  /** Moves past the end of the open element. */
  skip(): void {
    const outside = this.depth - 1;
    while (this.depth > outside) this.nextChild();
  }

  private holds(word: string, offset: number): boolean {
    for (let index = 0; index < word.length; index++) {
      const code = word.charCodeAt(index);
      if (code >= WIDE) return this.text.startsWith(word, offset);
      if (this.at(offset + index) !== code) return false;
    }
    return true;
  }

  private openName(): string {
    return this.text.slice(this.openNameStarts[this.depth], this.openNameEnds[this.depth]);
  }

  private readText(start: number): string {
    const end = nextMarkup(this, start);
    if (end >= this.text.length) this.fail(`the text ends before <${this.openName()}> is closed`, this.text.length);
    this.position = end;
    return this.textBetween(start, end);
  }

  /** Goes on through comments, instructions and CDATA sections. Returns the character after the next tag's `<`. */
  private readInterruptedText(keepSpace: boolean): number {
    const text = this.text;
    let earlier = '';
    for (;;) {
      if (text.startsWith('<![CDATA[', this.position)) {
        const end = text.indexOf(']]>', this.position);
        if (end < 0) this.fail('a CDATA section is never closed');
        this.characters += text.slice(this.position + 9, end);
        this.position = end + 3;
      } else if (!this.skipCommentOrInstruction()) break;
      this.characters += this.readText(this.position);
      if (this.characters.length < SLICE) continue;
      earlier = appendFlat(earlier, this.characters);
      this.characters = '';
    }
    this.characters = earlier + this.characters;
    if (!keepSpace && isBlank(this.characters)) this.characters = '';
    return this.at(this.position + 1);
  }

  private readEndTag(): void {
    const { view, text, position: tagStart } = this;
    const nameEnd = this.openNameEnds[this.depth] ?? 0;
    let position = tagStart + 2;
    let index = this.openNameStarts[this.depth] ?? 0;
    // Four at a time, as far as they are ASCII.
    for (; index + 4 <= nameEnd; index += 4, position += 4) {
      const word = view.getInt32(index, true);
      if ((word & 0x80808080) !== 0 || word !== view.getInt32(position, true)) break;
    }
    for (; index < nameEnd; index++, position++) {
      const code = this.at(index);
      if (code !== this.at(position) || (code === WIDE && text[index] !== text[position])) break;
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
    this.open();
  }

  private open(): void {
    this.countElements(1);
    const depth = ++this.depth;
    if (depth > this.limits.maxDepth)
      throw limitExceeded('maxDepth', this.limits.maxDepth, 'levels of nesting', this.line);
    this.openNameStarts[depth] = this.tagStart + 1;
    this.openNameEnds[depth] = this.nameEnd;
    this.openScopes[depth] = this.scope;
  }
}
