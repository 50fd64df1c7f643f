import { inspect } from 'node:util';
import { NEST_HOOKS } from '../../contract/nest-hooks.js';
import { codeOf, usageError } from '../../support/errors.js';
import type { Logger, LogMethod } from '../../support/logger.js';
import { cached } from '../../support/objects.js';

export type Nest = Pick<typeof import('@nestjs/core'), 'ApplicationConfig' | 'HttpAdapterHost' | 'ModuleRef'> &
  Pick<typeof import('@nestjs/common'), 'Logger' | 'Scope'>;

/** The application's own copy of Nest, which is an optional peer dependency. */
export async function loadNest(): Promise<Nest> {
  try {
    const { ApplicationConfig, HttpAdapterHost, ModuleRef } = await import('@nestjs/core');
    const { Logger, Scope } = await import('@nestjs/common');
    return { ApplicationConfig, HttpAdapterHost, ModuleRef, Logger, Scope };
  } catch (cause) {
    if (!codeOf(cause)?.endsWith('MODULE_NOT_FOUND')) throw cause;
    throw usageError('castile/nestjs needs NestJS: npm install @nestjs/core @nestjs/common reflect-metadata rxjs', {
      cause,
    });
  }
}

/** Nest's logger, which takes a line of text and a stack where pino takes fields. */
export function nestLogger(nest: Nest): Logger {
  const logger = new nest.Logger('Castile');
  const method =
    (level: 'debug' | 'log' | 'warn' | 'error'): LogMethod =>
    (first: object | string, message = '') => {
      if (typeof first === 'string') return logger[level](first);
      const { err, ...fields } = first as { err?: unknown };
      const line = `${message} ${inspect(fields, { breakLength: Infinity })}`.trim();
      if (err === undefined) return logger[level](line);
      return level === 'error' ? logger.error(line, inspect(err)) : logger[level](`${line} ${inspect(err)}`);
    };
  return { debug: method('debug'), info: method('log'), warn: method('warn'), error: method('error') };
}

/** One for each object, so that a provider which is served twice still has its `@init` run once. */
const views = new WeakMap<object, object>();

/**
 * The same object without Nest's lifecycle hooks. Castile must never run a provider's, and Nest must never take a
 * proxy's operations for them. Methods still run on the object itself, whose private fields they may need.
 */
export function withoutHooks(object: object): object {
  const get = (_target: object, key: PropertyKey): unknown => {
    const member: unknown = typeof key === 'string' && NEST_HOOKS.includes(key) ? undefined : Reflect.get(object, key);
    return typeof member === 'function' && key !== 'constructor' ? member.bind(object) : member;
  };
  // A Proxy may not change what a frozen target holds.
  return cached(views, object, () => new Proxy(Object.isFrozen(object) ? Object.create(object) : object, { get }));
}
