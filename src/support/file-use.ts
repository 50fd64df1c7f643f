/** What is told of the files that a load depends on. */
export interface FileObserver {
  /** A file that is about to be read, whether or not it is there. */
  file(path: string): void;
  /** The same for source code, which may import more. */
  source(path: string): void;
  /** A folder that is searched for components. */
  folder(path: string): void;
}

let observer: FileObserver | undefined;

export function observeFiles(given: FileObserver | undefined): void {
  observer = given;
}

/** Whatever reads a file that a deployment depends on says so here first, and `--watch` then watches it. */
export function noteUse(kind: keyof FileObserver, absolutePath: string): void {
  observer?.[kind](absolutePath);
}
