import type { Binding } from '../../bindings/binding.js';
import type { Failure } from '../../bindings/failure.js';
import { REST } from '../../bindings/rest/binding.js';
import { RestHandler } from '../../bindings/rest/handler.js';
import { RESOURCE_HEADER } from '../../bindings/rest/routes.js';
import type { WireRequest, WireResponse } from '../../bindings/wire.js';
import { codeOf } from '../../support/errors.js';

class GatewayHandler extends RestHandler {
  /** A proxy that tried a resource's route is told that nothing was called, and then posts to the operation. */
  override async handle(request: WireRequest): Promise<WireResponse> {
    const response = await super.handle(request);
    if (response.operation || (response.status !== 404 && response.status !== 405)) return response;
    return { ...response, headers: { ...response.headers, [RESOURCE_HEADER]: 'none' } };
  }

  protected override statusOf(failure: Failure): number {
    const status = super.statusOf(failure);
    if (status !== 500) return status;
    return codeOf(failure.fault.cause) === 'TIMEOUT' ? 504 : 502;
  }
}

/** REST in front of another service. It takes only POST, as any of that service's operations may change something. */
export const GATEWAY: Binding = {
  ...REST,
  createHandler: async (invoker, location) =>
    new GatewayHandler(invoker, location, { resource: undefined, takesGet: () => false }),
};
