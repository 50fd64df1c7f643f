import { type Caller, type CallOptions, createProxy, type ProxyMethods } from '../bindings/proxy.js';
import { protectionOf, SoapClient } from '../bindings/soap/client.js';
import type { BindingKind } from '../contract/component.js';
import type { Contract, Port } from '../contract/model.js';
import { selectPort } from '../contract/ports.js';
import type { ContractOptions } from '../data/loading.js';
import { HttpClient } from '../transport/client.js';
import { isRemote } from '../transport/fetcher.js';
import { ComponentFiles, isComponentPath } from './component-files.js';
import { loadWsdl } from './load-wsdl.js';
import { matchMethods } from './match-methods.js';

const NAMES = { soap: 'SoapProxy', jsonrpc: 'JsonRpcProxy', rest: 'RestProxy' } as const;

/** The binding that a description's URL belongs to. */
export function bindingDescribedAt(target: string): BindingKind | undefined {
  const [, description] = (isRemote(target) && /\?open(rpc|api)$/i.exec(target)) || [];
  return description === undefined ? undefined : description.toLowerCase() === 'rpc' ? 'jsonrpc' : 'rest';
}

async function callerFor(kind: BindingKind, contract: Contract, port: Port, http: HttpClient): Promise<Caller> {
  if (kind === 'soap') return new SoapClient(contract, port, http);
  const { PlainClient } = await import('../bindings/json/client.js');
  const protocol =
    kind === 'rest'
      ? (await import('../bindings/rest/client.js')).REST
      : (await import('../bindings/jsonrpc/client.js')).JSON_RPC;
  return new PlainClient(contract, port, http, protocol);
}

/**
 * @param target A contract, a WSDL's absolute path or URL, or the file of a component that is served elsewhere.
 *   For a binding other than SOAP, it may also be the address of a Castile service, which then gives its contract.
 */
export async function remoteProxy(
  kind: BindingKind,
  target: string | Contract,
  options: CallOptions & ContractOptions & { readonly port?: string | undefined },
): Promise<ProxyMethods> {
  // Measures that do not go together are refused now, and not at the first call.
  protectionOf(options);
  const http = new HttpClient();
  const connect = async (contract: Contract, port: Port, location: string | undefined): Promise<ProxyMethods> =>
    createProxy(NAMES[kind], await callerFor(kind, contract, port, http), {
      ...options,
      location: options.location ?? location,
    });

  if (typeof target === 'string' && isComponentPath(target)) {
    const definition = await new ComponentFiles(options).one(target);
    const { contract } = definition;
    return connect(
      contract,
      options.port === undefined ? matchMethods(definition).port : selectPort(contract, options.port),
      definition.location,
    );
  }
  const isAddress = kind !== 'soap' && typeof target === 'string' && isRemote(target) && !/wsdl$/i.test(target);
  const address = isAddress ? target.replace(/\?open(?:rpc|api)$/i, '') : undefined;
  const contract =
    typeof target === 'string'
      ? await loadWsdl(
          address === undefined ? target : `${address}${address.includes('?') ? '&' : '?'}contract`,
          options,
          http,
        )
      : target;
  const port = selectPort(contract, options.port);
  return connect(contract, port, kind === 'soap' ? undefined : (address ?? port.address));
}
