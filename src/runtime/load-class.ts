import { readFileSync } from 'node:fs';
import type { Jiti } from 'jiti';
import type { ComponentDefinition } from '../contract/component.js';
import { ContractError, messageOf } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { decodeSource } from '../support/source-text.js';
import { importWhenNeeded } from './lazy-import.js';

export type ComponentClass = new () => object;

let sharedLoader: Promise<Jiti> | undefined;

async function createLoader(): Promise<Jiti> {
  const [{ createJiti }, castile] = await Promise.all([
    importWhenNeeded<typeof import('jiti')>('jiti'),
    importWhenNeeded<object>('../index.js'),
  ]);
  // A component's `import 'castile'` must give the copy that runs it, whether or not another is installed beside it.
  return createJiti(import.meta.url, { virtualModules: { castile }, interopDefault: true, sourceMaps: true });
}

/** The line of `file` that an error's stack names first. */
function lineIn(error: unknown, file: string): number | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const index = stack.indexOf(`${file}:`);
  return index < 0 ? undefined : Number.parseInt(stack.slice(index + file.length + 1), 10) || undefined;
}

export function startFailure(error: unknown, { position }: ComponentDefinition, what: string): ContractError {
  const message = `${what}: ${messageOf(error).split('\n', 1)[0]}`;
  return new ContractError(message, {
    file: position.file,
    line: lineIn(error, position.file) ?? position.line,
    cause: error,
  });
}

async function importFile(loader: Jiti, file: string): Promise<unknown> {
  const bytes = readFileSync(file);
  const isWide = bytes[0] === 0xff || bytes[0] === 0xfe;
  return isWide
    ? loader.evalModule(decodeSource(bytes, file), { filename: file, async: true, forceTranspile: true })
    : loader.import(file);
}

/** Runs a component's file, with no build step, and finds its class among the exports. */
export async function loadClass(definition: ComponentDefinition): Promise<ComponentClass> {
  const { className, position } = definition;
  sharedLoader ??= createLoader();
  const loader = await sharedLoader;
  let exports: unknown;
  try {
    exports = await importFile(loader, position.file);
  } catch (error) {
    throw startFailure(error, definition, 'loading this file failed');
  }
  const valuesOf = (holder: unknown): unknown[] => (isObject(holder) ? Object.values(holder) : []);
  const fallback = isObject(exports) ? exports['default'] : undefined;
  const candidates = [exports, fallback, ...valuesOf(exports), ...valuesOf(fallback)];
  const found = candidates.find((candidate) => typeof candidate === 'function' && candidate.name === className);
  if (!found)
    throw new ContractError(
      `${className} is a @service, but is not exported; write "export class ${className}"`,
      position,
    );
  return found as ComponentClass;
}
