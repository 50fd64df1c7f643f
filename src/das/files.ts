import { open, readFile, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { CastileError } from '../support/errors.js';
import { describeFileProblem } from '../xml/fetch-file.js';

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (cause) {
    throw new CastileError('FILE_UNREADABLE', `cannot read ${path}: ${describeFileProblem(cause)}`, { cause });
  }
}

/** A reader of `path` sees the old bytes or the new, never a part. Links and permissions are kept. */
export async function writeAtomically(path: string, bytes: Uint8Array): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.${basename(target).slice(0, 100)}.${crypto.randomUUID()}.tmp`);
  try {
    const existing = await stat(target).catch(() => undefined);
    const file = await open(temporary, 'wx', existing?.mode);
    try {
      if (existing) await file.chmod(existing.mode);
      await file.writeFile(bytes);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (cause) {
    await rm(temporary, { force: true }).catch(() => {});
    throw new CastileError('FILE_UNWRITABLE', `cannot write ${path}: ${describeFileProblem(cause)}`, { cause });
  }
}
