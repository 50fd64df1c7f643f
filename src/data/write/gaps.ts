/** Takes the text of a message as it comes to be. */
export interface TextSink {
  /** The items of an iterable, for as long as the message is wanted. */
  open(rows: AsyncIterable<unknown>): AsyncIterable<unknown>;
  /** The text may have marks of its own. Where it returns a promise, wait for it. */
  write(text: string): Promise<void> | undefined;
}

/** Content that starts with the items of an async iterable. */
export interface RowGap {
  /** The iterables that it will read, in order. */
  readonly sources: readonly AsyncIterable<unknown>[];
  fill(sink: TextSink): Promise<void>;
}

/** A Blob stands for its base64 text. A function is called as late as can be, just before its text is sent. */
export type Gap = Blob | RowGap | (() => string);

/** The places in one message's text whose content is made while the message is sent. */
export class Gaps {
  private readonly open = new Map<number, Gap>();
  /** Random, so that no value can pass for a mark. */
  private readonly start = ` gap-${crypto.randomUUID()}-`;
  private count = 0;

  get isEmpty(): boolean {
    return this.open.size === 0;
  }

  /** The iterables of the gaps that `split` has not yet given. */
  get sources(): AsyncIterable<unknown>[] {
    return [...this.open.values()].flatMap((gap) => ('sources' in gap ? gap.sources : []));
  }

  /** The text that stands for a gap. It is well-formed as content, and in a start tag. */
  mark(gap: Gap): string {
    this.open.set(++this.count, gap);
    return `${this.start}${this.count}=""`;
  }

  /** A text's stretches, with the gaps between them. Each gap is given once, and then forgotten. */
  split(text: string): (string | Gap)[] {
    const [first = '', ...others] = text.split(this.start);
    const pieces: (string | Gap)[] = [first];
    for (const marked of others) {
      const number = Number.parseInt(marked, 10);
      pieces.push(this.open.get(number) ?? '', marked.slice(`${number}=""`.length));
      this.open.delete(number);
    }
    return pieces;
  }
}
