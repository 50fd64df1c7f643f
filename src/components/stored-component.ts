import type { ComponentDefinition, ReferenceDefinition } from '../contract/component.js';
import type { ContractOptions } from '../contract/loading.js';
import { ANY_SHAPE } from '../contract/shape.js';
import type { GeneratedContract, StoredReference } from '../contract/stored.js';
import { restoreName } from '../support/class-names.js';
import { ContractError, messageOf } from '../support/errors.js';
import type { Fields } from '../support/objects.js';
import { contractOf, readStored } from '../wsdl/stored.js';

/**
 * Gives the classes of faults and subtypes their names back: a minifier shortens them, and any bundler numbers those
 * that clash. A program that is not minified and serves another class is spared loading the component's modules.
 */
export async function restoreClassNames({ stored }: GeneratedContract, servedClass: string): Promise<void> {
  const { classes, components } = stored;
  if (!classes) return;
  const isMinified = !classes.probe.name.includes('Unminified');
  if (!isMinified && servedClass !== components?.[0]?.className) return;
  for (const { load, names } of classes.modules) {
    const exports = await load().catch((cause: unknown) => {
      // Source that runs as it is has its names, and may have no file at the compiled path.
      if (!isMinified) return {};
      const classNames = Object.values(names).join(', ');
      throw new ContractError(`the module of ${classNames} cannot be loaded: ${messageOf(cause)}`, { cause });
    });
    for (const [exportName, name] of Object.entries(names)) {
      const type = (exports as Fields)[exportName];
      if (typeof type === 'function') restoreName(type, name);
    }
  }
}

/** The component that a contract was generated from, with those that it refers to; undefined for one from a WSDL. */
export async function componentOf(
  generated: GeneratedContract,
  options: ContractOptions,
): Promise<ComponentDefinition | undefined> {
  const { components = [], integers } = generated.stored;
  const definitions: (ComponentDefinition & { references: ReferenceDefinition[] })[] = [];
  for (const component of components) {
    const { className, documents, load, portName, methods, bindings, location, scope, init, destroy } = component;
    const position = { file: `the contract generated for ${className}` };
    definitions.push({
      ...{ className, position, load, portName, methods, location, scope, init, destroy },
      contract: await (documents ? readStored(documents, integers === 'number') : contractOf(generated, options)),
      bindings: bindings.map(({ kind, path }) => ({ kind, path, position })),
      properties: component.properties.map(({ field, optional, builtIn, shape = ANY_SHAPE }) => ({
        field,
        optional,
        position,
        shape: builtIn === undefined ? shape : { kind: 'simple', builtIn },
      })),
      references: [],
    });
  }
  const bindingOf = async ({
    local,
    soap,
    kind = 'soap',
  }: StoredReference): Promise<ReferenceDefinition['binding']> => {
    const component = local === undefined ? undefined : definitions[local];
    if (component || soap === undefined) return component && { kind: 'local', target: component };
    return { kind, target: typeof soap === 'string' ? soap : await readStored(soap, integers === 'number') };
  };
  for (const [index, { references, position }] of definitions.entries()) {
    for (const reference of components[index]?.references ?? []) {
      const { field, optional, location, many } = reference;
      const type = { many, methods: [], class: undefined };
      references.push({ field, optional, location, position, type, binding: await bindingOf(reference) });
    }
  }
  return definitions[0];
}
