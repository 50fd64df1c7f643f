import { type CallOptions, createProxy, type ProxyMethods } from '../bindings/proxy.js';
import { protectionOf, SoapClient } from '../bindings/soap/client.js';
import type { Contract } from '../contract/model.js';
import { selectPort } from '../contract/ports.js';
import type { ContractOptions } from '../data/loading.js';
import { HttpClient } from '../transport/client.js';
import { ComponentFiles, isComponentPath } from './component-files.js';
import { loadWsdl } from './load-wsdl.js';
import { matchMethods } from './match-methods.js';

/** @param target A contract, a WSDL's absolute path or URL, or the file of a component that is served elsewhere. */
export async function soapProxy(
  target: string | Contract,
  options: CallOptions & ContractOptions & { readonly port?: string | undefined },
): Promise<ProxyMethods> {
  // Measures that do not go together are refused now, and not at the first call.
  protectionOf(options);
  const http = new HttpClient();
  if (typeof target !== 'string' || !isComponentPath(target)) {
    const contract = typeof target === 'string' ? await loadWsdl(target, options, http) : target;
    return createProxy('SoapProxy', new SoapClient(contract, selectPort(contract, options.port), http), options);
  }
  const definition = await new ComponentFiles(options).one(target);
  const { contract } = definition;
  const port = options.port === undefined ? matchMethods(definition).port : selectPort(contract, options.port);
  const location = options.location ?? definition.location;
  return createProxy('SoapProxy', new SoapClient(contract, port, http), { ...options, location });
}
