import type { CallOptions } from '../../bindings/call-options.js';
import type { Exposure } from '../../bindings/exposure.js';
import { findBinding } from '../../bindings/registry.js';
import { deferProxy } from '../../client/deferred-proxy.js';
import type { ProxyMethods } from '../../client/proxy.js';
import { contractUrl, withoutDescription } from '../../client/remote-proxy.js';
import { uriOf } from '../../composite/environment.js';
import { bindingKindOf, placeOfUri } from '../../composite/exposures.js';
import { partsOf } from '../../composite/grammar.js';
import { methodsOf } from '../../composite/interfaces.js';
import { asMethodName, mismatchOf } from '../../composite/mismatch.js';
import { type Declaration, errorAt, memberOf, type ServiceEnd, within } from '../../composite/model.js';
import type { WireResolver } from '../../composite/wiring.js';
import { multiplicityOf, type Target } from '../../composite/wiring.js';
import type { NamedPort, WsdlNames } from '../../composite/wsdl-names.js';
import type { BindingKind, ReferenceDefinition } from '../../contract/component.js';
import type { Contract, Port } from '../../contract/model.js';
import { qualifiedPortName, selectPort } from '../../contract/ports.js';
import { isComponentPath, isRemote } from '../../support/locations.js';
import { plural, quote, suggest } from '../../support/wording.js';
import { displayUrl } from '../../transport/message.js';
import { loadWsdl } from '../../wsdl/load.js';
import type { Component } from '../component.js';
import type { Domain } from '../domain.js';
import { matchMethods } from '../match-methods.js';

import type { ScriptComponent } from './scripts.js';

export interface ComponentExposure extends Exposure {
  readonly target: Component;
}

/** What wiring a reference needs of its assembly. */
export interface Surroundings {
  readonly domain: Domain;
  readonly exposures: readonly ComponentExposure[];
  readonly wires: WireResolver;
  readonly wsdls: WsdlNames;
  serviceAt(end: ServiceEnd): Promise<Component>;
}

interface Offered {
  readonly contract: Contract;
  readonly port: Port;
}

/** A class implements the operation `GetRate` as `getRate`, and a field of that class's type calls it so. */
function withMethodNames(proxy: ProxyMethods): ProxyMethods {
  const aliases = Object.entries(proxy).filter(
    ([name]) => !(asMethodName(name) in proxy) && asMethodName(name) !== 'then',
  );
  if (aliases.length === 0) return proxy;
  const { $with } = proxy;
  for (const [name, value] of aliases) Object.defineProperty(proxy, asMethodName(name), { value });
  return Object.defineProperty(proxy, '$with', { value: (options: CallOptions) => withMethodNames($with(options)) });
}

/** Wires one `@reference` field of a composite's component. */
export class ReferenceBuilder {
  private readonly name: string;
  private readonly settings: CallOptions;
  /** Its `<reference>`, or else its component. */
  private readonly place: Declaration;

  constructor(
    private readonly assembly: Surroundings,
    private readonly script: ScriptComponent,
    private readonly reference: ReferenceDefinition,
  ) {
    this.name = `${script.node.path}/${reference.field}`;
    this.settings = assembly.domain.callOptions(script.instances, reference.field);
    this.place = memberOf(script.node, 'reference', reference.field) ?? script.node;
  }

  async inject(): Promise<void> {
    const { name, place, script } = this;
    const { field, type, binding, optional } = this.reference;
    const stated = multiplicityOf(place);
    if (stated?.many && type?.many === false)
      throw errorAt(place, `the reference ${name} has many targets, so its field must be an array`);
    const many = type?.many ?? stated?.many ?? false;
    const choose = binding ? undefined : this.suitable.bind(this);
    const { targets, declarations } = await this.assembly.wires.wiringOf(script.node, field, { many, choose });
    const [first, second] = targets;
    if (second && !many)
      throw errorAt(
        second.by,
        `the reference ${name} has ${plural(targets.length, 'target')}; keep one, or make its field an array`,
      );
    const wanted = await this.interfacesIn(declarations);
    const proxies: unknown[] = [];
    for (const target of first ? targets : this.bareBindings(declarations))
      proxies.push(await target.by.chain.follow(() => this.connect(target, wanted, declarations)));

    const { injections } = script.instances;
    if (proxies.length > 0) injections.set(field, () => (many ? [...proxies] : proxies[0]));
    else if (binding) return;
    else if (
      optional ||
      (declarations.some((each) => multiplicityOf(each)?.required === false) && type?.many !== false)
    )
      injections.set(field, (initial) => initial ?? (many ? [] : initial));
    else {
      const fix = many ? 'multiplicity="0..n"' : 'its field a ?';
      throw errorAt(
        place,
        `nothing wires the reference ${name}; give it a target or a binding with a uri, or if it is optional, give ${many ? 'it ' : ''}${fix}`,
      );
    }
  }

