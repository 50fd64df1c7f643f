import type { Contract } from '../contract/model.js';
import { type ContractOptions, documentStores } from '../data/loading.js';
import type { HttpClient } from '../transport/client.js';
import type { TransportOptions } from '../transport/options.js';
import { readWsdl } from '../wsdl/read.js';

/** @param location An absolute path or a URL. */
export async function loadWsdl(
  location: string,
  options: ContractOptions & TransportOptions,
  http?: HttpClient,
): Promise<Contract> {
  const createStore = await documentStores(options, location, http);
  return readWsdl(createStore(), location, options.integers === 'number');
}
