import type { FastifyInstance } from 'fastify';
import { CALL_RULES, type CallOptions } from '../bindings/proxy.js';
import { listen, localOrigin } from '../cli/listen.js';
import { addRoutes } from '../fastify/routes.js';
import { resolveTarget } from '../runtime/calling-file.js';
import { DEPLOYMENT_RULES, deploy } from '../runtime/deployment.js';
import { CastileError, usageError } from '../support/errors.js';
import { isObject, isTable } from '../support/objects.js';
import { A_LOGGER, A_STRING, checkOptions, type OptionRules, rule } from '../support/options.js';
import { describeValue } from '../support/wording.js';
import type { DomainConfig, RunningDomain } from './start.js';

const RULES: OptionRules<DomainConfig> = {
  ...DEPLOYMENT_RULES,
  logger: A_LOGGER,
  fakes: rule('an object of objects, by name', (value) => isTable(value) && Object.values(value).every(isObject)),
  port: rule(
    'a number from 0 to 65535',
    (value) => Number.isInteger(value) && Number(value) >= 0 && Number(value) < 65536,
  ),
  host: A_STRING,
};

/** In other SCA runtimes `getService` gives its proxy at once, and code that is written so works too. */
function promiseWithOperations(proxy: object): Promise<object> {
  const operations = Object.entries(proxy).filter(([name]) => !(name in Promise.prototype));
  return Object.assign(Promise.resolve(proxy), Object.fromEntries(operations));
}

/** @param folder Where relative paths start. */
export async function runDomain(target: unknown, config: DomainConfig, folder: string): Promise<RunningDomain> {
  if (typeof target !== 'string' && !(target instanceof URL))
    throw usageError(`startDomain needs the path of a composite or of a folder, not ${describeValue(target)}`);
  checkOptions(config, RULES);
  const { port, host = '127.0.0.1', logger } = config;
  if (port === undefined && config.host !== undefined) throw usageError('the option "host" needs "port" beside it');
  const catalog = typeof config.catalog === 'string' ? resolveTarget(config.catalog, folder) : config.catalog;
  const deployment = await deploy([resolveTarget(target, folder)], { ...config, catalog }, port !== undefined);
  const { domain } = deployment;

  let app: FastifyInstance | undefined;
  let url: string | undefined;
  let stopping: Promise<void> | undefined;
  // Closing the application stops the domain too, once its calls have ended.
  const stop = (): Promise<void> => {
    stopping ??= Promise.resolve(app?.close()).then(() => domain.stop());
    return stopping;
  };
  if (port !== undefined) {
    try {
      app = (await import('fastify')).fastify();
      // A logger with no level would be taken for Fastify's silent one.
      const log = logger && Object.create(logger, { level: { value: 'info' } });
      if (log) app.addHook('onRequest', async (request) => void Object.assign(request, { log }));
      await addRoutes(app, deployment, { health: undefined, lifecycle: { stopping: false } });
      url = localOrigin(host, await listen(app, host, port));
    } catch (error) {
      await stop().catch(() => {});
      if (!(error instanceof CastileError)) throw error;
      throw new CastileError(error.code, error.message.replace(/--(port|host)/, 'the option "$1"'), {
        cause: error.cause,
      });
    }
  }
  const getService = (name: string, options: CallOptions = {}): Promise<object> => {
    try {
      if (typeof name !== 'string') throw usageError(`getService needs a component's name, not ${describeValue(name)}`);
      if (stopping) throw usageError('this domain has been stopped');
      checkOptions(options, CALL_RULES);
      return promiseWithOperations(domain.localProxy(deployment.serviceNamed(name), options));
    } catch (error) {
      return Promise.reject(error);
    }
  };
  return { url, stop, getService: getService as RunningDomain['getService'] };
}
