// A service that is given as a file must see the application's own modules, and not second copies of them.
import { createRequire } from 'node:module';
import { dirname, relative } from 'node:path';
import type { ComponentDefinition } from '../contract/component.js';
import { located } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { listOf } from '../support/wording.js';
import { compiledForm, entryFile, filesBehind, filesRunBy, isOurCommand, isTypeScript } from './application.js';
import { findsThisCopy, type HostLoader, hostLoader, type Loaded, needsInterop } from './host-loaders.js';
import { graphOf, isOurs, type SourceModule } from './module-graph.js';
import { isEsModule } from './native-import.js';

/** The files that the host has loaded for us, each with its time of change. It never loads one anew. */
const loadedByHost = new Map<string, number>();
/** The files of which our own loader has a copy. A further service must get that one too. */
const copies = new Set<string>();

/** Its cache is also that of our own loader, so a CommonJS application shares its modules with that as it is. */
const commonJsCache = (file: string): NodeJS.Dict<Partial<NodeJS.Module>> => createRequire(file).cache;

function canShare(module: SourceModule, host: HostLoader): boolean {
  const { file, changedAt, isUtf8, awaitsAtTop, imports } = module;
  // It may be the module that is waiting for this very service, and importing it would never end.
  const mayBeWaiting = awaitsAtTop && (file === entryFile() || imports.some(({ specifier }) => isOurs(specifier)));
  const isUnchanged = (loadedByHost.get(file) ?? changedAt) === changedAt;
  return isUtf8 && isUnchanged && !mayBeWaiting && !copies.has(file) && findsThisCopy(module) && host.takes(module);
}

async function loadByHost(file: string, host: HostLoader): Promise<Loaded | undefined> {
  const graph = graphOf(file);
  const loaded = graph.every((module) => canShare(module, host)) ? await host.load(file) : undefined;
  if (loaded) for (const module of graph) loadedByHost.set(module.file, module.changedAt);
  return loaded;
}

/** Hands our own loader the application's copy of a module, if the host can load that one. */
async function lend(file: string, host: HostLoader): Promise<boolean> {
  const { exports } = (await loadByHost(file, host)) ?? {};
  if (!isObject(exports)) return false;
  // Getters keep the bindings live.
  const view = Object.defineProperty({}, '__esModule', { value: true });
  for (const name of Object.keys(exports).filter((key) => key !== '__esModule'))
    Object.defineProperty(view, name, { enumerable: true, get: () => exports[name] });
  commonJsCache(file)[file] = { id: file, filename: file, loaded: true, exports: view };
  return commonJsCache(file)[file]?.exports === view;
}

function warnOfCopies(files: readonly string[], { className, position, contract }: ComponentDefinition): void {
  const names = listOf(
    files.map((file) => relative(dirname(position.file), file)),
    'and',
  );
  const problem = `${className} gets its own copy of ${names}, apart from the application's, as this runtime cannot load the file itself`;
  const fix = `import the class and serve { contract, implementation: ${className} }`;
  contract.model.schemas.warn(located(`${problem}; ${fix}`, position));
}

/** The exports of a component's file: from the application's loader where that can load it, and else from `ownLoader`. */
export async function importShared(
  definition: ComponentDefinition,
  ownLoader: (file: string, options?: { translate: boolean }) => Promise<unknown>,
): Promise<unknown> {
  const { file } = definition.position;
  const entry = entryFile();
  if (entry !== undefined && isOurCommand(entry)) return ownLoader(file);

  const host = hostLoader();
  const compiled = host.isSandbox ? undefined : compiledForm(file, definition.className, entry);
  if (compiled && !isEsModule(compiled)) return createRequire(compiled)(compiled);
  const graph = graphOf(file);
  const isCommonJsApplication = !host.isSandbox && !process.versions['bun'] && isObject(createRequire(file).main);
  let run: string[] | undefined;
  const isRun = (module: SourceModule): boolean => {
    run ??= filesRunBy(entry);
    return run.includes(module.file) || loadedByHost.has(module.file);
  };
  const isForOwnLoader = (module: SourceModule): boolean =>
    isTypeScript(module.file) && !process.versions['bun'] && needsInterop(module) && !isRun(module);
  const mayBeShared = isEsModule(file) || (!isCommonJsApplication && !host.isSandbox && graph.some(isRun));
  const isForHost = host.isSandbox || (mayBeShared && !graph.some(isForOwnLoader));
  const loaded = (compiled && (await loadByHost(compiled, host))) || (isForHost && (await loadByHost(file, host)));
  if (loaded) return loaded.exports;

  // Our own loader leaves plain JavaScript to Node.
  const translated = graph.filter((module) => host.isSandbox || isTypeScript(module.file));
  const imported = translated.filter((module) => module.file !== file && module.hasCode);
  const sources = imported.length > 0 ? filesBehind(entry, file) : [];
  const doubled: string[] = [];
  for (const module of imported) {
    const isShared = isRun(module) && (isCommonJsApplication || (await lend(module.file, host)));
    if (isShared) continue;
    if (isRun(module) || sources.includes(module.file)) doubled.push(module.file);
    copies.add(module.file);
  }
  copies.add(file);
  if (doubled.length > 0) warnOfCopies(doubled, definition);
  // Node would run such a file as far as its first `require`, and the loader would then start it again.
  return ownLoader(file, { translate: isEsModule(file) && !isTypeScript(file) && graph[0]?.usesCommonJs === true });
}
