import { type Limits, limitExceeded } from '../../support/limits.js';

/** Takes a document piece by piece. `lead` is the text, comments and instructions before a tag. */
export interface PieceHandler {
  /** Offers a start tag that has content. With true, that content comes in pieces too; with false, the element comes whole. */
  enter(lead: string, tag: string): boolean;
  element(lead: string, xml: string): void;
  /** The end tag of an element that was entered. */
  leave(lead: string, tag: string): void;
}

const SECTIONS = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
] as const;
const SLASH = 0x2f;
const BANG = 0x21;
const QUESTION_MARK = 0x3f;
const GREATER_THAN = 0x3e;
const BRACKET = 0x5b;
/** Unfinished markup beyond this length is searched again only once it has doubled. */
const LONG_MARKUP = 1 << 18;

/** The offset after the tag or the declaration at `start`, or 0 where the text ends first. A DOCTYPE ends at its subset. */
function endOfTag(text: string, start: number): number {
  for (let index = start + 1; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === GREATER_THAN || code === BRACKET) return index + 1;
    if (code !== 0x22 && code !== 0x27) continue;
    index = text.indexOf(code === 0x22 ? '"' : "'", index + 1);
    if (index < 0) break;
  }
  return 0;
}

function endOfSection(text: string, start: number): number {
  for (const [opening, closing] of SECTIONS) {
    if (opening.startsWith(text.slice(start, start + opening.length))) {
      const end = text.indexOf(closing, start + opening.length);
      return end < 0 ? 0 : end + closing.length;
    }
  }
  return endOfTag(text, start);
}

/** The name in the start tag with which `xml` begins, with its prefix. */
export function tagName(xml: string): string {
  return /^<([^\s/>]*)/.exec(xml)?.[1] ?? '';
}

export function localName(xml: string): string {
  const name = tagName(xml);
  return name.slice(name.indexOf(':') + 1);
}

/** Cuts text that arrives in chunks at the edges of elements. It only counts tags: a reader must check each piece. */
export class Cutter {
  /** The line on which the piece that is being handled starts. */
  line = 1;
  /** The current piece, as far as earlier chunks have held it. */
  private held = '';
  private unscanned = '';
  private scanAgainAt = 0;
  private leadLength = 0;
  /** The elements that are open within the current piece. */
  private depth = 0;

  constructor(
    private readonly handler: PieceHandler,
    private readonly limits: Limits,
  ) {}

  write(chunk: string): void {
    this.unscanned += chunk;
    if (this.unscanned.length >= this.scanAgainAt) this.scan();
    if (this.held.length + this.unscanned.length > this.limits.maxMessageSize) this.scan();
    if (this.held.length + this.unscanned.length > this.limits.maxMessageSize) throw this.tooLarge();
  }

  /** Returns what follows the last piece. */
  end(): string {
    this.scan();
    return this.held + this.unscanned;
  }

  private scan(): void {
    const text = this.unscanned;
    let from = 0;
    let start = text.indexOf('<');
    while (start >= 0) {
      const marker = text.charCodeAt(start + 1);
      const isSection = marker === BANG || marker === QUESTION_MARK;
      const end = isSection ? endOfSection(text, start) : endOfTag(text, start);
      if (end === 0) break;
      if (!isSection) {
        const change = marker === SLASH ? -1 : text.charCodeAt(end - 2) === SLASH ? 0 : 1;
        const isFirst = this.depth === 0;
        if (isFirst) this.leadLength = this.held.length + start - from;
        this.depth += change;
        if ((isFirst || this.depth === 0) && this.offer(this.held + text.slice(from, end))) from = end;
      }
      start = text.indexOf('<', end);
    }
    const scanned = start < 0 ? text.length : start;
    this.held += text.slice(from, scanned);
    this.unscanned = text.slice(scanned);
    this.scanAgainAt = this.unscanned.length > LONG_MARKUP ? this.unscanned.length * 2 : 0;
  }

  /** Returns whether the handler has taken the piece. */
  private offer(piece: string): boolean {
    const { handler, depth, limits } = this;
    if (piece.length * 3 > limits.maxMessageSize && Buffer.byteLength(piece) > limits.maxMessageSize)
      throw this.tooLarge();
    const lead = piece.slice(0, this.leadLength);
    const markup = piece.slice(this.leadLength);
    if (depth === 0) handler.element(lead, markup);
    else if (depth < 0) handler.leave(lead, markup);
    else if (!handler.enter(lead, markup)) return false;
    for (let at = piece.indexOf('\n'); at >= 0; at = piece.indexOf('\n', at + 1)) this.line++;
    this.held = '';
    this.depth = 0;
    return true;
  }

  private tooLarge(): Error {
    const what = 'bytes in one row, or in one element beside the rows';
    return limitExceeded('maxMessageSize', this.limits.maxMessageSize, what, this.line);
  }
}
