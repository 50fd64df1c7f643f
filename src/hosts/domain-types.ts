import type { CallOptions } from '../bindings/call-options.js';
import type { Operations, ServiceProxy, UntypedOperations } from '../client/proxy-types.js';
import type { Fakes } from '../components/domain.js';

import type { DeploymentOptions } from '../server/deployment.js';

export interface DomainConfig extends DeploymentOptions, Fakes {
  /** Serves the bindings on this port; 0 takes a free one. Without it, nothing listens. */
  readonly port?: number | undefined;
  /** The address to listen on. The default is 127.0.0.1. */
  readonly host?: string | undefined;
}

/** Components that have been wired and started. */
export interface RunningDomain {
  /** The origin at which the bindings are served; undefined without the option `port`. */
  readonly url: string | undefined;
  /**
   * A LocalProxy to `Component/Service`, to a component's only service, or to a service that a composite promotes.
   * The promise has the operations too, so a call need not wait for it.
   */
  getService<Service = UntypedOperations>(
    name: string,
    options?: CallOptions,
  ): Promise<ServiceProxy<Service>> & Operations<Service>;
  /** Stops listening, waits for the one-way calls, and runs the `@destroy` methods. */
  stop(): Promise<void>;
}
