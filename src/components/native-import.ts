import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Fields, isObject } from '../support/objects.js';

/**
 * The one computed `import()` of this package. Only the runtime's own loader can give the very module that the
 * application has. Its target is a user's file, so bundlers are told to leave it alone.
 */
export function importNatively(url: string): Promise<Fields> {
  return import(/* webpackIgnore: true */ /* turbopackIgnore: true */ /* @vite-ignore */ url);
}

/** A folder and those above it, up to the nearest that has a package.json. */
export function foldersToPackage(folder: string): string[] {
  const isLast = existsSync(join(folder, 'package.json')) || dirname(folder) === folder;
  return [folder, ...(isLast ? [] : foldersToPackage(dirname(folder)))];
}

/** The package.json that governs a file; empty where there is none, or it is broken. */
export function manifestOf(file: string): Fields {
  try {
    const text = readFileSync(join(foldersToPackage(dirname(file)).at(-1) ?? '', 'package.json'), 'utf8');
    const manifest: unknown = JSON.parse(text.replace(/^\uFEFF/, ''));
    return isObject(manifest) ? manifest : {};
  } catch {
    return {};
  }
}

/** Whether its extension or its package makes a file an ES module. */
export function isEsModule(file: string): boolean {
  return /\.m[jt]s$/.test(file) || (!/\.c[jt]s$/.test(file) && manifestOf(file)['type'] === 'module');
}
