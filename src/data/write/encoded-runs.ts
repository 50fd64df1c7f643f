import { encodeUtf8 } from '../../xml/encoding.js';

/** XML cannot hold this character, so nothing else in a text can look like a mark. */
const MARK = '\0';

/** Holds the finished runs of a long document as bytes, where the collector neither moves nor counts them. */
export class EncodedRuns {
  private readonly runs: Buffer[] = [];

  /** Gives the mark that stands for `text` from now on. The text may hold earlier marks. */
  take(text: string): string {
    if (text.includes(MARK))
      return text
        .split(MARK)
        .map((piece, index) => (index % 2 ? MARK + piece + MARK : piece && this.take(piece)))
        .join('');
    return this.hold(encodeUtf8(text));
  }

  /** The same for a run that is in UTF-8 already. */
  hold(bytes: Buffer): string {
    return `${MARK}${this.runs.push(bytes) - 1}${MARK}`;
  }

  /** The whole document: as it is where it has no marks, and otherwise in UTF-8. */
  restore(marked: string): string | Buffer {
    if (this.runs.length === 0) return marked;
    const pieces = marked.split(MARK);
    return Buffer.concat(
      pieces.flatMap((piece, index) => (index % 2 ? (this.runs[Number(piece)] ?? []) : Buffer.from(piece))),
    );
  }
}
