import { DocumentStore } from '../schema/documents.js';
import { resolveTarget } from '../support/locations.js';
import { A_FUNCTION, type OptionRules, oneOf, resolveLimits } from '../support/options.js';
import { distinctWarnings, type WarningListener } from '../support/warnings.js';
import { Catalog } from '../transport/documents/catalog.js';
import { contractFetcher, FETCH_RULES, type FetchOptions } from '../transport/documents/fetcher.js';
import { HttpChannel } from '../transport/http/channel.js';
import type { TransportOptions } from '../transport/options.js';

/** How a contract is loaded. */
export interface ContractOptions extends FetchOptions {
  /** With `'number'`, long and integer values arrive as numbers, and one that would be rounded is an error. */
  readonly integers?: 'bigint' | 'number' | undefined;
  /** Is told of each flaw that has one sensible reading. By default these become process warnings. */
  readonly onWarning?: WarningListener | undefined;
}

export const CONTRACT_RULES: OptionRules<ContractOptions> = {
  ...FETCH_RULES,
  integers: oneOf('bigint', 'number'),
  onWarning: A_FUNCTION,
};

/** Returns a maker of empty stores, which share their source of documents and their warnings. */
export async function documentStores(
  options: ContractOptions & TransportOptions,
  home: string,
  http = new HttpChannel(),
): Promise<() => DocumentStore> {
  const catalog = await Catalog.load(options.catalog);
  const fetch = contractFetcher(http, options, home, catalog);
  const sources = {
    schemas: options.schemas?.map((schema) => resolveTarget(schema, process.cwd())) ?? [],
    isInCatalog: async (url: string) => (await catalog.find(url)) !== undefined,
  };
  const warn = distinctWarnings(options.onWarning);
  return () => new DocumentStore(fetch, warn, resolveLimits(options.limits), sources);
}
