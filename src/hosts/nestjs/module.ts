import type { DynamicModule, FactoryProvider } from '@nestjs/common';
import { usageError } from '../../support/errors.js';
import { loadNest } from './nest.js';
import { createInjectedProxy } from './proxies.js';
import { NestServer } from './server.js';
import type { AsyncOptions, CastileModuleOptions, CastileProxyOptions, ProxyToken } from './types.js';

let registrations = 0;

/** Each has a token of its own, or Nest 10 would take two registrations that look alike for one. */
function optionsProvider<Options>({
  inject = [],
  useFactory,
}: AsyncOptions<Options>): FactoryProvider<Options> & { provide: string } {
  if (typeof useFactory !== 'function') throw usageError('asynchronous options need the function "useFactory"');
  return { provide: `CastileOptions${++registrations}`, inject, useFactory };
}

/** Serves an application's providers, and provides proxies. What each method returns goes into a module's `imports`. */
// biome-ignore lint/complexity/noStaticOnlyClass: a module of Nest's is a class
export class CastileModule {
  /** Serves providers, on the application's own HTTP server. */
  static forRoot(options: CastileModuleOptions): Promise<DynamicModule> {
    return CastileModule.forRootAsync({ useFactory: () => options });
  }

  static async forRootAsync(source: AsyncOptions<CastileModuleOptions>): Promise<DynamicModule> {
    const options = optionsProvider(source);
    const nest = await loadNest();
    const server: FactoryProvider<NestServer> = {
      provide: NestServer,
      inject: [options.provide, nest.HttpAdapterHost, nest.ApplicationConfig, nest.ModuleRef],
      useFactory: (given, host, config, modules) => new NestServer(given, { nest, host, config, modules }),
    };
    return { module: CastileModule, imports: source.imports ?? [], providers: [options, server] };
  }

  /** Provides a proxy to a service, under the token `provide`. */
  static forProxy({ provide, global, ...options }: ProxyToken & CastileProxyOptions): DynamicModule {
    return CastileModule.forProxyAsync({ provide, global, useFactory: () => options });
  }

  static forProxyAsync(source: ProxyToken & AsyncOptions<CastileProxyOptions>): DynamicModule {
    const { provide, global = false, imports = [] } = source;
    if (provide === undefined) throw usageError('a proxy needs the option "provide", the token that it is injected by');
    const options = optionsProvider(source);
    const proxy = { provide, inject: [options.provide], useFactory: createInjectedProxy };
    return { module: CastileModule, global, imports, providers: [options, proxy], exports: [provide] };
  }
}
