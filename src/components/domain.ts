import { CALL_RULES, type CallOptions } from '../bindings/call-options.js';
import type { InvokerOptions, UnknownProperties } from '../bindings/invoker.js';
import { Invoker } from '../bindings/invoker.js';
import { localCaller } from '../bindings/local/caller.js';
import { type BindingOptions, findBinding } from '../bindings/registry.js';
import { deferProxy } from '../client/deferred-proxy.js';
import { createProxy, type ProxyMethods } from '../client/proxy.js';
import type { RemoteOptions } from '../client/remote-proxy.js';
import { remoteProxy } from '../client/remote-proxy.js';
import type {
  BindingKind,
  ComponentDefinition,
  InjectedField,
  PropertyDefinition,
  ReferenceDefinition,
} from '../contract/component.js';
import { convertSettings } from '../contract/configured-value.js';
import type { ContractOptions } from '../contract/loading.js';
import type { Contract } from '../contract/model.js';
import type { BinaryForm } from '../data/as-blobs.js';
import type { OpenContent } from '../data/open/expand.js';
import type { Prefixes } from '../envelope/prefixes.js';
import { ContractError, usageError } from '../support/errors.js';
import { KeyedOption } from '../support/keyed-option.js';
import type { Limits } from '../support/limits.js';
import { isComponentPath, isRemote } from '../support/locations.js';
import type { Logger } from '../support/logger.js';
import { safeLogger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import { checkOptions, resolveLimits, withoutUndefined } from '../support/options.js';
import { Component } from './component.js';
import { ComponentFiles } from './component-files.js';
import { loadDecimalClasses } from './decimal-classes.js';
import { Instances } from './instances.js';
import { Lifecycle } from './lifecycle.js';
import { loadClass } from './load-class.js';
import { proxyToServed } from './served-proxy.js';

export interface DomainOptions extends ContractOptions {
  /** Values for `@property` fields, by `field`, `ClassName.field` or a composite's `Component.field`. */
  readonly properties?: Readonly<Fields> | undefined;
  /** Call options for `@reference` fields, such as `location` and `security`, by the same kinds of name. */
  readonly references?: Readonly<Record<string, CallOptions>> | undefined;
  readonly validate?: boolean | undefined;
  /**
   * What becomes of a result's properties that its type does not declare. The default is `'drop'` for a type from
   * TypeScript, and `'refuse'` for one from a schema.
   */
  readonly unknownProperties?: UnknownProperties | undefined;
  /** The prefixes that SOAP replies have, such as `{ soapenv: uri, '': uri }`. By default `soap` or `env`, and `ns1` and so on. */
  readonly prefixes?: Prefixes | undefined;
  /** With `'objects'`, content that has no schema arrives as properties. The default is `'xml'`: text under `$any`. */
  readonly openContent?: OpenContent | undefined;
  /** With `'blob'`, methods get binary values as Blobs, and large MIME parts wait in a temporary file. The default is `'bytes'`. */
  readonly binary?: BinaryForm | undefined;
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
  readonly invokerOptions: InvokerOptions;
  readonly lifecycle: Lifecycle;
  readonly properties: KeyedOption;
  readonly fakes: KeyedOption;
  private readonly references: KeyedOption;
  private readonly byClass = new Map<ComponentDefinition, Component>();
  private readonly members: Instances[] = [];

  constructor(readonly options: DomainOptions & Fakes & BindingOptions) {
    this.files = new ComponentFiles(options);
    this.lifecycle = new Lifecycle(safeLogger(options.logger));
    this.properties = new KeyedOption(options.properties, 'no component has the @property');
    this.references = new KeyedOption(options.references, 'no component has the @reference');
    this.fakes = new KeyedOption(options.fakes, 'no component or reference is there for the fake');
    const { track } = this.lifecycle;
    this.invokerOptions = {
      validate: options.validate ?? true,
      limits: resolveLimits(options.limits),
      unknownProperties: options.unknownProperties,
      prefixes: options.prefixes,
      openContent: options.openContent,
      binary: options.binary,
      track,
      stopping: this.lifecycle.stopSignal,
    };
  }

  /** @param instance One that the application has built; without it, the class is loaded from its file. */
  async add(definition: ComponentDefinition, instance?: object): Promise<Component> {
    const known = this.byClass.get(definition);
    if (known && !instance) return known;
    const component = new Component(definition, await this.addNamed(definition.className, definition, instance));
    // A reference to the class's file must not lead to an instance that the application has built.
    if (!instance) this.byClass.set(definition, component);
    return component;
  }

  /** Adds a class under a name of its own. Fields that the caller does not inject are filled from tags and options at start. */
  async addNamed(name: string, definition: ComponentDefinition, instance?: object): Promise<Instances> {
    await loadDecimalClasses(definition);
    const member = new Instances(name, definition, instance ?? (await loadClass(definition)));
    this.members.push(member);
    return member;
  }

  /** Wires every component, then starts them. No proxy needs an instance, so references may form cycles. */
  async start(): Promise<void> {
    // The list grows as references bring in further components, and the loop follows.
    for (const member of this.members) await this.wire(member).catch((error) => Promise.reject(member.explain(error)));
    for (const option of [this.properties, this.references, this.fakes]) option.rejectUnknownKeys();
    await this.lifecycle.start(this.members);
  }

  /** Waits for the one-way calls that are still at work, and then runs the `@destroy` methods. */
  stop(): Promise<void> {
    return this.lifecycle.stop();
  }

  /** Awaits a later step of a server's start. If that fails, the components are stopped. */
  async stopIfFails<Result>(work: PromiseLike<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      await this.stop().catch(() => {});
      throw error;
    }
  }

  localProxy(component: Component, options: CallOptions & ContractOptions = {}): ProxyMethods {
    const { validate, limits, logger } = this.options;
    const invoker = new Invoker(component, this.invokerOptions);
    const caller = localCaller(invoker, { log: safeLogger(logger), integers: options.integers });
    return createProxy('LocalProxy', caller, { validate, limits, ...options, location: undefined });
  }

  remoteProxy(kind: BindingKind, target: string | Contract, settings: RemoteOptions): Promise<ProxyMethods> {
    const { offline, catalog, schemas, integers, onWarning, limits, validate, bindings } = this.options;
    const options = {
      offline,
      catalog,
      schemas,
      integers,
      onWarning,
      limits,
      validate,
      bindings,
      ...withoutUndefined(settings),
    };
    const binding = findBinding(kind, options);
    return typeof target === 'string' && isComponentPath(target)
      ? proxyToServed(binding, target, options)
      : remoteProxy(binding, target, options);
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
    const isComponent = typeof target !== 'string' && 'className' in target;
    if (kind === 'local' || isComponent) {
      const component = await this.add(isComponent ? target : await this.files.one(target as string));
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
