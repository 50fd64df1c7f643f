import { createServer } from 'node:net';
import { type Command, InvalidArgumentError } from 'commander';
import { defaultToFirstTypes } from '../components/current-component.js';
import { type ListenOptions, listen, localOrigin } from '../hosts/node/listen.js';
import { peersBehind } from '../hosts/node/proxies.js';
import { NodeServer } from '../hosts/node/server.js';
import { createRouter } from '../hosts/router.js';
import type { Deployment, DeploymentOptions } from '../server/deployment.js';
import type { NodeRequestSettings } from '../server/node-messages.js';
import { messageOf, usageError } from '../support/errors.js';
import { FALLBACK_LOGGER, type Logger, writeLogLine } from '../support/logger.js';
import type { WarningListener } from '../support/warnings.js';
import { hasRole } from '../support/worker-role.js';
import { type Rules, serverConfig } from './config.js';
import { type ContractFlags, wholeNumber } from './flags.js';
import { stopOnSignal } from './signals.js';
import { outliveOutput, print } from './terminal.js';
import { Reloader } from './watch.js';
import { reportFileUses, serveAsWorker, workerPort } from './worker.js';
import { Workers } from './workers.js';

export interface ServerFlags extends ContractFlags {
  readonly port: number;
  readonly host: string;
  readonly workers?: number;
  readonly watch?: boolean;
  readonly config?: string;
  readonly health: string;
  readonly trustProxy?: boolean | string;
  readonly explorer: boolean;
  readonly quiet?: boolean;
}

function routePath(text: string): string {
  if (/^\/[\w./-]*$/.test(text)) return text;
  throw new InvalidArgumentError('It must be a path such as /health.');
}

/** Adds the flags of a verb that runs a server. */
export function withServerFlags(verb: Command): Command {
  return verb
    .option('--port <number>', 'the port to listen on; 0 takes a free one', wholeNumber(0, 65535), 8080)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--workers <number>', 'serve from this many processes, and replace any that dies', wholeNumber(1, 256))
    .option('--watch', 'reload when a file changes; a broken edit leaves the last good version serving')
    .option('--config <file>', 'a module that exports options, such as security')
    .option('--health <path>', 'the path of the health route', routePath, '/health')
    .option('--trust-proxy [addresses]', 'honour forwarded headers: from anyone, or from these addresses')
    .option('--no-explorer', 'give browsers no page for trying the services')
    .option('--quiet', 'print only warnings and errors');
}

const listenOptions = ({ host, port }: ServerFlags): ListenOptions => ({
  host,
  port,
  nameOf: (setting) => `--${setting}`,
});

/** JSON lines on standard error. With `--quiet` there are only warnings and errors, and pino is not loaded. */
async function createLogs({ quiet }: ServerFlags): Promise<{ logger: Logger; createLog: () => Logger }> {
  if (quiet) return { logger: FALLBACK_LOGGER, createLog: () => FALLBACK_LOGGER };
  const { pino } = await import('pino');
  const logger = pino({ formatters: { level: (level) => ({ level }) } }, { write: writeLogLine });
  let requests = 0;
  return { logger, createLog: () => logger.child({ reqId: `req-${(++requests).toString(36)}` }) };
}

function peersOf({ trustProxy = false }: ServerFlags): NodeRequestSettings['peerOf'] {
  try {
    return peersBehind(trustProxy);
  } catch (cause) {
    throw usageError(`--trust-proxy takes IP addresses or ranges, with commas between them (${messageOf(cause)})`, {
      cause,
    });
  }
}

async function superviseWorkers(flags: ServerFlags): Promise<void> {
  // It reads nothing, so that its connections can go to the workers.
  const listener = createServer({ pauseOnConnect: true, noDelay: true });
  await listen(listener, listenOptions(flags));
  const workers = new Workers(listener, flags.workers);
  const starter = flags.watch ? new Reloader(workers, flags.quiet === true) : workers;
  stopOnSignal(() => workers.stop());
  // The worker has already said why it could not start.
  const announcement = await starter.start().catch(() => workers.stop().then(() => process.exit(1)));
  if (!flags.quiet) print(announcement);
}

/** Serves what `deploy` gives until a signal stops it, in this process or in workers. */
export async function runServer(
  flags: ServerFlags,
  deploy: (options: DeploymentOptions) => Promise<Deployment>,
  configRules?: Rules,
): Promise<void> {
  outliveOutput();
  const sharedPort = workerPort();
  if ((flags.workers !== undefined || flags.watch) && sharedPort === undefined) return superviseWorkers(flags);
  if (flags.watch) await reportFileUses();

  defaultToFirstTypes();
  const options = await serverConfig(flags, configRules);
  const peerOf = peersOf(flags);
  const { logger, createLog } = await createLogs(flags);
  // Every worker has the same warnings at start, and the first has given them.
  let isRepeating = sharedPort !== undefined && hasRole('further');
  const onWarning: WarningListener = (...warning) => (isRepeating ? undefined : options.onWarning?.(...warning));
  const deployment = await deploy({ ...options, onWarning, logger });
  isRepeating = false;
  const router = await createRouter(deployment, { health: flags.health, explorer: flags.explorer, batches: true });
  const server = new NodeServer(router, deployment.domain, { createLog, logsCalls: !flags.quiet, peerOf });
  // A connection that was kept open would lead to the old version after a reload, or be cut as its client reuses it.
  if (flags.watch) server.http.maxRequestsPerSocket = 1;
  const announcement = (port: number): string =>
    deployment.endpoints
      .flatMap(({ target, path, descriptions }) =>
        descriptions.map((query) => `${target.name}: ${localOrigin(flags.host, port)}${encodeURI(path)}${query}`),
      )
      .join('\n');
  if (sharedPort !== undefined) return serveAsWorker(server, announcement(sharedPort));

  const port = await server.listen(listenOptions(flags));
  stopOnSignal(() => server.drain());
  if (!flags.quiet) print(announcement(port));
}
