import { isBuiltin } from 'node:module';
import { exportedClasses } from '../annotations/exported-classes.js';
import { Code, optionalImport } from '../codegen/modules.js';
import { graphOf, isOurs } from '../components/module-graph.js';
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract } from '../contract/model.js';
import type { StoredClasses } from '../contract/stored.js';
import { classNameOf } from '../schema/model.js';
import { ContractError, located } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { listOf } from '../support/wording.js';
import type { OutputProject } from './output-project.js';
import { warn } from './terminal.js';

/** A broken part of a contract has been warned of, and no call can reach it. */
function unlessBroken<Item>(read: () => readonly Item[]): readonly Item[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof ContractError) return [];
    throw error;
  }
}

/** The names by which a service recognises a class: those of its faults, and of its types that stand for classes. */
function classNamesIn({ services, model: { schemas } }: Contract): Set<string> {
  const operations = services.flatMap(({ ports }) => ports.flatMap((port) => port.operations));
  const ofFaults = operations.flatMap((operation) =>
    unlessBroken(() => operation.faults.flatMap(({ name, element }) => [name, element.name, element.type.name])),
  );
  const types = schemas.names('type').flatMap((name) => unlessBroken(() => [schemas.findType(name)]));
  const ofTypes = types.map((type) => (type?.kind === 'complex' ? classNameOf(type) : undefined));
  return new Set([...ofFaults, ...ofTypes].filter((name) => name !== undefined));
}

/** What keeps a file out of a contract that clients share: their bundlers follow its imports, and may fail on them. */
function obstacleIn(file: string): string | undefined {
  const graph = graphOf(file);
  const foreign = graph
    .flatMap(({ imports }) => imports)
    .find(({ specifier, file: target }) => !target && !isOurs(specifier) && !isBuiltin(specifier));
  if (foreign) return `needs ${foreign.specifier}`;
  return graph.some(({ awaitsAtTop }) => awaitsAtTop) ? 'needs a top-level await' : undefined;
}

/** Whose classes a contract imports: those of all files, of none, or of the files that any client can bundle. */
export type ClassImports = 'all' | 'none' | 'portable';

/** Where a minified program finds the classes that these components recognise by name. Undefined if there are none. */
export function storeClasses(
  definitions: readonly ComponentDefinition[],
  project: OutputProject,
  wanted: ClassImports,
): StoredClasses<Code, Code> | undefined {
  if (wanted === 'none') return undefined;
  const byFile = new Map<string, Map<string, string>>();
  for (const { position, contract } of definitions) {
    if (!project.compiles(position.file)) continue;
    for (const { file, exportName, className } of exportedClasses(position.file, classNamesIn(contract)))
      if (project.compiles(file)) cached(byFile, file, () => new Map()).set(exportName, className);
  }
  const modules = [...byFile].flatMap(([file, names]) => {
    const obstacle = wanted === 'portable' && obstacleIn(file);
    if (!obstacle) return [{ load: optionalImport(project.specifierOf(file)), names: Object.fromEntries(names) }];
    const problem = `a minified server may not recognise ${listOf([...names.values()], 'and')}`;
    const reason = `the contract does not import this file, which ${obstacle}`;
    const fix = 'move such classes to a file of their own, or choose with --classes or --no-classes';
    warn(located(`${problem}: ${reason}; ${fix}`, { file }));
    return [];
  });
  return modules.length > 0 ? { probe: new Code('class Unminified {}'), modules } : undefined;
}
