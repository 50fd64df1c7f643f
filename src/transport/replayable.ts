/** A stream that keeps its start, so that it can still be read whole. Leaving a loop over it does not close it. */
export class Replayable implements AsyncIterable<Buffer> {
  private kept: Buffer[] | undefined = [];
  private size = 0;

  /** @param mostKept Past this many bytes, it lets go of them all. */
  constructor(
    private readonly source: AsyncIterator<Buffer>,
    private mostKept: number,
  ) {}

  get canReplay(): boolean {
    return this.kept !== undefined;
  }

  keepAtMost(bytes: number): void {
    this.mostKept = Math.min(this.mostKept, bytes);
    if (this.size > this.mostKept) this.kept = undefined;
  }

  [Symbol.asyncIterator](): AsyncIterator<Buffer> {
    return {
      next: async () => {
        const next = await this.source.next();
        if (next.done) return next;
        this.size += next.value.length;
        this.kept?.push(next.value);
        this.keepAtMost(this.mostKept);
        return next;
      },
    };
  }

  /** All the bytes, from the first. Undefined where they are more than `most`. */
  async whole(most: number): Promise<Buffer | undefined> {
    this.mostKept = most;
    for await (const _chunk of this) if (!this.kept) break;
    return this.kept && Buffer.concat(this.kept);
  }
}
