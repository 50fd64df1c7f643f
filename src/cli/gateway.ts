import type { Command } from 'commander';
import { DEPLOYMENT_RULES } from '../server/deployment.js';
import { deployGateway, type Upstream } from '../server/gateway/deploy.js';
import { AN_OBJECT } from '../support/options.js';
import { fetchingVerb } from './flags.js';
import { runServer, type ServerFlags, withServerFlags } from './server.js';
import { loadContract } from './targets.js';

interface Flags extends ServerFlags {
  readonly location?: string;
  readonly wsdlPort?: string;
}

// A gateway has no components, and keeps every digit.
const {
  properties: _properties,
  references: _references,
  integers: _integers,
  unknownProperties: _unknownProperties,
  prefixes: _prefixes,
  openContent: _openContent,
  binary: _binary,
  ...SERVER_RULES
} = DEPLOYMENT_RULES;
const RULES = { ...SERVER_RULES, upstream: AN_OBJECT };

export function addGateway(program: Command): void {
  withServerFlags(fetchingVerb(program, 'gateway', 'offer a SOAP service over REST, with OpenAPI at ?openapi'))
    .argument('<wsdl>', "a WSDL's path or URL, or a component's file")
    .option('--location <url>', "the address to call, in place of the WSDL's")
    .option('--wsdl-port <name>', 'the WSDL port, where there are several')
    .action((source: string, flags: Flags) => {
      const upstream: Upstream = {
        source,
        load: (options, http) => loadContract(source, options, http),
        port: flags.wsdlPort,
        location: flags.location,
      };
      return runServer(flags, (options) => deployGateway(upstream, options), RULES);
    });
}
