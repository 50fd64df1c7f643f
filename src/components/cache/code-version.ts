import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import commonjs from '../../support/commonjs.cjs';
import { sharedByCopies } from '../../support/copies.js';

const TOOLS = ['@ts-morph/common', 'jiti'];

/** The ES module build has the CommonJS one inside it, which is a copy of its own. */
function codeBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === 'cjs' ? [] : codeBelow(path);
    return /(?<!\.d)\.c?[jt]s$/.test(entry.name) ? [path] : [];
  });
}

function digestOfCode(folder: string): string | undefined {
  try {
    const files = codeBelow(folder).sort();
    if (!files.some((file) => /[\\/]support[\\/]commonjs\.c[jt]s$/.test(file))) return undefined;
    const hash = createHash('sha256').update(JSON.stringify(process.versions));
    for (const tool of TOOLS) hash.update(JSON.stringify(commonjs.requireInstalled(`${tool}/package.json`)));
    for (const file of files) hash.update(readFileSync(file));
    return hash.digest('hex');
  } catch {
    return undefined;
  }
}

/** Changes with our own code, the compiler, the loader and the runtime. Undefined in a bundle, where our files are not to be found. */
export function codeVersion(): string | undefined {
  const folder = commonjs.codeFolder();
  return sharedByCopies(`code of ${folder}`, () => digestOfCode(folder));
}
