// What a message costs in memory depends on its schema as much as on its size, so no fixed limit suits every heap.
// While a server reads or writes one, the heap itself is watched.
import { ValidationError } from './errors.js';
import { collectGarbage } from './garbage.js';

/** The part of the free heap that one message may take. */
const SHARE = 0.6;
/** The rest of V8's limit is for young objects, and cannot hold a message. */
const OLD_SPACE = 0.84;
const ELEMENTS_PER_CHECK = 512;
const MIB = 1024 * 1024;

/** Loaded on first use: it would lengthen every client's start. */
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');

/** A message does not fit in the heap. */
export class HeapLimitError extends ValidationError {}

let limit: number | undefined;
let isWatching = false;
let isRefused = false;
let untilCheck = ELEMENTS_PER_CHECK;
/** The least that the heap has held during this message. */
let base = Infinity;

function findLimit(): number {
  // Bun's figure is no limit: it grows with the heap.
  if (process.versions['bun']) return Infinity;
  const flags = `${process.env['NODE_OPTIONS']} ${process.execArgv.join(' ')}`;
  const stated = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MIB;
  return Math.min(stated || Infinity, v8().getHeapStatistics().heap_size_limit * OLD_SPACE || Infinity);
}

/** The most bytes that the heap can keep. Infinity where the runtime does not tell. */
export function heapLimit(): number {
  try {
    limit ??= findLimit();
  } catch {
    limit = Infinity;
  }
  return limit;
}

function fits(more: number, share: number): boolean {
  const used = v8().getHeapStatistics().used_heap_size;
  base = Math.min(base, used);
  return used + more - base <= (heapLimit() - base) * share;
}

/** Runs synchronous work on one message, in which `checkHeap` may throw. */
export function watchingHeap<Result>(work: () => Result): Result {
  if (isWatching) return work();
  isWatching = true;
  untilCheck = ELEMENTS_PER_CHECK;
  base = Infinity;
  try {
    return work();
  } finally {
    isWatching = false;
    isRefused = false;
  }
}

/** Refuses the message that is being watched, if it would take too much of the heap with `more` bytes. */
export function checkHeap(more = 0): void {
  untilCheck = ELEMENTS_PER_CHECK;
  if (!isWatching || heapLimit() === Infinity) return;
  // Garbage must refuse nothing. The smaller share keeps one collection from following another.
  if (!isRefused && (fits(more, SHARE) || !collectGarbage() || fits(more, SHARE * 0.9))) return;
  // A fast path may swallow the error, and the general way must then meet it at once.
  isRefused = true;
  untilCheck = 0;
  throw new HeapLimitError({
    code: 'LIMIT_EXCEEDED',
    limit: 'maxElements',
    expected: 'a message that fits in memory',
    actual: 'a larger one',
    reason:
      "the message holds more than fits in the server's memory; a larger heap (--max-old-space-size) takes up to limits.maxElements",
  });
}

/** Checks the heap once in many elements. */
export function noteElements(count: number): void {
  untilCheck -= count;
  if (untilCheck < 0) checkHeap();
}
