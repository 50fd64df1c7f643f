// Where entries are kept. An entry may hold code to run, so only a file that no other user could have written is read.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

const MOST_ENTRIES = 4000;
/** An entry, or one that a process was still writing when it ended. */
const OWN_NAME = /^[0-9a-f]{64}(?:\.[0-9a-f-]{36})?$/;

export const isCacheOff = (): boolean => /^(off|false|0)$/i.test(process.env['CASTILE_CACHE'] ?? '');

function packagesAbove(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  return fs.existsSync(join(folder, 'node_modules')) ? join(folder, 'node_modules') : packagesAbove(folder);
}

/** The folders for what is derived from `file`, the best first. */
export function foldersFor(file: string): string[] {
  const chosen = process.env['CASTILE_CACHE'];
  if (chosen) return [resolve(chosen)];
  const packages = packagesAbove(file);
  const temporary = join(tmpdir(), `castile-cache-${process.getuid?.() ?? 'user'}`);
  return packages ? [join(packages, '.cache', 'castile'), temporary] : [temporary];
}

/** Windows has no such ids, and there the folders' own permissions apply. */
const isPrivate = ({ uid, mode }: fs.Stats): boolean =>
  process.getuid === undefined || (uid === process.getuid() && (mode & 0o022) === 0);

export function readPrivateFile(path: string): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    // Opening a named pipe would otherwise wait for ever.
    descriptor = fs.openSync(path, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
    const stats = fs.fstatSync(descriptor);
    return stats.isFile() && isPrivate(stats) ? fs.readFileSync(descriptor) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

function removeQuietly(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch {
    // It was never made, or another process has removed it.
  }
}

const pruned = new Set<string>();

/** Entries for files that are gone would pile up, so a full folder loses its older half. */
function prune(folder: string): void {
  if (pruned.has(folder)) return;
  pruned.add(folder);
  const names = fs.readdirSync(folder).filter((name) => OWN_NAME.test(name));
  if (names.length <= MOST_ENTRIES) return;
  const entries = names
    .map((name) => join(folder, name))
    .map((path) => ({ path, time: fs.lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 }));
  for (const { path } of entries.sort((a, b) => b.time - a.time).slice(MOST_ENTRIES / 2)) removeQuietly(path);
}

/** Whether it could be written. A reader sees the old file or the new one, and never a part. */
export function writePrivateFile(folder: string, name: string, bytes: Uint8Array): boolean {
  const draft = join(folder, `${name}.${randomUUID()}`);
  try {
    // Other tools, and other users, share the folder above.
    fs.mkdirSync(dirname(folder), { recursive: true });
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    prune(folder);
    fs.writeFileSync(draft, bytes, { flag: 'wx', mode: 0o600 });
    fs.renameSync(draft, join(folder, name));
    return true;
  } catch {
    removeQuietly(draft);
    return false;
  }
}
