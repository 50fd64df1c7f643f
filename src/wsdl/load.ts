import { type ContractOptions, documentStores } from '../contract/loading.js';
import type { Contract } from '../contract/model.js';
import type { HttpChannel } from '../transport/http/channel.js';
import type { TransportOptions } from '../transport/options.js';
import { readWsdl } from './read.js';

/** @param location An absolute path or a URL. */
export async function loadWsdl(
  location: string,
  options: ContractOptions & TransportOptions,
  http?: HttpChannel,
): Promise<Contract> {
  const createStore = await documentStores(options, location, http);
  return readWsdl(createStore(), location, options.integers === 'number');
}
