import { type Command, InvalidArgumentError } from 'commander';
import type { FastifyInstance } from 'fastify';
import { addRoutes } from '../fastify/routes.js';
import { addShortcut } from '../fastify/shortcut.js';
import { usableLogger } from '../fastify/wire-request.js';
import type { Deployment, DeploymentOptions } from '../runtime/deployment.js';
import { messageOf, usageError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import type { WarningListener } from '../support/warnings.js';
import { hasRole } from '../support/worker-role.js';
import { type Rules, serverConfig } from './config.js';
import { type ContractFlags, wholeNumber } from './flags.js';
import { drain, listen, listenForWorkers, localOrigin, stopOnSignal } from './listen.js';
import { print } from './terminal.js';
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

async function createServer(
  { trustProxy = false, quiet }: ServerFlags,
  { maxReceiveTime }: Limits,
  genReqId: () => string,
): Promise<FastifyInstance> {
  const { fastify, LogController } = await import('fastify');
  const logger = quiet ? false : { stream: process.stderr, formatters: { level: (level: string) => ({ level }) } };
  const headersTimeout = Math.ceil(Math.min(maxReceiveTime, 2 ** 31 - 1));
  const http = {
    headersTimeout,
    requestTimeout: 0,
    connectionsCheckingInterval: Math.ceil(Math.min(headersTimeout / 4, 5000)),
  };
  try {
    return fastify({
      logger,
      logController: new LogController({ disableRequestLogging: true }),
      trustProxy,
      genReqId,
      return503OnClosing: false,
      http,
    });
  } catch (cause) {
    throw usageError(`--trust-proxy takes IP addresses or ranges, with commas between them (${messageOf(cause)})`, {
      cause,
    });
  }
}

async function superviseWorkers(flags: ServerFlags): Promise<void> {
  const workers = new Workers(await listenForWorkers(flags.host, flags.port), flags.workers);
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
  const sharedPort = workerPort();
  if ((flags.workers !== undefined || flags.watch) && sharedPort === undefined) return superviseWorkers(flags);
  if (flags.watch) await reportFileUses();

  const options = await serverConfig(flags, configRules);
  let requests = 0;
  const nextRequestId = (): string => `req-${(++requests).toString(36)}`;
  const app = await createServer(flags, options.limits, nextRequestId);
  // A connection that was kept open would lead to the old version after a reload, or be cut as its client reuses it.
  if (flags.watch) app.server.maxRequestsPerSocket = 1;
  // Every worker has the same warnings at start, and the first has given them.
  let isRepeating = sharedPort !== undefined && hasRole('further');
  const onWarning: WarningListener = (...warning) => (isRepeating ? undefined : options.onWarning?.(...warning));
  const deployment = await deploy({ ...options, onWarning, logger: usableLogger(app.log) });
  isRepeating = false;
  const lifecycle = { stopping: false };
  const routes = app.register(async (scope) =>
    addRoutes(scope, deployment, { health: flags.health, explorer: flags.explorer, lifecycle }),
  );
  await deployment.domain.stopIfFails(routes);
  if (!flags.trustProxy) addShortcut(app, deployment, lifecycle, nextRequestId);
  const announcement = (port: number): string =>
    deployment.endpoints
      .flatMap(({ target, path, descriptions }) =>
        descriptions.map((query) => `${target.name}: ${localOrigin(flags.host, port)}${encodeURI(path)}${query}`),
      )
      .join('\n');
  if (sharedPort !== undefined) return serveAsWorker(app, lifecycle, announcement(sharedPort));

  // Fastify would log the address, which is announced below.
  const { level } = app.log;
  if (level !== undefined) app.log.level = 'warn';
  const port = await deployment.domain.stopIfFails(listen(app, flags.host, flags.port));
  if (level !== undefined) app.log.level = level;
  stopOnSignal(() => drain(app, lifecycle));
  if (!flags.quiet) print(announcement(port));
}