  /** With no target at all, a binding that has no `uri` means the address in the WSDL. */
  private bareBindings(declarations: readonly Declaration[]): Target[] {
    const remoteIn = (holder: Declaration): Declaration | undefined =>
      partsOf(holder.element, 'binding.')
        .map((element) => within(holder, element))
        .find(bindingKindOf);
    const by = declarations.map(remoteIn).findLast(Boolean);
    return by ? [{ kind: 'address', by }] : [];
  }

  private async interfacesIn(declarations: readonly Declaration[]): Promise<NamedPort[]> {
    const ports: NamedPort[] = [];
    for (const declaration of declarations) {
      const named = await this.assembly.wsdls.interfaceOf(declaration);
      if (named) ports.push(named);
    }
    return ports;
  }

  private isOwnClass({ definition }: Component): boolean {
    const named = this.reference.type?.class;
    return named?.name === definition.className && named.file === definition.position.file.replaceAll('\\', '/');
  }

  private mismatch({ contract, port }: Offered, wanted: readonly NamedPort[], isOwnClass = false): string | undefined {
    const { type } = this.reference;
    const style = this.settings.parameterStyle;
    const offered = methodsOf(contract, port, style);
    const declared = type?.methods ?? [];
    // A class may have public methods that its WSDL leaves out.
    const shared = declared.filter(({ name }) =>
      offered.some((other) => asMethodName(other.name) === asMethodName(name)),
    );
    const methods = type?.class && contract.origin.kind === 'wsdl' && shared.length > 0 ? shared : declared;
    const problems = wanted.map((named) => mismatchOf(methodsOf(named.contract, named.port, style), offered));
    return problems.find(Boolean) ?? (isOwnClass ? undefined : mismatchOf(methods, offered));
  }

  private checkInterface(by: Declaration, target: string, problem: string | undefined): void {
    if (problem)
      throw errorAt(by, `the interface of the reference ${this.name} does not match that of ${target}: ${problem}`);
  }

  /** For autowire: the services of the very class or interface that the field names, or else all that fit. */
  private async suitable(ends: ServiceEnd[], declarations: readonly Declaration[]): Promise<ServiceEnd[]> {
    const wanted = await this.interfacesIn(declarations);
    if (wanted.length === 0 && !this.reference.type?.methods.length)
      throw errorAt(this.place, `autowire needs the interface of ${this.name}; give its field a type with methods`);
    const fitting: { end: ServiceEnd; isOwnClass: boolean }[] = [];
    for (const end of ends) {
      const service = await this.assembly.serviceAt(end);
      const isOwnClass = this.isOwnClass(service);
      if (!this.mismatch(service, wanted, isOwnClass)) fitting.push({ end, isOwnClass });
    }
    const exact = this.reference.type?.many ? [] : fitting.filter(({ isOwnClass }) => isOwnClass);
    return (exact.length > 0 ? exact : fitting).map(({ end }) => end);
  }

