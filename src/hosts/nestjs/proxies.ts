import { deferProxy } from '../../client/deferred-proxy.js';
import { SERVICE_RULES } from '../../client/get-service.js';
import type { ProxyMethods } from '../../client/proxy.js';
import { usageError } from '../../support/errors.js';
import { isRemote, resolveTarget } from '../../support/locations.js';
import { A_STRING, checkOptions } from '../../support/options.js';
import { withPathsFrom } from '../../transport/documents/fetcher.js';
import { getService } from '../get-service.js';
import { withoutHooks } from './nest.js';
import type { CastileProxyOptions } from './types.js';

/** A WSDL at a URL is fetched at the first call, so that a peer which is down does not stop the application's start. */
export async function createInjectedProxy(options: CastileProxyOptions): Promise<object> {
  checkOptions(options, { ...SERVICE_RULES, binding: A_STRING, contract: () => undefined });
  const { contract, binding, ...config } = options;
  if (contract === undefined) throw usageError('a proxy needs the option "contract"');
  const resolve = <Other>(target: string | URL | Other): string | Other =>
    typeof target === 'string' || target instanceof URL ? resolveTarget(target, process.cwd()) : target;
  const target = resolve(contract);
  const connect = getService as (...args: unknown[]) => Promise<ProxyMethods>;
  const load = (): Promise<ProxyMethods> => connect(target, binding, withPathsFrom(process.cwd(), config));
  return withoutHooks(typeof target === 'string' && isRemote(target) ? deferProxy(target, load).proxy : await load());
}
