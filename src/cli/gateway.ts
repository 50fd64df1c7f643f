import type { Command } from 'commander';
import { CALL_RULES, type CallOptions } from '../bindings/proxy.js';
import { protectionOf, SoapClient } from '../bindings/soap/client.js';
import type { Contract, Port } from '../contract/model.js';
import { portsOf, selectPort } from '../contract/ports.js';
import { concealer } from '../runtime/conceal.js';
import { DEPLOYMENT_RULES, type Deployment, type DeploymentOptions } from '../runtime/deployment.js';
import { Domain } from '../runtime/domain.js';
import { endpointsOf } from '../runtime/endpoint.js';
import { guardsOf } from '../runtime/guards.js';
import { Relay } from '../runtime/relay.js';
import { usageError } from '../support/errors.js';
import { AN_OBJECT, checkOptions, withoutUndefined } from '../support/options.js';
import { distinctWarnings } from '../support/warnings.js';
import { listOf, quote } from '../support/wording.js';
import { HttpClient } from '../transport/client.js';
import { isRemote } from '../transport/fetcher.js';
import { displayUrl } from '../transport/http.js';
import { fetchingVerb } from './flags.js';
import { runServer, type ServerFlags, withServerFlags } from './server.js';
import { loadContract } from './targets.js';

interface Flags extends ServerFlags {
  readonly location?: string;
  readonly wsdlPort?: string;
}

interface GatewayOptions extends DeploymentOptions {
  /** For the calls that the gateway makes. `security` beside it is for those that it receives. */
  readonly upstream?: CallOptions | undefined;
}

// A gateway has no components, and keeps every digit.
const { properties: _properties, references: _references, integers: _integers, ...SERVER_RULES } = DEPLOYMENT_RULES;
const RULES = { ...SERVER_RULES, upstream: AN_OBJECT };

const isUrl = (text: string | undefined): text is string => text !== undefined && isRemote(text) && URL.canParse(text);

function addressToCall({ name, address }: Port, location: string | undefined): string {
  const chosen = location ?? address;
  if (isUrl(chosen)) return chosen;
  if (location !== undefined)
    throw usageError(`the location must be an http or https URL, not ${quote(displayUrl(location))}`);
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

async function deployGateway(wsdl: string, flags: Flags, options: GatewayOptions): Promise<Deployment> {
  const { upstream = {}, security, validate, logger: _logger, ...common } = options;
  checkOptions(upstream, CALL_RULES, 'upstream.');
  const limits = { ...common.limits, ...upstream.limits };
  const calls = { validate, ...upstream, ...common, limits, ...withoutUndefined({ location: flags.location }) };
  // Measures that do not go together are refused now, and not at the first call.
  protectionOf(calls);
  const http = new HttpClient();
  const contract = await loadContract(wsdl, calls, http);
  const port = selectPort(contract, flags.wsdlPort);
  const urls = [addressToCall(port, calls.location), port.address, wsdl].filter(isUrl);
  const name = contract.services.find(({ ports }) => ports.includes(port))?.name || contract.name;
  const target = new Relay(name, new SoapClient(contract, port, http), calls, concealer(urls, calls));

  const warn = distinctWarnings(options.onWarning);
  const leftOut = flags.wsdlPort === undefined ? portsLeftOut(contract, port) : [];
  if (leftOut.length > 0) warn(`only the port ${port.name} is served; --wsdl-port chooses ${listOf(leftOut)}`);
  // The WSDL's policy is for the gateway to meet, and not for its callers.
  const guards = await guardsOf([{ name, port: { ...port, operations: [] } }], security, warn);
  const [guard] = guards.values();
  const path = `/${name.replace(/[\s/:*?#%]+/g, '_')}`;
  const position = { file: contract.origin.document.location };
  const domain = new Domain(options);
  return { domain, endpoints: endpointsOf([{ target, kind: 'rest', path, guard, position }], domain.handlerOptions) };
}

export function addGateway(program: Command): void {
  withServerFlags(fetchingVerb(program, 'gateway', 'offer a SOAP service over REST, with OpenAPI at ?openapi'))
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .option('--location <url>', "the address to call, in place of the WSDL's")
    .option('--wsdl-port <name>', 'the WSDL port, where there are several')
    .action((wsdl: string, flags: Flags) => runServer(flags, (options) => deployGateway(wsdl, flags, options), RULES));
}
