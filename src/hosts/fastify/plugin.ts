import type { FastifyInstance } from 'fastify';
import type { Deployment } from '../../server/deployment.js';
import { DEPLOYMENT_RULES, type DeploymentOptions, deploy, type ServiceSource } from '../../server/deployment.js';
import type { Router } from '../../server/router.js';
import { usageError } from '../../support/errors.js';
import { safeLogger } from '../../support/logger.js';
import { A_BOOLEAN, checkOptions, type OptionRules, rule } from '../../support/options.js';
import { createRouter } from '../router.js';
import { usableLogger } from './request.js';
import { addRoutes } from './routes.js';
import { waitInSteps } from './slow-start.js';

export interface CastilePluginOptions extends Omit<DeploymentOptions, 'logger'> {
  /** Components' files, composites, folders of either, or built services. A relative path starts from the working directory. */
  readonly services: readonly ServiceSource[];
  /** The path of a health route, below the prefix. By default there is none. */
  readonly health?: string | undefined;
  /** Whether a browser gets a page at each service's address, and a list of them at the prefix. By default it does not. */
  readonly explorer?: boolean | undefined;
}

const RULES: OptionRules<CastilePluginOptions> = {
  ...DEPLOYMENT_RULES,
  explorer: A_BOOLEAN,
  services: rule('an array', Array.isArray),
  health: rule('a path such as /health', (value) => typeof value === 'string' && value.startsWith('/')),
};

/** What `register` itself takes, and passes on. */
const FASTIFY_RULES = { prefix: () => undefined, logLevel: () => undefined, logSerializers: () => undefined };

/** Serves services inside an application: `app.register(castile, { services })`. Its other routes are left alone. */
export async function castile(app: FastifyInstance, options: CastilePluginOptions): Promise<void> {
  checkOptions(options, { ...RULES, ...FASTIFY_RULES });
  if (options.services === undefined) throw usageError('the plugin needs the option "services"');
  const logger = safeLogger(usableLogger(app.log));
  const onWarning = options.onWarning ?? ((message: string) => logger.warn(message));
  const start = async (): Promise<[Deployment, Router]> => {
    // The wait must begin before anything holds up the event loop.
    await undefined;
    const deployment = await deploy(options.services, { ...options, logger, onWarning });
    return [
      deployment,
      await createRouter(deployment, { health: options.health, explorer: options.explorer, batches: true }),
    ];
  };
  await waitInSteps(app, start(), {
    onSlow: () => logger.warn('the services are still starting'),
    finish([{ domain }, router]) {
      app.addHook('onClose', () => domain.stop());
      return domain.stopIfFails((async () => addRoutes(app, router))());
    },
  });
}
