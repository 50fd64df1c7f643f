import { CALL_RULES, type CallOptions } from '../bindings/call-options.js';
import { DEPLOYMENT_RULES, deploy } from '../server/deployment.js';
import { directPeer } from '../server/node-messages.js';
import { usageError } from '../support/errors.js';
import { resolveTarget } from '../support/locations.js';
import { safeLogger } from '../support/logger.js';
import { isObject, isTable } from '../support/objects.js';
import { A_LOGGER, A_STRING, checkOptions, type OptionRules, rule } from '../support/options.js';
import { describeValue } from '../support/wording.js';
import { withPathsFrom } from '../transport/documents/fetcher.js';
import type { DomainConfig, RunningDomain } from './domain-types.js';
import { localOrigin } from './node/listen.js';
import { NodeServer } from './node/server.js';
import { createRouter } from './router.js';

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
  const deployment = await deploy([resolveTarget(target, folder)], withPathsFrom(folder, config), {
    mustServe: port !== undefined,
  });
  const { domain } = deployment;

  let server: NodeServer | undefined;
  let url: string | undefined;
  if (port !== undefined) {
    const settings = { createLog: () => safeLogger(logger), logsCalls: logger !== undefined, peerOf: directPeer };
    server = new NodeServer(await createRouter(deployment, { batches: true }), domain, settings);
    url = localOrigin(host, await server.listen({ host, port, nameOf: (setting) => `the option "${setting}"` }));
  }
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => {
    stopping ??= server ? server.drain(0) : domain.stop();
    return stopping;
  };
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
