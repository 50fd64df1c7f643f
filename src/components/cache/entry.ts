// What the compiler and the loader make of a user's files, kept on disk for the next start.
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import commonjs from '../../support/commonjs.cjs';
import { digestOf, type FileFact, FileFacts, stillHolds } from '../../support/file-facts.js';
import { codeVersion } from './code-version.js';
import { foldersFor, isCacheOff, readPrivateFile, writePrivateFile } from './folders.js';

/** An entry is this, a checksum, a line break and its `Content`. One of another version is passed over. */
const FORMAT = 'castile-cache 1';

interface Content<Value> {
  readonly facts: readonly FileFact[];
  readonly value: Value;
}

/** The place of one result. No method throws: whatever is wrong with the cache, the result is only made again. */
export class CacheEntry<Value> {
  private readonly name: string;
  private readonly stamp: string;
  private readonly folders: readonly string[];

  /**
   * @param file The user's file that the result is derived from.
   * @param settings What else tells it apart from other results, as JSON values.
   * @param input Text that it depends on. Other text replaces the entry, where other settings get their own.
   */
  constructor(file: string, settings: readonly unknown[], input = '') {
    const code = isCacheOff() ? undefined : codeVersion();
    this.name = digestOf(JSON.stringify([commonjs.codeFolder(), file, settings]));
    this.stamp = digestOf(`${this.name}${code}${input}`);
    this.folders = code === undefined ? [] : foldersFor(file);
  }

  /** The value, if all that it was made from is unchanged. */
  read(): Value | undefined {
    for (const folder of this.folders) {
      const bytes = readPrivateFile(join(folder, this.name));
      if (!bytes) continue;
      const start = bytes.indexOf('\n') + 1;
      const body = bytes.subarray(start);
      if (bytes.toString('latin1', 0, start) !== this.headOf(body)) continue;
      try {
        const { facts, value }: Content<Value> = deserialize(body);
        if (facts.every(stillHolds)) return value;
      } catch {
        // Not every runtime can read all that it writes.
      }
    }
    return undefined;
  }

  write(value: Value, facts: FileFacts): void {
    if (this.folders.length === 0) return;
    try {
      const body = serialize({ facts: facts.all, value } satisfies Content<Value>);
      const bytes = Buffer.concat([Buffer.from(this.headOf(body)), body]);
      this.folders.some((folder) => writePrivateFile(folder, this.name, bytes));
    } catch {
      // A value that is too deep to serialise is not kept.
    }
  }

  /** The kept value, or else a new one, which is then kept. `make` must read files through `facts` alone. */
  readOr(make: (facts: FileFacts) => Value): Value {
    const kept = this.read();
    if (kept !== undefined) return kept;
    const facts = new FileFacts();
    const value = make(facts);
    this.write(value, facts);
    return value;
  }

  private headOf(body: Uint8Array): string {
    return `${FORMAT} ${digestOf(this.stamp + digestOf(body))}\n`;
  }
}
