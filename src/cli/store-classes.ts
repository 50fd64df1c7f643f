import { exportedClasses } from '../annotations/exported-classes.js';
import { Code, lazyImport } from '../codegen/modules.js';
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract } from '../contract/model.js';
import type { StoredClasses } from '../contract/stored.js';
import { classNameOf } from '../schema/model.js';
import { ContractError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import type { OutputProject } from './output-project.js';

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

/** Where a minified program finds the classes that these components recognise by name. Undefined if there are none. */
export function storeClasses(
  definitions: readonly ComponentDefinition[],
  project: OutputProject,
): StoredClasses<Code, Code> | undefined {
  const byFile = new Map<string, Map<string, string>>();
  for (const { position, contract } of definitions) {
    if (!project.compiles(position.file)) continue;
    for (const { file, exportName, className } of exportedClasses(position.file, classNamesIn(contract)))
      if (project.compiles(file)) cached(byFile, file, () => new Map()).set(exportName, className);
  }
  const modules = [...byFile].map(([file, names]) => ({
    load: lazyImport(project.specifierOf(file)),
    names: Object.fromEntries(names),
  }));
  return modules.length > 0 ? { probe: new Code('class Unminified {}'), modules } : undefined;
}
