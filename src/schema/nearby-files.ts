import { constants, open, readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

const SCHEMA_FOLDER = /^(xsds?|schemas?|wsdls?|types|imports?|includes?)$/i;
/** Browsers and wget save `Service.svc?xsd=xsd0` under all kinds of names. */
const SCHEMA_FILE = /xsd|wsdl|\.(xml|svc|asmx|txt)$/i;
const SKIPPED_FOLDER = /^(\.|node_modules$|__MACOSX$)/;
/** A WSDL may lie at the top of a large tree. */
const MAX_DEPTH = 3;
const MAX_FOLDERS = 200;

const isSchemaFolder = (path: string): boolean => SCHEMA_FOLDER.test(basename(path));

async function pathsIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).sort().map((name) => join(folder, name));
}

async function foldersIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const folders = entries.filter((entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name));
  return folders.map(({ name }) => join(folder, name)).sort();
}

/** What may be a schema in a folder, and in its folders with names such as `xsd`. */
export async function filesBeside(folder: string): Promise<string[]> {
  const own = await pathsIn(folder);
  const below = await Promise.all(own.filter(isSchemaFolder).map(pathsIn));
  return [...own, ...below.flat()].filter((path) => SCHEMA_FILE.test(basename(path)));
}

/** The schemas and WSDLs further down, and under neighbours with names such as `xsd`. */
export async function filesFurther(folder: string): Promise<string[]> {
  const neighbours = (await foldersIn(dirname(folder))).filter((path) => path !== folder && isSchemaFolder(path));
  let level = [...neighbours, ...(await foldersIn(folder))];
  const folders: string[] = [];
  for (let depth = 1; depth <= MAX_DEPTH; depth++) {
    // Part of a level might hold one version of a schema and hide another.
    if (folders.length + level.length > MAX_FOLDERS) break;
    folders.push(...level);
    if (depth < MAX_DEPTH) level = (await Promise.all(level.map(foldersIn))).flat();
  }
  return (await Promise.all(folders.map(pathsIn))).flat().filter((path) => /\.(xsd|wsdl)$/i.test(path));
}

/** Enough of a file to see its root element, in UTF-8 or UTF-16. Empty where it cannot be read. */
async function headOf(path: string): Promise<string> {
  // Without O_NONBLOCK, a named pipe would never open.
  const file = await open(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0)).catch(() => undefined);
  const read = await file?.read(Buffer.alloc(65_536)).catch(() => undefined);
  await file?.close();
  return read?.buffer.toString('latin1', 0, read.bytesRead).replaceAll('\0', '') ?? '';
}

/** A schema's or a WSDL's target namespace, neither decoded nor unescaped. Undefined for any other file. */
export async function rawNamespaceOf(path: string): Promise<string | undefined> {
  const head = (await headOf(path)).replace(/<!--[\s\S]*?(-->|$)/g, '');
  const [root] = /<(?:[\w.-]+:)?(?:schema|definitions)\s[^>]*/.exec(head) ?? [];
  return root && (/\stargetNamespace\s*=\s*["']\s*([^"']*)/.exec(root)?.[1] ?? '');
}

/** A raw namespace is compared only as far as it is plain ASCII. */
export function mayBeNamespace(raw: string | undefined, namespace: string): boolean {
  const plain = (text: string): string => text.trim().split(/[^!-%'-~]/, 1)[0] ?? '';
  return raw !== undefined && plain(raw) === plain(namespace);
}
