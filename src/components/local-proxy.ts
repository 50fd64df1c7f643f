import type { ServiceConfig } from '../client/get-service.js';
import type { ProxyMethods } from '../client/proxy.js';
import { Domain } from './domain.js';

const unstopped: Domain[] = [];

/** A LocalProxy has no end of its own, so its components last until the process has nothing else to do. */
function stopAtExit(domain: Domain): void {
  if (unstopped.push(domain) > 1) return;
  process.once('beforeExit', async () => {
    // A failure has been logged.
    for (const each of unstopped.splice(0).reverse()) await each.stop().catch(() => {});
  });
}

/** Starts a component in this process, with those that it refers to, and returns a proxy to it. */
export async function proxyToLocal(file: string, options: ServiceConfig): Promise<ProxyMethods> {
  // These two hold for the caller alone, as they would with the service in another process.
  const domain = new Domain({
    ...options,
    integers: undefined,
    openContent: undefined,
    binary: undefined,
    validate: undefined,
  });
  const component = await domain.add(await domain.files.one(file));
  await domain.start();
  if (domain.lifecycle.hasDestroyMethods) stopAtExit(domain);
  return domain.localProxy(component, options);
}
