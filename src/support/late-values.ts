// The writers never wait, yet a value may be an async iterable or a Blob. Where a writer cannot leave a gap for one,
// it asks for its content here. The attempt is then given up, the content is read, and the write starts over.
import { type Limits, limitExceeded } from './limits.js';
import { isObject } from './objects.js';
import { isBytes } from './realm.js';

/** A binary value, in memory or not. */
export type Binary = Uint8Array | Blob;

type Late = AsyncIterable<unknown> | Blob;

/** Goes by the tag, as the Blob may come from another realm, and Node loads its own class on first use. */
export function isBlob(value: unknown): value is Blob {
  if (!isObject(value)) return false;
  const tag: unknown = Reflect.get(value, Symbol.toStringTag);
  return (tag === 'Blob' || tag === 'File') && typeof value['slice'] === 'function';
}

export const isAsyncIterable = (value: unknown): value is AsyncIterable<unknown> =>
  isObject(value) && Symbol.asyncIterator in value;

export const blobOf = (bytes: Uint8Array, type = ''): Blob => new Blob([bytes as Uint8Array<ArrayBuffer>], { type });

export const sizeOf = (value: Binary): number => (isBytes(value) ? value.length : value.size);

/** The outcome of a write that must be made again, once these values have been read. */
export class Unread {
  constructor(readonly values: ReadonlySet<Late>) {}
}

interface Attempt {
  readonly contents: LateContents | undefined;
  unread: Set<Late> | undefined;
}

let current: Attempt | undefined;

/** Runs a write that has no effect but its result. */
export function tryWriting<Result>(write: () => Result, contents?: LateContents): Result | Unread {
  const outer = current;
  const attempt: Attempt = { contents, unread: undefined };
  current = attempt;
  try {
    const result = write();
    return attempt.unread ? new Unread(attempt.unread) : result;
  } catch (error) {
    // What stood in for the content may be the cause.
    if (attempt.unread) return new Unread(attempt.unread);
    throw error;
  } finally {
    current = outer;
  }
}

function known<Content>(value: Late, contents: Map<Late, Content> | undefined, standIn: Content): Content | undefined {
  const content = contents?.get(value);
  if (content || !current) return content;
  current.unread ??= new Set();
  current.unread.add(value);
  return standIn;
}

/** The items of an async iterable. Undefined for any other value, and outside `tryWriting`. */
export const lateItems = (value: unknown): readonly unknown[] | undefined =>
  isAsyncIterable(value) ? known(value, current?.contents?.items, []) : undefined;

/** The bytes of a Blob. Undefined for any other value, and outside `tryWriting`. */
export const lateBytes = (value: unknown): Uint8Array | undefined =>
  isBlob(value) ? known(value, current?.contents?.bytes, new Uint8Array()) : undefined;

/** Less than the bytes that a value takes as XML. It looks only a few levels deep, as a value may contain itself. */
function weightOf(value: unknown, levels = 6): number {
  if (typeof value === 'string') return value.length + 4;
  if (!isObject(value) || levels === 0 || isBytes(value) || isAsyncIterable(value)) return 4;
  let weight = 4;
  for (const held of Object.values(value)) if (held !== undefined) weight += weightOf(held, levels - 1);
  return weight;
}

const bytesIn = (row: unknown): number =>
  (isBytes(row) || !isObject(row) ? [row] : Object.values(row)).reduce<number>(
    (sum, held) => sum + (isBytes(held) ? held.length : 0),
    0,
  );

/** What has been read for one message that cannot stream. It is held to the limits of a message. */
export class LateContents {
  readonly items = new Map<Late, readonly unknown[]>();
  readonly bytes = new Map<Late, Uint8Array>();
  private readonly used = { maxElements: 0, maxMessageSize: 0, maxAttachmentSize: 0, maxDepth: 0 };

  constructor(
    private readonly limits: Limits,
    private readonly open = (rows: AsyncIterable<unknown>): AsyncIterable<unknown> => rows,
  ) {}

  /** Writes again until nothing is unread. */
  async settle<Result>(write: () => Result, first: Result | Unread): Promise<Result> {
    let outcome = first;
    while (outcome instanceof Unread) {
      this.count('maxDepth', 1, 'levels of async iterables and Blobs, or a getter makes a new one each time');
      for (const value of outcome.values) await this.read(value);
      outcome = tryWriting(write, this);
    }
    return outcome;
  }

  private async read(value: Late): Promise<void> {
    if (isBlob(value)) {
      this.count('maxAttachmentSize', value.size, 'bytes of Blobs in a message that cannot stream');
      this.bytes.set(value, new Uint8Array(await value.arrayBuffer()));
      return;
    }
    const items: unknown[] = [];
    for await (const item of this.open(value)) {
      this.count('maxElements', 1, 'items in a message that cannot stream');
      this.count('maxMessageSize', weightOf(item), 'bytes in a message that cannot stream');
      this.count('maxAttachmentSize', bytesIn(item), 'bytes of binary values in a message that cannot stream');
      items.push(item);
    }
    this.items.set(value, items);
  }

  private count(limit: keyof LateContents['used'], amount: number, what: string): void {
    this.used[limit] += amount;
    if (this.used[limit] > this.limits[limit]) throw limitExceeded(limit, this.limits[limit], what);
  }
}

/** The result of a write, which is a promise only where something had to be read for it. */
export function writeWhole<Result>(write: () => Result, limits: Limits): Result | Promise<Result> {
  const outcome = tryWriting(write);
  return outcome instanceof Unread ? new LateContents(limits).settle(write, outcome) : outcome;
}
