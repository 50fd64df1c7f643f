// What is known of the program that this package runs in.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { graphOf } from './module-graph.js';
import { foldersToPackage, manifestOf } from './native-import.js';

/** How much older than its source a compiled file may be, as copying a tree takes time. */
const COPYING_MS = 2000;
/** A larger script is a bundle, which is slow to parse and imports nothing of the user's. */
const MOST_ENTRY_BYTES = 300_000;

export const isTypeScript = (file: string): boolean => /\.[cm]?ts$/.test(file);

/** The file that the process was started with, or the test file that is running. */
export function entryFile(): string | undefined {
  const given: unknown =
    Reflect.get(globalThis, '__vitest_worker__')?.filepath ??
    Reflect.get(globalThis, 'expect')?.getState?.().testPath ??
    process.argv[1];
  try {
    // As for the runtime, the extension may be left out, and a link is followed.
    return typeof given === 'string' ? createRequire(resolve(given)).resolve(resolve(given)) : undefined;
  } catch {
    return undefined;
  }
}

export function isOurCommand(entry: string): boolean {
  return basename(dirname(entry)) === 'cli' && manifestOf(entry)['name'] === 'castile';
}

const filesOf = (root: string): string[] =>
  statSync(root).size > MOST_ENTRY_BYTES ? [root] : graphOf(root).map(({ file }) => file);

/** The user's files that the application runs. */
export const filesRunBy = (entry: string | undefined): string[] => (entry === undefined ? [] : filesOf(entry));

/** For an application that was compiled or bundled: the files that it was made from, if they are near `service`. */
export function filesBehind(entry: string | undefined, service: string): string[] {
  if (entry === undefined || isTypeScript(entry)) return [];
  const name = basename(entry).replace(/\.[cm]?js$/, '');
  const sources = foldersToPackage(dirname(service)).flatMap((folder) =>
    ['ts', 'mts', 'cts'].map((end) => join(folder, `${name}.${end}`)),
  );
  const source = sources.find(existsSync);
  return source ? filesOf(source) : [];
}

/** The compiled form of a TypeScript file, where it lies among the scripts that the application runs and is up to date. */
export function compiledForm(source: string, className: string, entry: string | undefined): string | undefined {
  if (!isTypeScript(source) || entry === undefined || isTypeScript(entry)) return undefined;
  const roots = foldersToPackage(dirname(source));
  const scripts = filesRunBy(entry).filter((file) => !isTypeScript(file));
  const outputs = new Set(scripts.flatMap((script) => foldersToPackage(dirname(script))));
  const declaration = new RegExp(`\\bclass ${className}\\b|\\b${className} = `);
  return roots
    .toReversed()
    .flatMap((root) => [...outputs].map((folder) => join(folder, relative(root, source).replace(/ts$/, 'js'))))
    .filter((file) => existsSync(file) && statSync(file).mtimeMs + COPYING_MS >= statSync(source).mtimeMs)
    .filter((file) => declaration.test(readFileSync(file, 'utf8')))
    .find((file) => filesOf(file).some((each) => scripts.includes(each)));
}
