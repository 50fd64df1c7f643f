import { type Code, type ContractSource, lazyImport } from '../codegen/modules.js';
import { ComponentFiles } from '../components/component-files.js';
import { matchMethods } from '../components/match-methods.js';
import { type ComponentDefinition, defaultAddress, type ReferenceDefinition } from '../contract/component.js';
import type { ContractOptions } from '../contract/loading.js';
import { qualifiedPortName, selectPort } from '../contract/ports.js';
import type { StoredComponent, StoredDocuments, StoredReference } from '../contract/stored.js';
import { isComponentPath, isRemote } from '../support/locations.js';
import { loadWsdl } from '../wsdl/load.js';
import { storeDocuments } from '../wsdl/store.js';
import { OutputProject } from './output-project.js';
import { type ClassImports, storeClasses } from './store-classes.js';

/** The port of a hand-written WSDL that the class implements, where that is not the default. */
function implementedPort(definition: ComponentDefinition): string | undefined {
  const { contract } = definition;
  const { port } = matchMethods(definition);

  return definition.portName ?? (port === selectPort(contract) ? undefined : qualifiedPortName(contract, port));
}

/** A component as a generated module holds it: with its annotations, and with all that its references name on disk. */
export async function storeComponent(
  target: string,
  folder: string,
  options: ContractOptions,
  classes: ClassImports,
): Promise<ContractSource> {
  const project = new OutputProject(folder);
  const files = new ComponentFiles(options);
  const documentsOf = (definition: ComponentDefinition): StoredDocuments =>
    storeDocuments(definition.contract, defaultAddress(definition));
  const root = await files.one(target);
  const definitions = [root];
  const referred = new Set<ComponentDefinition>();

  const storeReference = async ({
    field,
    optional,
    location,
    binding,
  }: ReferenceDefinition): Promise<StoredReference> => {
    const path = binding?.target;
    const kind = binding?.kind === 'local' || binding?.kind === 'soap' ? undefined : binding?.kind;
    if (typeof path !== 'string' || isRemote(path))
      return { field, optional, location, kind, soap: typeof path === 'string' ? path : undefined };
    if (!isComponentPath(path))
      return { field, optional, location, kind, soap: storeDocuments(await loadWsdl(path, options)) };
    const definition = await files.one(path);
    if (binding?.kind !== 'local') return { field, optional, location, kind, soap: documentsOf(definition) };
    if (!definitions.includes(definition)) definitions.push(definition);
    referred.add(definition);
    return { field, optional, local: definitions.indexOf(definition) };
  };
  const references: StoredReference[][] = [];
  // The list grows as local references bring in further components, and the loop follows.
  for (const definition of definitions) {
    const own: StoredReference[] = [];
    for (const reference of definition.references)
      own.push({ ...(await storeReference(reference)), many: reference.type?.many || undefined });
    references.push(own);
  }

  const components = definitions.map((definition, index): StoredComponent<Code> => {
    const { className, methods, location, scope, position, init, destroy } = definition;
    return {
      ...{ className, methods, location, scope, init, destroy },
      portName: implementedPort(definition),
      load: referred.has(definition) ? lazyImport(project.specifierOf(position.file)) : undefined,
      bindings: definition.bindings.map(({ kind, path }) => ({ kind, path })),
      properties: definition.properties.map(({ field, optional, shape }) =>
        shape.kind === 'simple' && !shape.choices
          ? { field, optional, builtIn: shape.builtIn }
          : { field, optional, shape },
      ),
      references: references[index] ?? [],
      documents: definition === root ? undefined : documentsOf(definition),
    };
  });
  return { components, classes: storeClasses(definitions, project, classes), documents: documentsOf(root) };
}
