import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import type { ComponentFile, ReadSettings } from '../annotations/read-components.js';
import { type BindingOptions, bindingsOf } from '../bindings/registry.js';
import type { ClassRequest, ComponentDefinition } from '../contract/component.js';
import { type ContractOptions, documentStores } from '../contract/loading.js';
import { CastileError } from '../support/errors.js';
import { noteUse } from '../support/file-use.js';
import { cached } from '../support/objects.js';
import { distinctWarnings, type WarningListener } from '../support/warnings.js';
import type { TransportOptions } from '../transport/options.js';
import { Publication } from '../wsdl/publication.js';
import { readWsdl } from '../wsdl/read.js';

type Options = ContractOptions & TransportOptions & BindingOptions;

/** When a file last changed, and its size; -1 where there is none. */
function stampOf(path: string): { readonly time: number; readonly size: number } {
  const stats = statSync(path, { throwIfNoEntry: false });
  return { time: stats?.ctimeMs ?? -1, size: stats?.size ?? -1 };
}

function documentsOf({ contract }: ComponentDefinition): string[] {
  const schemaFiles = contract.model.schemas.index.files.map(({ root }) => root.document.location);
  return [...new Publication(contract).sources, ...schemaFiles].filter(isAbsolute);
}

/** Runs the compiler only where the cache has no analysis that still holds. */
async function readOrRestore(
  path: string,
  request: ClassRequest | undefined,
  settings: Omit<ReadSettings, 'facts'>,
): Promise<Omit<ComponentFile, 'recipes'>> {
  const [{ CacheEntry }, { FileFacts }, { restoreComponents }] = await Promise.all([
    import('./cache/entry.js'),
    import('../support/file-facts.js'),
    import('../annotations/recipe.js'),
  ]);
  const kinds = settings.bindings.map(({ kind }) => kind);
  // The compiler looks for type packages in the working directory too.
  const key = ['analysis', kinds, settings.integersAsNumbers, request, process.cwd()];
  const entry = new CacheEntry<Omit<ComponentFile, 'components'>>(path, key);
  const kept = entry.read();
  // Where a document is now missing or wrong, the compiler's reading says which tag names it.
  const unlessOurs = (error: unknown) => (error instanceof CastileError ? undefined : Promise.reject(error));
  const restored = kept && (await restoreComponents(kept.recipes, settings).catch(unlessOurs));
  if (restored) return { components: restored, dependencies: kept.dependencies };

  const { readComponents } = await import('../annotations/read-components.js');
  const facts = new FileFacts();
  const { components, recipes, dependencies } = await readComponents(path, { ...settings, facts }, request);
  entry.write({ recipes, dependencies }, facts);
  return { components, dependencies };
}

/** One reading of a component's file, which holds until one of the files behind it changes. */
class Analysis {
  readonly components: Promise<readonly ComponentDefinition[]>;
  private readonly started = Date.now();
  private readonly stamps = new Map<string, ReturnType<typeof stampOf>>();
  private readonly warnings: string[] = [];
  private listener: WarningListener | undefined;
  private warn: WarningListener;

  constructor(
    readonly path: string,
    options: Options,
    request: ClassRequest | undefined,
  ) {
    this.listener = options.onWarning;
    this.warn = distinctWarnings(options.onWarning);
    this.components = this.read(path, options, request);
  }

  /** The files that have changed since they were read, or while they were. */
  changedFiles(): string[] {
    return [...this.stamps].flatMap(([path, then]) => {
      const { time, size } = stampOf(path);
      const changedMeanwhile = time >= this.started + 1 && time <= Date.now() + 1;
      return time !== then.time || size !== then.size || changedMeanwhile ? [path] : [];
    });
  }

  /** A new listener hears the warnings so far, and those that the contract gives when it is used. */
  reportTo(listener: WarningListener | undefined): void {
    if (listener === this.listener) return;
    this.listener = listener;
    this.warn = distinctWarnings(listener);
    for (const message of this.warnings) this.warn(message);
  }

  private async read(
    path: string,
    options: Options,
    request: ClassRequest | undefined,
  ): Promise<readonly ComponentDefinition[]> {
    const onWarning = (message: string): void => {
      this.warnings.push(message);
      this.warn(message);
    };
    const integersAsNumbers = options.integers === 'number';
    const { components, dependencies } = await readOrRestore(path, request, {
      createStore: await documentStores({ ...options, onWarning }, path),
      integersAsNumbers,
      bindings: bindingsOf(options),
      readWsdl: (documents, location) => readWsdl(documents, location, integersAsNumbers),
    });
    for (const file of [...dependencies, ...components.flatMap(documentsOf)]) this.stamps.set(file, stampOf(file));
    return components;
  }
}

const analyses = new Map<string, Analysis>();

/** The `@service` classes of a file. It is analysed again only after a change. */
export async function componentsIn(
  path: string,
  options: Options,
  request?: ClassRequest,
): Promise<readonly ComponentDefinition[]> {
  noteUse('source', path);
  const { integers, offline, catalog, schemas, httpHeaders, limits } = options;
  const kinds = bindingsOf(options).map(({ kind }) => kind);
  const key = JSON.stringify([
    path,
    kinds,
    integers === 'number',
    offline === true,
    catalog,
    schemas,
    httpHeaders,
    limits,
    request,
  ]);
  for (const [otherKey, other] of analyses) {
    const changed = other.path === path ? other.changedFiles() : [];
    if (changed.length === 0) continue;
    // The loader keeps its modules here, and a new contract must not meet the old class.
    for (const file of [path, ...changed]) delete createRequire(path).cache[file];
    analyses.delete(otherKey);
  }
  const analysis = cached(analyses, key, () => new Analysis(path, options, request));
  analysis.reportTo(options.onWarning);
  try {
    return await analysis.components;
  } catch (error) {
    analyses.delete(key);
    throw error;
  }
}
