import { localClient } from '../bindings/local/client.js';
import { CALL_RULES, type CallOptions, createProxy, type ProxyMethods } from '../bindings/proxy.js';
import type { HandlerOptions } from '../bindings/wire.js';
import type {
  ComponentDefinition,
  InjectedField,
  PropertyDefinition,
  ReferenceDefinition,
} from '../contract/component.js';
import type { ContractOptions } from '../data/loading.js';
import { builtInType } from '../schema/built-in-types.js';
import { parseLiteral, simpleCodec } from '../schema/values/simple-codec.js';
import { ContractError, usageError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import { FALLBACK_LOGGER, type Logger } from '../support/logger.js';
import { type Fields, getOwn } from '../support/objects.js';
import { checkOptions, resolveLimits, withoutUndefined } from '../support/options.js';
import { suggest } from '../support/wording.js';
import { isRemote } from '../transport/fetcher.js';
import { DOCUMENT_SCOPE } from '../xml/scope.js';
import { Component } from './component.js';
import { ComponentFiles } from './component-files.js';
import { deferProxy } from './deferred-proxy.js';
import { loadClass } from './load-class.js';
import { remoteProxy } from './remote-proxy.js';

export interface DomainOptions extends ContractOptions {
  /** Values for `@property` fields, by `field` or by `ClassName.field`. */
  readonly properties?: Readonly<Fields> | undefined;
  /** Call options for `@reference` fields, such as `location` and `security`, by `field` or by `ClassName.field`. */
  readonly references?: Readonly<Record<string, CallOptions>> | undefined;
  readonly validate?: boolean | undefined;
  readonly limits?: Partial<Limits> | undefined;
  readonly logger?: Logger | undefined;
}

/** Components that run together. Each class has one `Component` here, however many references lead to it. */
export class Domain {
  readonly files: ComponentFiles;
  readonly handlerOptions: HandlerOptions;
  private readonly components = new Map<ComponentDefinition, Component>();
  private readonly oneWayCalls = new Set<Promise<unknown>>();
  private readonly fieldNames = { properties: new Set<string>(), references: new Set<string>() };

  constructor(private readonly options: DomainOptions) {
    this.files = new ComponentFiles(options);
    const track = (work: Promise<unknown>): void => {
      this.oneWayCalls.add(work);
      void work.then(() => this.oneWayCalls.delete(work));
    };
    this.handlerOptions = { validate: options.validate ?? true, limits: resolveLimits(options.limits), track };
  }

  /** @param instance One that the application has built; without it, the class is loaded from its file. */
  async add(definition: ComponentDefinition, instance?: object): Promise<Component> {
    const known = this.components.get(definition);
    if (known && !instance) return known;
    const component = new Component(definition, instance ?? (await loadClass(definition)));
    // An instance that was handed in may be served twice, and never answers for its class's file.
    this.components.set(instance ? { ...definition } : definition, component);
    return component;
  }

  /** Wires every component, then constructs them. No proxy needs an instance, so references may form cycles. */
  async start(): Promise<void> {
    // The map grows as references bring in further components, and the loop follows.
    for (const component of this.components.values()) await this.wire(component);
    for (const [kind, tag] of [
      ['properties', '@property'],
      ['references', '@reference'],
    ] as const) {
      const names = this.fieldNames[kind];
      const stranger = Object.keys(this.options[kind] ?? {}).find((name) => !names.has(name));
      if (stranger !== undefined)
        throw usageError(`no component has the ${tag} "${stranger}"${suggest(stranger, names)}`);
    }
    for (const component of this.components.values()) component.start();
  }

  /** Waits for the one-way calls that are still at work, and for those that they make. */
  async drain(): Promise<void> {
    while (this.oneWayCalls.size > 0) await Promise.all(this.oneWayCalls);
  }

  localProxy(component: Component, options: CallOptions & ContractOptions = {}): ProxyMethods {
    const { validate, limits, logger = FALLBACK_LOGGER } = this.options;
    const client = localClient(component, this.handlerOptions, logger, options.integers === 'number');
    return createProxy('LocalProxy', client, { validate, limits, ...options, location: undefined });
  }

  private async wire(component: Component): Promise<void> {
    const { definition, injections, implementation } = component;
    const isUnset = ({ field }: InjectedField): boolean =>
      typeof implementation === 'function' || Reflect.get(implementation, field) === undefined;
    for (const property of definition.properties) {
      const value = this.propertyValue(definition, property);
      if (value !== undefined) injections.set(property.field, value);
      else if (!property.optional && isUnset(property)) {
        throw new ContractError(
          `the @property ${property.field} has no value; configure one, or give the field an initial value`,
          property.position,
        );
      }
    }
    for (const reference of definition.references.filter(isUnset)) {
      const proxy = await this.proxyFor(reference, component);
      if (proxy) injections.set(reference.field, proxy);
    }
  }

  private configured(kind: 'properties' | 'references', { className }: ComponentDefinition, field: string): unknown {
    const names = [`${className}.${field}`, field];
    for (const name of names) this.fieldNames[kind].add(name);
    return names.map((name) => getOwn(this.options[kind] ?? {}, name)).find((candidate) => candidate !== undefined);
  }

  private propertyValue(definition: ComponentDefinition, { field, builtIn, position }: PropertyDefinition): unknown {
    const value = this.configured('properties', definition, field);
    if (typeof value !== 'string' || builtIn === undefined) return value;
    return parseLiteral(
      simpleCodec(builtInType(builtIn)),
      { text: value, scope: DOCUMENT_SCOPE },
      { position },
      `the @property ${field}`,
    );
  }

  private async proxyFor(
    { field, binding, location, optional, position }: ReferenceDefinition,
    owner: Component,
  ): Promise<object | undefined> {
    if (!binding) {
      if (optional) return undefined;
      throw new ContractError(
        `nothing wires the @reference ${field}; add @binding.local file or @binding.soap file.wsdl`,
        position,
      );
    }
    const { kind, target } = binding;
    const settings = (this.configured('references', owner.definition, field) ?? {}) as CallOptions;
    checkOptions(settings, CALL_RULES, `references.${field}.`);
    if (kind === 'local')
      return this.localProxy(
        await this.add(typeof target === 'string' ? await this.files.one(target) : target),
        settings,
      );
    const { offline, catalog, integers, onWarning, limits, validate } = this.options;
    const load = (): Promise<ProxyMethods> =>
      remoteProxy(kind, target, {
        offline,
        catalog,
        integers,
        onWarning,
        limits,
        validate,
        location,
        ...withoutUndefined(settings),
      });
    if (typeof target !== 'string' || !isRemote(target)) return load();
    const { proxy, prepare } = deferProxy(target, load);
    owner.preparations.push(prepare);
    return proxy;
  }
}
