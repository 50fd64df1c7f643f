import { localClient } from '../bindings/local/client.js';
import { CALL_RULES, type CallOptions, createProxy, type ProxyMethods } from '../bindings/proxy.js';
import type { HandlerOptions } from '../bindings/wire.js';
import type {
  BindingKind,
  ComponentDefinition,
  InjectedField,
  PropertyDefinition,
  ReferenceDefinition,
} from '../contract/component.js';
import { convertSettings } from '../contract/configured-value.js';
import type { Contract } from '../contract/model.js';
import type { ContractOptions } from '../data/loading.js';
import { ContractError, usageError } from '../support/errors.js';
import { KeyedOption } from '../support/keyed-option.js';
import type { Limits } from '../support/limits.js';
import { FALLBACK_LOGGER, type Logger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import { checkOptions, resolveLimits, withoutUndefined } from '../support/options.js';
import { isRemote } from '../transport/fetcher.js';
import { Component } from './component.js';
import { ComponentFiles } from './component-files.js';
import { deferProxy } from './deferred-proxy.js';
import { Instances } from './instances.js';
import { Lifecycle } from './lifecycle.js';
import { loadClass } from './load-class.js';
import { remoteProxy } from './remote-proxy.js';

export interface DomainOptions extends ContractOptions {
  /** Values for `@property` fields, by `field`, `ClassName.field` or a composite's `Component.field`. */
  readonly properties?: Readonly<Fields> | undefined;
  /** Call options for `@reference` fields, such as `location` and `security`, by the same kinds of name. */
  readonly references?: Readonly<Record<string, CallOptions>> | undefined;
  readonly validate?: boolean | undefined;
  readonly limits?: Partial<Limits> | undefined;
  readonly logger?: Logger | undefined;
}

export interface Fakes {
  /** Objects that stand in for references, by `Component.field` or `Component/field`, or for whole components of a composite. */
  readonly fakes?: Readonly<Record<string, object>> | undefined;
}

const keysOf = ({ name, definition }: Instances, field: string): string[] => [
  `${name}.${field}`,
  `${name}/${field}`,
  `${definition.className}.${field}`,
  field,
];

/**
 * Components that run together. A class has one `Component` here, however many annotations lead to it, and a further
 * one for each use in a composite.
 */
export class Domain {
  readonly files: ComponentFiles;
  readonly handlerOptions: HandlerOptions;
  readonly lifecycle: Lifecycle;
  readonly properties: KeyedOption;
  readonly fakes: KeyedOption;
  private readonly references: KeyedOption;
  private readonly byClass = new Map<ComponentDefinition, Component>();
  private readonly members: Instances[] = [];

  constructor(readonly options: DomainOptions & Fakes) {
    this.files = new ComponentFiles(options);
    this.lifecycle = new Lifecycle(options.logger ?? FALLBACK_LOGGER);
    this.properties = new KeyedOption(options.properties, 'no component has the @property');
    this.references = new KeyedOption(options.references, 'no component has the @reference');
    this.fakes = new KeyedOption(options.fakes, 'no component or reference is there for the fake');
    const { track } = this.lifecycle;
    this.handlerOptions = { validate: options.validate ?? true, limits: resolveLimits(options.limits), track };
  }

  /** @param instance One that the application has built; without it, the class is loaded from its file. */
  async add(definition: ComponentDefinition, instance?: object): Promise<Component> {
    const known = this.byClass.get(definition);
    if (known && !instance) return known;
    const component = new Component(definition, await this.addNamed(definition.className, definition, instance));
    // An instance that was handed in may be served twice, and never answers for its class's file.
    if (!instance) this.byClass.set(definition, component);
    return component;
  }

  /** A use of a class that no annotation leads to. Annotations and options fill the fields that its caller does not. */
  async addNamed(name: string, definition: ComponentDefinition, instance?: object): Promise<Instances> {
    const member = new Instances(name, definition, instance ?? (await loadClass(definition)));
    this.members.push(member);
    return member;
  }

  /** Wires every component, then starts them. No proxy needs an instance, so references may form cycles. */
  async start(): Promise<void> {
    // The list grows as references bring in further components, and the loop follows.
    for (const member of this.members) await this.wire(member).catch((error) => Promise.reject(member.explain(error)));
    for (const option of [this.properties, this.references, this.fakes]) option.refuseStrangers();
    await this.lifecycle.start(this.members);
  }

  /** Waits for the one-way calls that are still at work, and then runs the `@destroy` methods. */
  stop(): Promise<void> {
    return this.lifecycle.stop();
  }

  /** For the steps after the start: what has been started must not be left behind by a server that never runs. */
  async stopIfFails<Result>(work: PromiseLike<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      await this.stop().catch(() => {});
      throw error;
    }
  }

  localProxy(component: Component, options: CallOptions & ContractOptions = {}): ProxyMethods {
    const { validate, limits, logger = FALLBACK_LOGGER } = this.options;
    const client = localClient(component, this.handlerOptions, logger, options.integers === 'number');
    return createProxy('LocalProxy', client, { validate, limits, ...options, location: undefined });
  }

  remoteProxy(
    kind: BindingKind,
    target: string | Contract,
    settings: Parameters<typeof remoteProxy>[2],
  ): Promise<ProxyMethods> {
    const { offline, catalog, integers, onWarning, limits, validate } = this.options;
    const shared = { offline, catalog, integers, onWarning, limits, validate };
    return remoteProxy(kind, target, { ...shared, ...withoutUndefined(settings) });
  }

  /** What the option `properties` gives a field. */
  configuredValue(member: Instances, field: string): unknown {
    return this.properties.get(...keysOf(member, field));
  }

  /** What the option `references` gives a field. */
  callOptions(member: Instances, field: string): CallOptions {
    const settings = this.references.get(...keysOf(member, field)) ?? {};
    if (Object.entries(settings).some(([key, value]) => typeof value === 'function' && !(key in CALL_RULES)))
      throw usageError(`references.${field} takes call options; a fake goes in startDomain's option "fakes"`);
    checkOptions(settings, CALL_RULES, `references.${field}.`);
    return withoutUndefined(settings);
  }

  private async wire(member: Instances): Promise<void> {
    const { definition, injections, implementation } = member;
    const isOpen = ({ field }: InjectedField): boolean => !injections.has(field);
    const isUnset = ({ field }: InjectedField): boolean =>
      typeof implementation === 'function' || Reflect.get(implementation, field) === undefined;
    for (const property of definition.properties.filter(isOpen)) {
      const value = this.propertyValue(member, property);
      if (value !== undefined) injections.set(property.field, () => value);
      else if (!property.optional && isUnset(property)) {
        throw new ContractError(
          `the @property ${property.field} has no value; configure one, or give the field an initial value`,
          property.position,
        );
      }
    }
    for (const reference of definition.references.filter(isOpen).filter(isUnset)) {
      const fake = this.fakes.get(`${member.name}.${reference.field}`, `${member.name}/${reference.field}`);
      const proxy = fake ?? (await this.proxyFor(reference, member));
      if (proxy) injections.set(reference.field, () => (reference.type?.many ? [proxy].flat() : proxy));
    }
  }

  private propertyValue(member: Instances, { field, shape, position }: PropertyDefinition): unknown {
    const text = this.configuredValue(member, field);
    if (typeof text !== 'string') return text;
    return convertSettings([{ text, parts: [], position }], shape, `the @property ${field}`);
  }

  private async proxyFor(
    { field, binding, location, optional, position }: ReferenceDefinition,
    owner: Instances,
  ): Promise<object | undefined> {
    if (!binding) {
      if (optional) return undefined;
      throw new ContractError(
        `nothing wires the @reference ${field}; add @binding.local file or @binding.soap file.wsdl`,
        position,
      );
    }
    const { kind, target } = binding;
    const settings = this.callOptions(owner, field);
    if (kind === 'local') {
      const component = await this.add(typeof target === 'string' ? await this.files.one(target) : target);
      owner.dependencies.add(component.instances);
      return this.localProxy(component, settings);
    }
    const load = (): Promise<ProxyMethods> => this.remoteProxy(kind, target, { location, ...settings });
    if (typeof target !== 'string' || !isRemote(target)) return load();
    const { proxy, prepare } = deferProxy(target, load);
    owner.preparations.push(prepare);
    return proxy;
  }
}
