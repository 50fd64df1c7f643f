import { quote } from '../../support/wording.js';
import type { ByteStream } from '../stream.js';
import { type Delimiter, LONGEST_HEAD, nextDelimiter } from './multipart.js';
import { malformedMime } from './transfer-encoding.js';

/** More than a delimiter's line has after its boundary. */
const LONGEST_PADDING = 1024;
/** How much of what follows a delimiter has a say in whether it is one. */
const LOOKAHEAD = { between: 8, last: LONGEST_HEAD };

/** Cuts a multipart body into its parts as it arrives, by the rules of `parseMultipart`. */
export class PartStream {
  private readonly marker: Buffer;
  private readonly chunks: AsyncIterator<Uint8Array>;
  /** What has arrived. The bytes before `from` have been given out, and the last of them are kept for context. */
  private window: Buffer = Buffer.alloc(0);
  private from = 0;
  private opening: Delimiter | undefined;
  private hasEnded = false;

  constructor(
    body: ByteStream,
    private readonly boundary: string,
  ) {
    this.marker = Buffer.from(`--${boundary}`, 'latin1');
    this.chunks = body[Symbol.asyncIterator]();
  }

  /** Whether the closing delimiter has been passed. */
  get isAtEnd(): boolean {
    return this.opening?.isLast === true;
  }

  /** The bytes up to the next delimiter: first those of the preamble, and then those of each part, with its headers. */
  async *next(): AsyncGenerator<Buffer> {
    for (;;) {
      const { window, from, opening, marker } = this;
      const previous = { start: 0, endsInCrlf: false, isLast: false, ...opening, end: from };
      const found = nextDelimiter(window, marker, previous);
      if (found && (this.hasEnded || found.end + LOOKAHEAD[found.isLast ? 'last' : 'between'] <= window.length)) {
        this.opening = found;
        this.from = found.end;
        yield window.subarray(from, found.start);
        return;
      }
      if (this.hasEnded) {
        throw opening
          ? malformedMime(`the closing boundary ${quote(`${marker}--`)}`, 'a body that is cut short')
          : malformedMime(`the boundary ${quote(this.boundary)}`, 'a body without it');
      }
      const sure = Math.min(found?.start ?? Infinity, window.length - marker.length - LONGEST_PADDING);
      if (sure > from) {
        this.from = sure;
        yield window.subarray(from, sure);
      }
      await this.readMore();
    }
  }

  /** Reads the epilogue, as a body that breaks off there has still failed. */
  async finish(): Promise<void> {
    while (!this.hasEnded) this.hasEnded = (await this.chunks.next()).done === true;
  }

  /** Leaves the rest of the body unread. */
  close(): void {
    this.chunks.return?.().catch(() => {});
  }

  private async readMore(): Promise<void> {
    const step = await this.chunks.next();
    this.hasEnded = step.done === true;
    if (step.done) return;
    const kept = Math.max(0, this.from - 2);
    this.window = Buffer.concat([this.window.subarray(kept), step.value]);
    this.from -= kept;
  }
}
