import type { Binding } from '../bindings/binding.js';
import type { ProxyMethods } from '../client/proxy.js';
import { type RemoteOptions, remoteProxy } from '../client/remote-proxy.js';
import { qualifiedPortName } from '../contract/ports.js';
import { ComponentFiles } from './component-files.js';
import { loadDecimalClasses } from './decimal-classes.js';
import { matchMethods } from './match-methods.js';

/** A proxy to a component that is served elsewhere. Its file gives the contract, and is never run. */
export async function proxyToServed(binding: Binding, file: string, options: RemoteOptions): Promise<ProxyMethods> {
  const definition = await new ComponentFiles(options).one(file);
  await loadDecimalClasses(definition);
  const { contract, location } = definition;
  const port = options.port ?? qualifiedPortName(contract, matchMethods(definition).port);
  return remoteProxy(binding, contract, { ...options, port, location: options.location ?? location });
}
