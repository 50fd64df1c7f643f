import { CALL_RULES, type CallOptions } from '../../bindings/call-options.js';
import { SoapCaller } from '../../bindings/soap/caller.js';
import { Domain } from '../../components/domain.js';
import type { ContractOptions } from '../../contract/loading.js';
import type { Contract, Port } from '../../contract/model.js';
import { portsOf, selectPort } from '../../contract/ports.js';
import { protectionOf } from '../../envelope/protection.js';
import { usageError } from '../../support/errors.js';
import { isHttpUrl } from '../../support/locations.js';
import { checkOptions, withoutUndefined } from '../../support/options.js';
import { maskAddress } from '../../support/url-secrets.js';
import { distinctWarnings } from '../../support/warnings.js';
import { listOf, quote } from '../../support/wording.js';
import { ChannelsByScheme } from '../../transport/channels.js';
import type { HttpChannel } from '../../transport/http/channel.js';
import { displayUrl } from '../../transport/message.js';
import type { TransportOptions } from '../../transport/options.js';
import type { Deployment, DeploymentOptions } from '../deployment.js';
import { createEndpoints } from '../endpoint.js';
import { guardsOf } from '../guards.js';
import { GATEWAY } from './binding.js';
import { concealer } from './conceal.js';
import { Relay } from './relay.js';

export interface GatewayOptions extends DeploymentOptions {
  /** For the calls that the gateway makes. `security` beside it is for those that it receives. */
  readonly upstream?: CallOptions | undefined;
}

function addressToCall({ name, address }: Port, location: string | undefined): string {
  const chosen = location ?? address;
  if (isHttpUrl(chosen)) return chosen;
  if (location !== undefined)
    throw usageError(`the location must be an http or https URL, not ${quote(maskAddress(displayUrl(location)))}`);
  const has = address ? `the address ${quote(address)}, which is no http or https URL` : 'no address';
  throw usageError(`the port ${name} has ${has}; give one with --location`);
}

/** The first port of each other port type. */
function portsLeftOut(contract: Contract, served: Port): string[] {
  const others = portsOf(contract).filter(({ portTypeName }) => portTypeName !== served.portTypeName);
  return [
    ...new Set(others.map(({ portTypeName }) => others.find((port) => port.portTypeName === portTypeName)?.name ?? '')),
  ];
}

export interface Upstream {
  /** Where the contract comes from, which callers must not learn either. */
  readonly source: string;
  load(options: ContractOptions & TransportOptions, http: HttpChannel): Promise<Contract>;
  /** The port to call, and its address in place of the contract's. */
  readonly port: string | undefined;
  readonly location: string | undefined;
}

/** Offers one port of a SOAP service over REST. */
export async function deployGateway(
  { source, load, port: portName, location }: Upstream,
  options: GatewayOptions,
): Promise<Deployment> {
  const { upstream = {}, security, validate, logger: _logger, ...common } = options;
  checkOptions(upstream, CALL_RULES, 'upstream.');
  const limits = { ...common.limits, ...upstream.limits };
  const calls = { validate, ...upstream, ...common, limits, ...withoutUndefined({ location }) };
  // Measures that do not go together are refused now, and not at the first call.
  protectionOf(calls);
  const channels = new ChannelsByScheme();
  const contract = await load(calls, channels.http);
  const port = selectPort(contract, portName);
  const urls = [addressToCall(port, calls.location), port.address, source].filter(isHttpUrl);
  const name = contract.services.find(({ ports }) => ports.includes(port))?.name || contract.name;
  const target = new Relay(name, new SoapCaller(contract, port, channels), calls, concealer(urls, calls));
  const warn = distinctWarnings(options.onWarning);
  const leftOut = portName === undefined ? portsLeftOut(contract, port) : [];
  if (leftOut.length > 0) warn(`only the port ${port.name} is served; --wsdl-port chooses ${listOf(leftOut)}`);
  // The WSDL's policy is for the gateway to meet, and not for its callers.
  const [guard] = (await guardsOf([{ name, port: { ...port, operations: [] } }], security, warn)).values();
  const exposure = {
    target,
    binding: GATEWAY,
    path: `/${name.replace(/[\s/:*?#%]+/g, '_')}`,
    guard,
    position: { file: contract.origin.document.location },
    // The WSDL has the service's addresses in more places than could be rewritten.
    noWsdlReason: `${name} is a gateway, and is described only at ?${GATEWAY.description.query}.`,
  };
  const domain = new Domain(options);
  const endpoints = await createEndpoints([exposure], {
    ...domain.invokerOptions,
    checksResults: false,
    awaitsOneWay: true,
  });
  return { domain, endpoints };
}
