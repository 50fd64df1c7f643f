import type { FastifyInstance } from 'fastify';
import { type Deployment, deploy } from '../../server/deployment.js';
import type { Router } from '../../server/router.js';
import { usageError } from '../../support/errors.js';
import { safeLogger } from '../../support/logger.js';
import { checkOptions } from '../../support/options.js';
import { SERVING_RULES, type ServingOptions } from '../options.js';
import { createRouter } from '../router.js';
import { usableLogger } from './request.js';
import { addRoutes } from './routes.js';
import { waitInSteps } from './slow-start.js';

export interface CastilePluginOptions extends ServingOptions {}

/** What `register` itself takes, and passes on. */
const FASTIFY_RULES = { prefix: () => undefined, logLevel: () => undefined, logSerializers: () => undefined };

/** Serves services inside an application: `app.register(castile, { services })`. Its other routes are left alone. */
export async function castile(app: FastifyInstance, options: CastilePluginOptions): Promise<void> {
  checkOptions(options, { ...SERVING_RULES, ...FASTIFY_RULES });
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
