import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join, normalize, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Jiti } from 'jiti';
import type { ComponentDefinition } from '../contract/component.js';
import commonjs from '../support/commonjs.cjs';
import { loadEntryPoints } from '../support/entry-points.js';
import { ContractError, messageOf, type SourcePosition } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { getOwn, isObject } from '../support/objects.js';
import { decodeSource } from '../support/source-text.js';

export type ComponentClass = new () => object;

/** `at name (file:1:2)` or `at file:1:2`; the loader gives a syntax error's place in the second form, with no "at". */
const STACK_FRAME = /^ +(?:at [^(/\\\n]+ \((.+)|(?:at )?(?:async )?(.+)):(\d+):\d+\)?$/gm;

let sharedLoader: Promise<Jiti> | undefined;

async function createLoader(): Promise<Jiti> {
  const { createJiti } = commonjs.requireInstalled('jiti') as typeof import('jiti');
  const [{ prepareSource }, { CacheEntry }, virtualModules] = await Promise.all([
    import('./prepare-source.js'),
    import('./cache/entry.js'),
    loadEntryPoints(),
  ]);
  const base = join(commonjs.codeFolder(), 'package.json');
  // Its own cache is keyed by a file's text alone, and would miss a change to its tsconfig.json.
  const settings = { fsCache: false, interopDefault: true, sourceMaps: true };
  const plain = createJiti(base, settings);
  return createJiti(base, {
    ...settings,
    virtualModules,
    transform({ source, ...options }) {
      const { filename = '' } = options;
      const code = new CacheEntry<string>(filename, ['code', options], source).readOr((facts) =>
        plain.transform({ ...options, source: prepareSource(source, filename, facts) }),
      );
      return { code };
    },
  });
}

/** The import that led nowhere, for an error that says so. */
function missingImport(error: unknown): SourcePosition | undefined {
  const [, specifier, file] = /^Cannot find module '(.*)'\nRequire stack:\n- (.*)/.exec(messageOf(error)) ?? [];
  if (file === undefined || !existsSync(file)) return undefined;
  const index = readFileSync(file, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(`'${specifier}'`) || line.includes(`"${specifier}"`));
  return { file, line: index + 1 || undefined };
}

/** The first place in an error's stack that is in `component`, or in any other file of the user's. */
function thrownAt(error: unknown, component: string): SourcePosition | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  for (const [frame, called, bare, line] of stack.matchAll(STACK_FRAME)) {
    const name = called ?? bare ?? '';
    const file = name.startsWith('file:') ? fileURLToPath(name) : normalize(name);
    const isOurs = file.startsWith(commonjs.codeFolder());
    const isUsers = isAbsolute(file) && !isOurs && !file.includes(`${sep}node_modules${sep}`);
    if (file === component || isUsers) return { file, line: Number(line) };
    // Below a frame of ours that is waiting, there is only the code that asked for the component.
    if (isOurs && frame.includes(' at async ')) break;
  }
  return undefined;
}

export function startFailure(
  error: unknown,
  { position }: Pick<ComponentDefinition, 'position'>,
  what: string,
): ContractError {
  if (error instanceof ContractError && error.file !== undefined && error.line !== undefined) return error;
  const message = `${what}: ${messageOf(error).split('\n', 1)[0]?.trim()}`;
  const { file, line } = missingImport(error) ?? thrownAt(error, position.file) ?? position;
  return new ContractError(message, { file, line, cause: error });
}

/** Runs a TypeScript or JavaScript file, with no build step. With `translate`, even JavaScript is not left to Node. */
export async function importFile(file: string, { translate = false } = {}): Promise<unknown> {
  noteUse('source', file);
  sharedLoader ??= createLoader();
  const loader = await sharedLoader;
  const bytes = readFileSync(file);
  const isWide = bytes[0] === 0xff || bytes[0] === 0xfe;
  return isWide || translate
    ? loader.evalModule(decodeSource(bytes, file), { filename: file, async: true, forceTranspile: true })
    : loader.import(file);
}

async function importComponent(definition: ComponentDefinition): Promise<unknown> {
  noteUse('source', definition.position.file);
  const { importShared } = await import('./shared-modules.js');
  return importShared(definition, importFile);
}

/** Runs a component's file, with no build step, and finds its class among the exports. */
export async function loadClass(definition: ComponentDefinition): Promise<ComponentClass> {
  const { className, position } = definition;
  let exports: unknown;
  try {
    exports = await (definition.load ? definition.load() : importComponent(definition));
  } catch (error) {
    throw startFailure(error, definition, 'loading this file failed');
  }
  const valuesOf = (holder: unknown): unknown[] => (isObject(holder) ? Object.values(holder) : []);
  const fallback = isObject(exports) ? exports['default'] : undefined;
  const candidates = [exports, fallback, ...valuesOf(exports), ...valuesOf(fallback)];
  // A minifier renames a class, but not its export.
  const byExport = isObject(exports) ? getOwn(exports, className) : undefined;
  const found =
    typeof byExport === 'function'
      ? byExport
      : candidates.find((candidate) => typeof candidate === 'function' && candidate.name === className);
  if (!found)
    throw new ContractError(
      `${className} is a @service, but is not exported; write "export class ${className}"`,
      position,
    );
  return found as ComponentClass;
}
