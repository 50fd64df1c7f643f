import { deploy } from '../../server/deployment.js';
import { usageError } from '../../support/errors.js';
import { isHttpUrl } from '../../support/locations.js';
import { safeLogger } from '../../support/logger.js';
import { A_FUNCTION, A_LOGGER, checkOptions, type OptionRules, rule } from '../../support/options.js';
import { fetchHandler } from '../fetch/handler.js';
import { lambdaHandler } from '../lambda/handler.js';
import { nodeHandler } from '../node/handler.js';
import { A_PROXY_LIST } from '../node/proxies.js';
import { A_PREFIX, SERVING_RULES } from '../options.js';
import { createRouter } from '../router.js';
import { MountedRouter } from './mounted-router.js';
import type { Handler, HandlerOptions } from './types.js';

const RULES: OptionRules<HandlerOptions> = {
  ...SERVING_RULES,
  prefix: A_PREFIX,
  baseUrl: rule(
    'an http or https URL with no query',
    (value) => typeof value === 'string' && isHttpUrl(value) && !/[?#]/.test(value),
  ),
  trustProxy: A_PROXY_LIST,
  logger: A_LOGGER,
  waitUntil: A_FUNCTION,
};

/** Starts services, for an application to mount: `app.use('/soap', handler.node)`. */
export async function createHandler(options: HandlerOptions): Promise<Handler> {
  checkOptions(options, RULES);
  const { services, health, explorer } = options;
  if (services === undefined) throw usageError('createHandler needs the option "services"');
  const logger = safeLogger(options.logger);
  const onWarning = options.onWarning ?? ((message: string) => logger.warn(message));
  const deployment = await deploy(services, { ...options, logger, onWarning });
  const router = await createRouter(deployment, { health, explorer });
  const mounted = new MountedRouter(router, deployment.domain, { ...options, logsCalls: options.logger !== undefined });
  return {
    node: nodeHandler(mounted),
    fetch: fetchHandler(mounted),
    lambda: lambdaHandler(mounted),
    close: () => mounted.close(),
  };
}
