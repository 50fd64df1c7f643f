import type { Binding } from '../bindings/binding.js';
import type { CallOptions } from '../bindings/call-options.js';
import { type BindingOptions, bindingsOf } from '../bindings/registry.js';
import type { ContractOptions } from '../contract/loading.js';
import type { Contract } from '../contract/model.js';
import { selectPort } from '../contract/ports.js';
import { protectionOf } from '../envelope/protection.js';
import { isRemote } from '../support/locations.js';
import { ChannelsByScheme } from '../transport/channels.js';
import { loadWsdl } from '../wsdl/load.js';
import { createProxy, type ProxyMethods } from './proxy.js';

export interface RemoteOptions extends CallOptions, ContractOptions, BindingOptions {
  readonly port?: string | undefined;
}

/** The binding whose description a URL names, as `…?openapi` does. */
export function bindingDescribedAt(target: string, options: BindingOptions = {}): Binding | undefined {
  const url = isRemote(target) ? target.toLowerCase() : '';
  return bindingsOf(options).find(({ description }) => url.endsWith(`?${description.query}`));
}

/** A service's address, from that or from its description's. */
export function withoutDescription(url: string, options: BindingOptions): string {
  return bindingDescribedAt(url, options) ? url.slice(0, url.lastIndexOf('?')) : url;
}

/** Where the service at this address has its WSDL. A Castile service has one on every binding. */
export function contractUrl(address: string, { hasEnvelope }: Binding): string {
  return `${address}${address.includes('?') ? '&' : '?'}${hasEnvelope ? 'wsdl' : 'contract'}`;
}

/**
 * @param target A contract, or a WSDL's absolute path or URL. For a binding with no envelope, it may also be the
 *   address of a Castile service, which then gives its contract.
 */
export async function remoteProxy(
  binding: Binding,
  target: string | Contract,
  options: RemoteOptions,
): Promise<ProxyMethods> {
  // Measures that do not go together are refused now, and not at the first call.
  protectionOf(options);
  const channels = new ChannelsByScheme();
  const isAddress = !binding.hasEnvelope && typeof target === 'string' && isRemote(target) && !/wsdl$/i.test(target);
  const address = isAddress ? withoutDescription(target, options) : undefined;
  const contract =
    typeof target === 'string'
      ? await loadWsdl(address === undefined ? target : contractUrl(address, binding), options, channels.http)
      : target;
  const port = selectPort(contract, options.port);
  const location = options.location ?? (binding.hasEnvelope ? undefined : (address ?? port.address));
  return createProxy(binding.proxyName, await binding.createCaller(contract, port, channels), { ...options, location });
}
