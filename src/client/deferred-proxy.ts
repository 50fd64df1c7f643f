import { setTimeout as sleep } from 'node:timers/promises';
import { CALL_RULES, type CallOptions } from '../bindings/call-options.js';
import { usageError } from '../support/errors.js';
import type { Fields } from '../support/objects.js';
import { checkOptions } from '../support/options.js';
import { displayUrl } from '../transport/message.js';
import type { ProxyMethods } from './proxy.js';

const CONTRACT_WAIT = 3000;

export interface DeferredProxy {
  readonly proxy: object;
  /**
   * Tries to load the contract, so that the synchronous `createDataObject` has it. Undefined once it is loaded.
   * It never rejects, and does not wait long: a failure is reported by the proxy's next call.
   */
  prepare(): Promise<void> | undefined;
}

/**
 * Stands in for the proxy of a WSDL at a URL, which may not answer yet: it can be served by this very process, or
 * by one that is waiting for ours.
 */
export function deferProxy(url: string, load: () => Promise<ProxyMethods>): DeferredProxy {
  let loaded: ProxyMethods | undefined;
  let loading: Promise<ProxyMethods> | undefined;
  const ready = async (): Promise<ProxyMethods> => {
    loading ??= load().finally(() => {
      loading = undefined;
    });
    loaded = await loading;
    return loaded;
  };

  const standIn = (settings: readonly CallOptions[]): object => {
    const configured = (proxy: ProxyMethods): ProxyMethods & Fields =>
      settings.reduce((result, options) => result.$with(options), proxy) as ProxyMethods & Fields;
    const get = (_target: object, name: string | symbol): unknown => {
      if (loaded) return Reflect.get(configured(loaded), name);
      if (typeof name === 'symbol' || name === 'then' || name === 'toJSON') return undefined;
      if (name in Object.prototype) return Reflect.get({}, name);
      if (name === '$with') {
        return (options: CallOptions) => {
          checkOptions(options, CALL_RULES);
          return standIn([...settings, options]);
        };
      }
      if (name === '$stream') {
        return async function* (...args: unknown[]) {
          const proxy = configured(await ready());
          yield* Reflect.apply(proxy.$stream, proxy, args);
        };
      }
      if (name === 'createDataObject') {
        return () => {
          throw usageError(
            `createDataObject needs the contract at ${displayUrl(url)}, which has not been loaded; a plain object does as well`,
          );
        };
      }
      return async (...args: unknown[]) => {
        const proxy = configured(await ready());
        const method = proxy[name];
        return typeof method === 'function' ? method(...args) : proxy.$call(name, ...args);
      };
    };
    return new Proxy({}, { get });
  };

  let preparing: Promise<void> | undefined;
  const prepare = (): Promise<void> | undefined => {
    if (loaded) return undefined;
    const finish = (): void => {
      preparing = undefined;
    };
    preparing ??= Promise.race([ready().then(finish, finish), sleep(CONTRACT_WAIT, undefined, { ref: false })]);
    return preparing;
  };
  return { proxy: standIn([]), prepare };
}
