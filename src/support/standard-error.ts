import { sharedByCopies } from './copies.js';

/** How much may wait for a reader that has stalled. More would only fill the heap. */
const MOST_WAITING = 8 * 1024 * 1024;

let dropped = 0;

/** Node raises a failed write as an event, and with no listener that ends the process. */
const outliveFailures = (): unknown => sharedByCopies('standard error', () => process.stderr.on('error', () => {}));

/** Writes whole lines. Where standard error is closed, full or not read, they are lost and the process goes on. */
export function writeStandardError(lines: string): void {
  try {
    outliveFailures();
    if (process.stderr.writableLength > MOST_WAITING) {
      dropped++;
      return;
    }
    const msg = `${dropped} entries were dropped, as standard error was not read`;
    const note = dropped === 0 ? '' : `${JSON.stringify({ level: 'warn', time: Date.now(), msg })}\n`;
    dropped = 0;
    process.stderr.write(note + lines);
  } catch {
    // There is nowhere left to say so.
  }
}
