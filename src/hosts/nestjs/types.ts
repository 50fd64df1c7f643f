import type { FactoryProvider, InjectionToken, ModuleMetadata } from '@nestjs/common';
import type { ServiceConfig } from '../../client/get-service.js';
import type { GeneratedContract } from '../../contract/stored.js';
import type { BuiltService } from '../../server/built-service.js';
import type { Logger } from '../../support/logger.js';
import type { ServingOptions } from '../options.js';

export interface ProvidedService extends Omit<BuiltService, 'implementation'> {
  /** The class or token of a provider in any of the application's modules, or an instance. */
  readonly implementation: InjectionToken | object;
}

export interface CastileModuleOptions extends Omit<ServingOptions, 'services'> {
  /** Providers with their contracts. Files, composites and folders are served too, and Nest injects nothing into those. */
  readonly services: readonly (ProvidedService | string | URL)[];
  /** The path that the services are below, after the application's global prefix. By default there is none. */
  readonly prefix?: string | undefined;
  /** Whether the application's global prefix applies. By default it does. */
  readonly useGlobalPrefix?: boolean | undefined;
  /** Gets an entry for each call, and the incidents. By default Nest's logger gets the incidents and warnings. */
  readonly logger?: Logger | undefined;
}

/** What `getService` takes, in one object. */
export interface CastileProxyOptions extends ServiceConfig {
  /** A generated contract, a WSDL's path or URL, or a component's file. A relative path starts from the working directory. */
  readonly contract: string | URL | GeneratedContract;
  /** The default is that of `getService`: SOAP, unless the contract says otherwise. */
  readonly binding?: `binding.${string}` | undefined;
}

/** Options that are made from other providers, such as a `ConfigService`. */
export interface AsyncOptions<Options>
  extends Pick<ModuleMetadata, 'imports'>,
    Pick<FactoryProvider<Options>, 'inject' | 'useFactory'> {}

export interface ProxyToken {
  /** What the proxy is injected by. */
  readonly provide: InjectionToken;
  /** Whether every module may inject it. By default only the importing one may. */
  readonly global?: boolean | undefined;
}
