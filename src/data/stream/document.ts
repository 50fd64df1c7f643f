import { ValidationError } from '../../support/errors.js';
import { type Limits, limitExceeded } from '../../support/limits.js';
import { lineAt } from '../../xml/scanner.js';
import { Cutter, type PieceHandler, tagName } from '../../xml/stream/cutter.js';
import type { ChunkDecoder } from '../../xml/stream/text.js';
import type { RowReader } from './rows.js';

/** What lies around the element that holds the rows: a prolog, or an envelope. */
export interface Frame {
  /** Whether an element leads to the root, or is the root. `depth` counts the elements around it. */
  roleOf(tag: string, depth: number): 'wrapper' | 'root' | undefined;
  /** Starts the root, whose start tag ends `head`. Undefined leaves it whole, for `finish`. */
  start(head: string, endTags: string, rows: unknown[]): RowReader | undefined;
  /** Checks the document. Where the root was started, it is empty here. */
  finish(text: string, rows: unknown[]): void;
}

/** Hands the root's content to a `RowReader`, and keeps the rest for the frame. */
class FramedDocument implements PieceHandler {
  readonly rows: unknown[] = [];
  /** The line on which the next text starts. */
  line = 1;
  private readonly cutter: Cutter;
  private outside = '';
  private readonly endTags: string[] = [];
  private root: RowReader | undefined;
  private isPastRoot = false;

  constructor(
    private readonly frame: Frame,
    private readonly limits: Limits,
  ) {
    this.cutter = new Cutter(this, limits);
  }

  write(text: string): void {
    this.cutter.write(text);
    this.line += lineAt(text, text.length) - 1;
  }

  end(): void {
    const rest = this.cutter.end();
    if (this.root?.isOpen) this.inRoot((root) => root.failAtEnd(rest));
    const missing = this.cutter.line - lineAt(this.outside, this.outside.length);
    shifting(missing, () => this.frame.finish(this.outside + rest, this.rows));
  }

  enter(lead: string, tag: string): boolean {
    if (this.root?.isOpen) return this.inRoot((root) => root.enter(lead, tag));
    const role = this.isPastRoot ? undefined : this.frame.roleOf(tag, this.endTags.length);
    if (!role) return false;
    this.endTags.unshift(`</${tagName(tag)}>`);
    if (role === 'root') {
      this.isPastRoot = true;
      this.root = this.frame.start(this.outside + lead + tag, this.endTags.join(''), this.rows);
      if (!this.root) return false;
    }
    this.keep(lead + tag);
    return true;
  }

  element(lead: string, xml: string): void {
    if (this.root?.isOpen) {
      this.inRoot((root) => root.element(lead, xml));
      return;
    }
    this.isPastRoot ||= this.frame.roleOf(xml, this.endTags.length) === 'root';
    this.keep(lead + xml);
  }

  leave(lead: string, tag: string): void {
    if (!this.root?.isOpen) {
      this.isPastRoot = true;
      this.keep(lead + tag);
      return;
    }
    this.inRoot((root) => root.leave(lead, tag));
    if (!this.root.isOpen) this.keep(tag);
  }

  private keep(text: string): void {
    const { maxMessageSize } = this.limits;
    this.outside += text;
    if (this.outside.length > maxMessageSize)
      throw limitExceeded('maxMessageSize', maxMessageSize, 'bytes outside the rows', this.cutter.line);
  }

  private inRoot<Result>(work: (root: RowReader) => Result): Result {
    return shifting(this.cutter.line - 1, () => work(this.root as RowReader));
  }
}

/** Runs `work` on a text before which `lines` lines are missing. */
function shifting<Result>(lines: number, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const hasLine = error instanceof ValidationError && error.line !== undefined && lines > 0;
    throw hasLine ? error.at({ line: (error.line ?? 0) + lines }) : error;
  }
}

/** The rows of a document, as many at a time as one chunk completes. Those before an error come before it. */
export async function* readRows(
  chunks: AsyncIterable<Buffer>,
  decoder: ChunkDecoder,
  frame: Frame,
  limits: Limits,
): AsyncGenerator<unknown[]> {
  const document = new FramedDocument(frame, limits);
  const { rows } = document;
  try {
    for await (const chunk of chunks) {
      document.write(shifting(document.line - 1, () => decoder.write(chunk)));
      if (rows.length > 0) yield rows.splice(0);
    }
    document.write(shifting(document.line - 1, () => decoder.end()));
    document.end();
  } catch (error) {
    if (rows.length > 0) yield rows.splice(0);
    throw error;
  }
  yield rows;
}
