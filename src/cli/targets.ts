import { ComponentFiles } from '../components/component-files.js';
import type { ComponentDefinition } from '../contract/component.js';
import { type ContractOptions, documentStores } from '../contract/loading.js';
import type { Contract } from '../contract/model.js';
import { DataModel } from '../data/model.js';
import { SchemaSet } from '../schema/schema-set.js';
import { usageError } from '../support/errors.js';
import { isComponentPath, resolveTarget } from '../support/locations.js';
import type { HttpChannel } from '../transport/http/channel.js';
import type { TransportOptions } from '../transport/options.js';
import { readWsdl } from '../wsdl/read.js';

export type LoadOptions = ContractOptions & TransportOptions;

export const locate = (target: string): string => resolveTarget(target, process.cwd());

/** What the command line names: one WSDL or one component, which gives a contract, or some schemas, which give none. */
export async function loadTargets(
  targets: readonly string[],
  options: LoadOptions,
  http?: HttpChannel,
): Promise<{ model: DataModel; contract?: Contract; component?: ComponentDefinition | undefined }> {
  const locations = targets.map(locate);
  const [first = ''] = locations;
  const integersAsNumbers = options.integers === 'number';
  const documents = (await documentStores(options, first, http))();
  if (isComponentPath(first) || (await documents.load(first)).root.name !== 'schema') {
    if (locations.length > 1) throw usageError('give one WSDL or one component; only schemas can be given together');
    const component = isComponentPath(first) ? await new ComponentFiles(options).one(first) : undefined;
    const contract = component?.contract ?? (await readWsdl(documents, first, integersAsNumbers));
    return { model: contract.model, contract, component };
  }
  const schemas = new SchemaSet(documents);
  for (const location of locations) await schemas.loader.add((await documents.load(location)).root);
  await schemas.complete();
  return { model: new DataModel(schemas, { integersAsNumbers }) };
}

/** A contract, with its component if the target is one. */
export async function loadService(
  target: string,
  options: LoadOptions,
  http?: HttpChannel,
): Promise<{ contract: Contract; component: ComponentDefinition | undefined }> {
  const { contract, component } = await loadTargets([target], options, http);
  if (!contract) throw usageError(`${target} is an XML Schema, which has no operations; give a WSDL`);
  return { contract, component };
}

export async function loadContract(target: string, options: LoadOptions, http?: HttpChannel): Promise<Contract> {
  return (await loadService(target, options, http)).contract;
}
