/** Loaded on first use: it would lengthen every client's start. */
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8');

/** The most bytes that the heap may grow to. Infinity where the runtime does not tell. */
export function heapLimit(): number {
  try {
    return v8().getHeapStatistics().heap_size_limit || Infinity;
  } catch {
    return Infinity;
  }
}
