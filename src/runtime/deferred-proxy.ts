import type { CallOptions, ProxyMethods } from '../bindings/proxy.js';
import { usageError } from '../support/errors.js';
import type { Fields } from '../support/objects.js';

export interface DeferredProxy {
  readonly proxy: object;
  /** Tries to load the contract now. A failure is left for the next call to meet. */
  prepare(): Promise<void>;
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
      if (name === '$with') return (options: CallOptions) => standIn([...settings, options]);
      if (name === 'createDataObject') {
        return () => {
          throw usageError(
            `createDataObject needs the contract at ${url}, which has not been loaded; a plain object does as well`,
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
  const ignore = (): void => {};
  return { proxy: standIn([]), prepare: () => ready().then(ignore, ignore) };
}
