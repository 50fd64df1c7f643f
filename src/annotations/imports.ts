import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, resolve } from 'node:path';
import { ts } from '@ts-morph/common';
import { decodeSource } from '../support/source-text.js';
import { resolutionOptions } from './program.js';

const SOURCE_FILE = /\.[cm]?[jt]sx?$/;
const isInPackage = (path: string): boolean => /[\\/]node_modules[\\/]/.test(path);

function specifiersIn(file: string): string[] {
  try {
    const { importedFiles, referencedFiles } = ts.preProcessFile(decodeSource(readFileSync(file), file), true, true);
    return [...importedFiles, ...referencedFiles].map(({ fileName }) => fileName);
  } catch {
    // Loading reports what is wrong with it.
    return [];
  }
}

/**
 * Visits a source file and all that it imports, short of installed packages, without running any. For an import
 * that leads nowhere, it visits each place where the file could appear.
 * @param visit Returns false for a path that it has seen before.
 */
export function followImports(entry: string, visit: (path: string) => boolean): void {
  const readFile = (path: string): string | undefined => {
    if (!isInPackage(path)) visit(resolve(path));
    return ts.sys.readFile(path);
  };
  const options = resolutionOptions(entry, readFile);
  const queue = [entry];
  for (const file of queue) {
    if (!visit(file) || !SOURCE_FILE.test(file)) continue;
    for (const specifier of specifiersIn(file)) {
      if (isBuiltin(specifier) || /^castile(\/|$)/.test(specifier)) continue;
      // The compiler prefers x.ts and x.d.ts to the x.js that may be what runs.
      if (specifier.startsWith('.')) queue.push(resolve(dirname(file), specifier));
      for (const noDtsResolution of [false, true]) {
        const tried: string[] = [];
        const fileExists = (path: string): boolean => tried.push(path) > 0 && ts.sys.fileExists(path);
        const host = { fileExists, readFile, realpath: (path: string) => ts.sys.realpath?.(path) ?? path };
        const found = ts.resolveModuleName(specifier, file, { ...options, noDtsResolution }, host).resolvedModule;
        if (found && !isInPackage(found.resolvedFileName)) queue.push(resolve(found.resolvedFileName));
        if (found) continue;
        for (const path of tried) if (!isInPackage(path) || path.endsWith('/package.json')) visit(resolve(path));
      }
    }
  }
}
