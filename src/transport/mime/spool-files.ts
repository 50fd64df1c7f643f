// Only the garbage collector can tell that a temporary file is no longer used, and it knows nothing of disks or
// descriptors. So it is called when files pile up, and once more when they have stopped coming.
import { close } from 'node:fs';
import { collectGarbage } from '../../support/garbage.js';

const MOST_FILES = 64;
const MOST_BYTES = 256 * 1024 * 1024;
const QUIET_TIME = 10_000;

/** The sizes of the open files that were handed out since the last call of the collector, by descriptor. */
const recent = new Map<number, number>();
let quiet: NodeJS.Timeout | undefined;

export function closeFile(descriptor: number): void {
  recent.delete(descriptor);
  close(descriptor, () => {});
}

function sweep(): void {
  recent.clear();
  collectGarbage();
}

/** Call it before a file is opened. */
export function sweepIfCrowded(): void {
  let bytes = 0;
  for (const size of recent.values()) bytes += size;
  if (recent.size >= MOST_FILES || bytes >= MOST_BYTES) sweep();
}

/** From now on, the file waits for its Blobs to be collected. */
export function noteHandedOut(descriptor: number, size: number): void {
  recent.set(descriptor, size);
  clearTimeout(quiet);
  quiet = setTimeout(() => recent.size > 0 && sweep(), QUIET_TIME).unref();
}
