import { buffer } from 'node:stream/consumers';
import { readBytes } from '../das/files.js';
import { type Drift, describeDrift } from '../data/drift.js';
import { codeOf } from '../support/errors.js';
import { writeStandardError } from '../support/standard-error.js';
import { maskUrls } from '../support/url-secrets.js';

/** Text from a contract or a message, without the control characters that could drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A reader such as `head` may close the pipe early, which is no failure. */
export function exitWithOutput(error: unknown): void {
  process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
}

/** A server goes on although its standard output is closed or full. */
export function outliveOutput(): void {
  process.stdout.off('error', exitWithOutput).on('error', () => {});
}

export function print(text: string): void {
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

export function warn(message: string): void {
  writeStandardError(`warning: ${printable(maskUrls(message))}\n`);
}

export function warnOfDrift(drift: Drift): void {
  warn(describeDrift(drift));
}

export function printJson(value: unknown): void {
  print(printable(JSON.stringify(value, undefined, 2)));
}

/** A file's bytes, or for `-` those of standard input. */
export function readInput(file: string): Promise<Uint8Array> {
  return file === '-' ? buffer(process.stdin) : readBytes(file);
}
