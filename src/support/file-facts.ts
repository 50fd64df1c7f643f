import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';

export const digestOf = (data: string | Uint8Array): string => createHash('sha256').update(data).digest('hex');

const QUESTIONS = {
  content: (path: string): string => digestOf(readFileSync(path)),
  kind(path: string): string | undefined {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'other');
  },
  realPath: (path: string): string => realpathSync.native(path),
  folders: (path: string): string =>
    readdirSync(path)
      .filter((name) => answerTo('kind', `${path}/${name}`) === 'folder')
      .sort()
      .join('/'),
};

type Question = keyof typeof QUESTIONS;

/** What the file system said about a path. The answer is undefined where nothing could be read there. */
export type FileFact = readonly [question: Question, path: string, answer: string | undefined];

function answerTo(question: Question, path: string): string | undefined {
  try {
    return QUESTIONS[question](path);
  } catch {
    return undefined;
  }
}

export const stillHolds = ([question, path, answer]: FileFact): boolean => answerTo(question, path) === answer;

/**
 * Reads the file system and records each answer, "there is none" included. Work that reads only through this gives
 * the same result for as long as the facts hold. A file that changes meanwhile leaves two facts that cannot both hold.
 */
export class FileFacts {
  private readonly facts = new Map<string, FileFact>();

  get all(): FileFact[] {
    return [...this.facts.values()];
  }

  /** Throws as `readFileSync` does. */
  read(path: string): Buffer {
    let bytes: Buffer | undefined;
    try {
      bytes = readFileSync(path);
      return bytes;
    } finally {
      this.record(['content', path, bytes && digestOf(bytes)]);
    }
  }

  exists(path: string): boolean {
    return this.ask('kind', path) !== undefined;
  }

  isFile(path: string): boolean {
    return this.ask('kind', path) === 'file';
  }

  isFolder(path: string): boolean {
    return this.ask('kind', path) === 'folder';
  }

  realPath(path: string): string {
    return this.ask('realPath', path) ?? path;
  }

  foldersIn(path: string): string[] {
    return (this.ask('folders', path) ?? '').split('/').filter(Boolean);
  }

  private ask(question: Question, path: string): string | undefined {
    const answer = answerTo(question, path);
    this.record([question, path, answer]);
    return answer;
  }

  private record(fact: FileFact): void {
    this.facts.set(fact.join('\0'), fact);
  }
}
