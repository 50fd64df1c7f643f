import type { Command } from 'commander';
import type { FastifyInstance } from 'fastify';
import { addRoutes } from '../fastify/routes.js';
import { deploy } from '../runtime/deployment.js';
import { messageOf, usageError } from '../support/errors.js';
import { type ContractFlags, contractOptions, contractVerb, namedValues, wholeNumber } from './flags.js';
import { closeOnSignal, listen } from './listen.js';
import { print } from './terminal.js';

interface Flags extends ContractFlags {
  readonly port: number;
  readonly host: string;
  readonly quiet?: boolean;
  readonly trustProxy?: boolean | string;
  readonly property?: Record<string, string>;
}

async function createServer(trustProxy: boolean | string): Promise<FastifyInstance> {
  const { fastify } = await import('fastify');
  try {
    return fastify({ trustProxy, return503OnClosing: false });
  } catch (cause) {
    throw usageError(`--trust-proxy takes IP addresses or ranges, with commas between them (${messageOf(cause)})`, {
      cause,
    });
  }
}

async function serve(files: string[], flags: Flags): Promise<void> {
  const app = await createServer(flags.trustProxy ?? false);
  const deployment = await deploy(files, { ...contractOptions(flags), properties: flags.property });
  await app.register(async (scope) => addRoutes(scope, deployment));
  const origin = await listen(app, flags.host, flags.port);
  closeOnSignal(app);
  if (flags.quiet) return;
  print(
    deployment.endpoints.map(({ component, path }) => `${component.name}: ${origin}${encodeURI(path)}?wsdl`).join('\n'),
  );
}

export function addServe(program: Command): void {
  contractVerb(program, 'serve', 'serve components over SOAP, each with its WSDL at ?wsdl')
    .argument('<files...>', "components' files, or folders of them")
    .option('--port <number>', 'the port to listen on; 0 takes a free one', wholeNumber(0, 65535), 8080)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--property <name=value>', 'the value of a @property field; may be repeated', namedValues)
    .option('--trust-proxy [addresses]', 'honour forwarded headers: from anyone, or from these addresses')
    .option('--quiet', 'print only warnings and errors')
    .action(serve);
}
