import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

/** A file's name without what people do not see, or what browsers and editors add when they save it. */
export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim()
    .toLowerCase()
    .replace(/(?<=\.\w+)\.(xml|txt)$/, '');
}

/** The one existing path that differs from `path` only as `plainName` allows. */
export async function nearPath(path: string): Promise<string | undefined> {
  if (dirname(path) === path) return path;
  const list = (folder: string): Promise<string[] | undefined> => readdir(folder).catch(() => undefined);
  const folder = (await list(dirname(path))) ? dirname(path) : await nearPath(dirname(path));
  if (folder === undefined) return undefined;
  const [only, another] = (await list(folder))?.filter((name) => plainName(name) === plainName(basename(path))) ?? [];
  return only === undefined || another !== undefined ? undefined : join(folder, only);
}
