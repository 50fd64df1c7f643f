import type { ApplicationConfig, HttpAdapterHost, ModuleRef } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { deploy } from '../../server/deployment.js';
import type { Router } from '../../server/router.js';
import { usageError } from '../../support/errors.js';
import { safeLogger } from '../../support/logger.js';
import { A_BOOLEAN, A_LOGGER, checkOptions, type OptionRules } from '../../support/options.js';
import { addRoutes } from '../fastify/routes.js';
import { MountedRouter } from '../handler/mounted-router.js';
import { segmentsOf } from '../handler/mounts.js';
import { A_PREFIX, SERVING_RULES } from '../options.js';
import { createRouter } from '../router.js';
import { type ExpressApp, mountOnExpress } from './express.js';
import { type Nest, nestLogger } from './nest.js';
import { resolveService } from './providers.js';
import type { CastileModuleOptions } from './types.js';

const RULES: OptionRules<CastileModuleOptions> = {
  ...SERVING_RULES,
  prefix: A_PREFIX,
  useGlobalPrefix: A_BOOLEAN,
  logger: A_LOGGER,
};

export interface Application {
  readonly nest: Nest;
  readonly host: HttpAdapterHost;
  readonly config: ApplicationConfig;
  readonly modules: ModuleRef;
}

/** The provider whose lifecycle hooks start and stop the services. */
export class NestServer {
  private router: Router | undefined;
  private mounted: MountedRouter | undefined;

  constructor(
    private readonly options: CastileModuleOptions,
    private readonly application: Application,
  ) {
    checkOptions(options, RULES);
    if (options.services === undefined) throw usageError('CastileModule needs the option "services"');
  }

  /** By now every provider has been built, and Nest has not yet added its answer for unknown paths. */
  async onModuleInit(): Promise<void> {
    const { options } = this;
    const { nest, host, config, modules } = this.application;
    const adapter = host.httpAdapter;
    // A script or a worker may load the application's modules with no HTTP server.
    if (!adapter) return;
    const type = adapter.getType();
    if (type !== 'express' && type !== 'fastify')
      throw usageError(`CastileModule runs on Nest's adapters for Express and Fastify, not on "${type}"`);

    const logger = safeLogger(options.logger ?? nestLogger(nest));
    const onWarning = options.onWarning ?? ((message: string) => logger.warn(message));
    const services = options.services.map((service) => resolveService(service, modules, nest));
    const deployment = await deploy(services, { ...options, logger, onWarning });
    const router = await createRouter(deployment, {
      health: options.health,
      explorer: options.explorer,
      batches: true,
    });
    const globalPrefix = options.useGlobalPrefix === false ? '' : config.getGlobalPrefix();
    const prefix = ['', ...segmentsOf(`${globalPrefix}/${options.prefix ?? ''}`)].join('/');
    const logging = { logger, logsCalls: options.logger !== undefined };
    this.router = router;
    this.mounted = new MountedRouter(router, deployment.domain, { prefix, ...logging });
    if (type === 'express') mountOnExpress(adapter.getInstance<ExpressApp>(), this.mounted);
    else adapter.getInstance<FastifyInstance>().register(async (app) => addRoutes(app, router, logging), { prefix });
  }

  /** The first hook of a shutdown. One-way calls get to end before the modules that come later are destroyed. */
  async onModuleDestroy(): Promise<void> {
    if (this.router) this.router.isStopping = true;
    await this.mounted?.oneWayCallsEnded();
  }

  /** The HTTP server has closed by now. */
  async onApplicationShutdown(): Promise<void> {
    await this.mounted?.close();
  }
}
