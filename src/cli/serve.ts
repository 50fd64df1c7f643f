import type { Command } from 'commander';
import { deploy } from '../server/deployment.js';
import { contractVerb, namedValues } from './flags.js';
import { runServer, type ServerFlags, withServerFlags } from './server.js';

interface Flags extends ServerFlags {
  readonly property?: Record<string, string>;
}

export function addServe(program: Command): void {
  withServerFlags(contractVerb(program, 'serve', 'serve components and composites over SOAP, JSON-RPC or REST'))
    .argument('<files...>', "components' files, .composite files, or folders of either")
    .option('--property <name=value>', 'the value of a @property field; may be repeated', namedValues)
    .action((files: string[], flags: Flags) =>
      runServer(flags, (options) =>
        deploy(files, { ...options, port: flags.port, properties: { ...options.properties, ...flags.property } }),
      ),
    );
}
