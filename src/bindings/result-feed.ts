import { SoapFault } from '../contract/soap-fault.js';
import { isAsyncIterable, LateContents, tryWriting, Unread } from '../support/late-values.js';
import type { Limits } from '../support/limits.js';
import { isObject } from '../support/objects.js';

/** Milliseconds that a result may still take once the service stops, and that its clean-up is waited for. */
const GRACE = 2000;

export interface FeedSettings {
  readonly service: string;
  /** Fires when the caller hangs up. */
  readonly signal: AbortSignal;
  readonly stopping: AbortSignal | undefined;
  /** Runs code of the component's. */
  readonly resume: <Result>(work: () => Result) => Result;
  /** Logs an incident. */
  readonly report: (error: unknown) => void;
}

/** A reply whose rows are still to come. */
export class UnfinishedReply<Reply> {
  constructor(
    readonly sources: readonly AsyncIterable<unknown>[],
    /** Resolves when the reply can start, and closes the feed when it has ended. Until then it rejects as a method does. */
    readonly start: (feed: ResultFeed) => Promise<Reply>,
  ) {}
}

interface Cursor {
  readonly iterator: AsyncIterator<unknown>;
  /** A step that was taken ahead of the reader. */
  ahead?: Promise<IteratorResult<unknown>> | undefined;
}

/** Reads the async iterables in one call's result. Whatever becomes of the call, each of them is ended. */
export class ResultFeed {
  /** Rejects with a fault when the caller has gone or the service has stopped. */
  readonly interrupted: Promise<never>;
  /** Resolves when the feed is closed and the iterators have cleaned up. */
  readonly ended: Promise<void>;
  private readonly cursors = new Map<AsyncIterable<unknown>, Cursor | undefined>();
  private readonly closed = new AbortController();
  private timer: NodeJS.Timeout | undefined;
  private markEnded = (): void => {};

  constructor(private readonly settings: FeedSettings) {
    const { service, signal, stopping } = settings;
    this.ended = new Promise((resolve) => {
      this.markEnded = resolve;
    });
    this.interrupted = new Promise((_resolve, reject) => {
      const interrupt = (reason: string): void => reject(new SoapFault({ reason }));
      this.on(signal, () => interrupt('the caller hung up'));
      this.on(stopping, () => {
        this.timer = setTimeout(interrupt, GRACE, `${service} has been stopped`);
      });
    });
    this.interrupted.catch(() => this.close());
  }

  /** The reply, once it can start. `first` is the outcome of a first write. */
  async answer<Reply>(
    write: () => Reply | UnfinishedReply<Reply>,
    first: Unread | UnfinishedReply<Reply>,
    limits: Limits,
  ): Promise<Reply> {
    const contents = new LateContents(limits, this.open);
    const prepare = async (): Promise<Reply | UnfinishedReply<Reply>> => {
      this.expect(first instanceof Unread ? [...first.values].filter(isAsyncIterable) : first.sources);
      const reply = await contents.settle(write, first);
      if (!(reply instanceof UnfinishedReply)) return reply;
      this.expect(reply.sources);
      // A generator runs only now, and may set the reply's headers and attachments before its first row.
      if (reply.sources[0]) await this.readAhead(reply.sources[0]);
      return contents.settle(write, tryWriting(write, contents));
    };
    try {
      const reply = await Promise.race([prepare(), this.interrupted]);
      if (reply instanceof UnfinishedReply) return await reply.start(this);
      this.close();
      return reply;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Notes iterables that must be ended, even if they are never read. */
  expect(sources: readonly AsyncIterable<unknown>[]): void {
    for (const rows of sources) if (!this.cursors.has(rows)) this.cursors.set(rows, undefined);
  }

  /** Runs an iterable's code as far as its first item. */
  private async readAhead(rows: AsyncIterable<unknown>): Promise<void> {
    const cursor = this.cursorOf(rows);
    cursor.ahead ??= this.settings.resume(() => cursor.iterator.next());
    await cursor.ahead;
  }

  readonly open = (rows: AsyncIterable<unknown>): AsyncIterable<unknown> => {
    const cursor = this.cursorOf(rows);
    const { signal } = this.closed;
    const step = (): Promise<IteratorResult<unknown>> => cursor.iterator.next();
    const next = async (): Promise<IteratorResult<unknown>> => {
      signal.throwIfAborted();
      const { ahead } = cursor;
      cursor.ahead = undefined;
      const result = await (ahead ?? this.settings.resume(step));
      // An iterator that we have ended says that it is done, and its rows must not pass for complete.
      signal.throwIfAborted();
      if (result.done) this.cursors.delete(rows);
      return result;
    };
    return { [Symbol.asyncIterator]: () => ({ next }) };
  };

  /** Logs a failure that the caller cannot be told of any more. */
  report(error: unknown): void {
    if (!this.settings.signal.aborted) this.settings.report(error);
  }

  /** @param unread Further iterables to end. */
  close(unread: readonly AsyncIterable<unknown>[] = []): void {
    if (this.closed.signal.aborted) return;
    this.expect(unread);
    this.closed.abort();
    clearTimeout(this.timer);
    // A generator that waits for something cleans up only after that, which may be never.
    const patience = setTimeout(this.markEnded, GRACE);
    void Promise.all([...this.cursors].map(([rows, cursor]) => this.end(rows, cursor))).then(() => {
      clearTimeout(patience);
      this.markEnded();
    });
  }

  private cursorOf(rows: AsyncIterable<unknown>): Cursor {
    this.closed.signal.throwIfAborted();
    const cursor = this.cursors.get(rows) ?? { iterator: this.settings.resume(() => rows[Symbol.asyncIterator]()) };
    this.cursors.set(rows, cursor);
    return cursor;
  }

  private async end(rows: AsyncIterable<unknown>, cursor: Cursor | undefined): Promise<void> {
    try {
      await this.settings.resume(() => {
        // The iterator of a Node stream would leave it open, if it has not started or is waiting for data.
        if (isObject(rows) && typeof rows['pipe'] === 'function' && typeof rows['destroy'] === 'function')
          rows['destroy']();
        return (cursor?.iterator ?? rows[Symbol.asyncIterator]()).return?.();
      });
    } catch (error) {
      this.settings.report(error);
    }
  }

  private on(signal: AbortSignal | undefined, listener: () => void): void {
    if (signal?.aborted) listener();
    else if (signal) {
      signal.addEventListener('abort', listener);
      this.closed.signal.addEventListener('abort', () => signal.removeEventListener('abort', listener));
    }
  }
}