  private async connect(
    target: Target,
    wanted: readonly NamedPort[],
    declarations: readonly Declaration[],
  ): Promise<unknown> {
    if (target.kind === 'fake') return target.fake;
    const { by } = target;
    if (target.kind === 'service') {
      const service = await this.assembly.serviceAt(target.end);
      const bindings = declarations.includes(by) ? partsOf(by.element, 'binding.') : [];
      const kinds = this.assembly.exposures
        .filter((each) => each.target.instances === service.instances)
        .map(({ binding }) => binding.kind);
      if (
        bindings.length > 0 &&
        !bindings.map((element) => bindingKindOf(within(by, element))).some((kind) => !kind || kinds.includes(kind))
      )
        throw errorAt(
          by,
          `the reference ${this.name} asks for <${bindings[0]?.name}>, which ${target.name} does not have`,
        );
      return this.local(service, target.name, by, wanted);
    }
    const kind = bindingKindOf(by) as BindingKind;
    const named = (await this.assembly.wsdls.ofBinding(by)) ?? wanted.at(-1);
    const uri = uriOf(by.element);
    if (uri !== undefined && !/^[a-z][\w+.-]*:/i.test(uri))
      return this.local(this.servedAt(uri, kind, by), uri, by, wanted);
    const address = uri ?? this.settings.location ?? named?.port.address;
    if (address === undefined)
      throw errorAt(by, `nothing gives the reference ${this.name} an address; give <${by.element.name}> a uri`);
    if (!isRemote(address) || !URL.canParse(address))
      throw errorAt(
        by,
        `the address of a reference is an http or https URL or a path on this server, not ${quote(address)}`,
      );
    return this.remote(kind, withoutDescription(address, this.assembly.domain.options), by, named, wanted);
  }

  private servedAt(uri: string, kind: BindingKind, by: Declaration): Component {
    const { path } = placeOfUri(uri, by);
    const served = this.assembly.exposures.filter((exposure) => exposure.binding.kind === kind);
    const found = served.find((exposure) => exposure.path === path);
    if (found) return found.target;
    throw errorAt(
      by,
      `no service has a <${by.element.name}> at ${path}${suggest(
        path,
        served.map((each) => each.path),
      )}`,
    );
  }

  private local(service: Component, name: string, by: Declaration, wanted: readonly NamedPort[]): ProxyMethods {
    this.checkInterface(by, name, this.mismatch(service, wanted, this.isOwnClass(service)));
    this.script.instances.dependencies.add(service.instances);
    return withMethodNames(this.assembly.domain.localProxy(service, this.settings));
  }

  /** The contract that the class itself has for the field: that of its binding tag, or of the service that its type names. */
  private async declaredContract(): Promise<(Offered & { readonly isOwnClass: boolean }) | undefined> {
    const { binding, type } = this.reference;
    const { files, options } = this.assembly.domain;
    const tagged = typeof binding?.target === 'string' && !isRemote(binding.target) ? binding.target : undefined;
    const typed = type?.class?.isService ? `${type.class.file}#${type.class.name}` : undefined;
    const source = tagged ?? typed;
    if (source === undefined) return undefined;
    if (!isComponentPath(source)) {
      const contract = await loadWsdl(source, options);
      return { contract, port: selectPort(contract), isOwnClass: false };
    }
    // A class whose own composite gives it a WSDL may have no contract without that.
    const definition = await files.one(source).catch((error: unknown) => (tagged ? Promise.reject(error) : undefined));
    if (!definition) return undefined;
    return { contract: definition.contract, port: matchMethods(definition).port, isOwnClass: source === typed };
  }

  private async remote(
    kind: BindingKind,
    address: string,
    by: Declaration,
    named: NamedPort | undefined,
    wanted: readonly NamedPort[],
  ): Promise<object> {
    const { domain } = this.assembly;
    const [wireFormat] = partsOf(by.element, 'wireFormat.');
    const format = wireFormat && (wireFormat.name === 'wireFormat.xml' ? 'xml' : 'json');
    const settings = { location: address, format, ...this.settings } as const;
    const connect = async ({ contract, port }: Offered, isOwnClass = false): Promise<ProxyMethods> => {
      const others = wanted.filter((other) => other.port !== port);
      this.checkInterface(by, displayUrl(settings.location), this.mismatch({ contract, port }, others, isOwnClass));

      return withMethodNames(
        await domain.remoteProxy(kind, contract, { ...settings, port: qualifiedPortName(contract, port) }),
      );
    };
    if (named) return connect(named);
    const declared = await this.declaredContract();
    if (declared) return connect(declared, declared.isOwnClass);

    const url = contractUrl(settings.location, findBinding(kind, domain.options));
    const { proxy, prepare } = deferProxy(url, async () => {
      const contract = await loadWsdl(url, { ...domain.options, ...settings });
      const served = contract.services
        .flatMap(({ ports }) => ports)
        .find((port) => port.address === settings.location && port.soapVersion === '1.1');
      return connect({ contract, port: served ?? selectPort(contract) });
    });
    this.script.instances.preparations.push(prepare);
    return proxy;
  }
}
