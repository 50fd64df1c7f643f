import type { Type } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import type { ServiceSource } from '../../server/deployment.js';
import { usageError } from '../../support/errors.js';
import { isObject } from '../../support/objects.js';
import { type Nest, withoutHooks } from './nest.js';
import type { CastileModuleOptions, ProvidedService } from './types.js';

function instanceOf(token: Type | string | symbol, modules: ModuleRef, { Scope }: Nest): object {
  const name = typeof token === 'function' ? token.name : String(token);
  let scope: unknown;
  try {
    ({ scope } = modules.introspect(token));
  } catch (cause) {
    throw usageError(`${name} is no provider of this application; add it to a module's "providers"`, { cause });
  }
  if (scope === Scope.REQUEST || scope === Scope.TRANSIENT) {
    const problem = scope === Scope.REQUEST ? 'is request-scoped, or injects a provider that is' : 'is transient';
    throw usageError(
      `${name} ${problem}, but one instance serves all calls; give it the default scope, and read the request from a CallContext parameter`,
    );
  }
  const instance: unknown = modules.get(token, { strict: false });
  if (!isObject(instance)) throw usageError(`the provider ${name} is no object, so it cannot implement a service`);
  return instance;
}

/** A service with the instance that Nest has built in the place of its token. */
export function resolveService(
  service: CastileModuleOptions['services'][number],
  modules: ModuleRef,
  nest: Nest,
): ServiceSource {
  if (typeof service === 'function')
    throw usageError(
      `a provider needs its contract beside it: { contract, implementation: ${(service as Type).name} }`,
    );
  // What is no service at all is refused by the deployment.
  if (!isObject(service) || service instanceof URL || !service.implementation) return service as ServiceSource;
  const { implementation } = service;
  const instance =
    typeof implementation === 'object' ? implementation : instanceOf(implementation as Type, modules, nest);
  return { ...(service as ProvidedService), implementation: withoutHooks(instance) };
}
