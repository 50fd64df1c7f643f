import type { Deployment } from '../server/deployment.js';
import { Router, type RouterOptions } from '../server/router.js';

export interface HostOptions extends Pick<RouterOptions, 'health' | 'batches'> {
  readonly explorer?: boolean | undefined;
}

/** The router for a deployment. If it cannot be made, the deployment is stopped. */
export function createRouter(deployment: Deployment, { explorer, ...options }: HostOptions): Promise<Router> {
  const create = async (): Promise<Router> => {
    const pages = explorer ? (await import('../explorer/explorer.js')).EXPLORER : undefined;
    return new Router(deployment, { ...options, pages });
  };
  return deployment.domain.stopIfFails(create());
}
