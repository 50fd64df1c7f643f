import type { Exposure } from '../../bindings/exposure.js';
import { bindingsOf, findBinding } from '../../bindings/registry.js';
import { uriOf } from '../../composite/environment.js';
import { loopbackPortOf, offersAt, placeOfUri } from '../../composite/exposures.js';
import { flagOf } from '../../composite/grammar.js';
import { type LoadedComposites, loadComposites } from '../../composite/load.js';
import { placeOf } from '../../composite/load-chain.js';
import {
  type ComponentNode,
  type Declaration,
  errorAt,
  type Level,
  memberOf,
  nameOf,
  nodesIn,
  type ServiceEnd,
} from '../../composite/model.js';
import { PropertyReader } from '../../composite/properties.js';
import { ServiceFinder } from '../../composite/services.js';
import { WireResolver } from '../../composite/wiring.js';
import { WsdlNames } from '../../composite/wsdl-names.js';
import type { PropertyDefinition } from '../../contract/component.js';
import { convertSettings } from '../../contract/configured-value.js';
import { type SourcePosition, usageError } from '../../support/errors.js';
import { isRemote } from '../../support/locations.js';
import { isObject } from '../../support/objects.js';
import type { Component } from '../component.js';
import type { Domain } from '../domain.js';
import type { ComponentExposure } from './references.js';
import { ReferenceBuilder } from './references.js';
import { ScriptComponent } from './scripts.js';

/** One composite may implement several components, and one script may be promoted under several names. */
const keyOf = ({ script, declarations }: ServiceEnd): string =>
  [script.path, declarations.length, ...declarations.map(nameOf)].join(' ');

/** The components of some composites, added to a domain and wired. The domain starts them. */
export class Assembly {
  readonly exposures: ComponentExposure[] = [];
  /** The ports in the services' loopback `uri`s. */
  readonly statedPorts: { readonly port: number; readonly position: SourcePosition }[] = [];
  readonly wsdls: WsdlNames;
  readonly wires: WireResolver;
  private readonly scripts = new Map<ComponentNode, ScriptComponent>();
  private readonly built = new Map<string, Component>();
  private readonly services = new ServiceFinder((node) => this.scriptOf(node).aliases);
  private readonly properties: PropertyReader;

  private constructor(
    readonly domain: Domain,
    private readonly loaded: LoadedComposites,
  ) {
    this.wsdls = new WsdlNames(domain.options);
    this.properties = new PropertyReader(domain.properties);
    const fieldsOf = (node: ComponentNode): string[] =>
      this.scriptOf(node).definition.references.map(({ field }) => field);
    this.wires = new WireResolver(this.services, fieldsOf, domain.fakes);
  }

  /** @param paths Absolute: composites' files, and contributions' folders. */
  static async load(paths: readonly string[], domain: Domain): Promise<Assembly> {
    const assembly = new Assembly(domain, await loadComposites(paths, bindingsOf(domain.options)));
    await assembly.build();
    return assembly;
  }

  get componentNames(): string[] {
    return nodesIn(this.loaded.top).map(({ path }) => path);
  }

  serviceAt(end: ServiceEnd): Promise<Component> {
    return this.scriptOf(end.script).service(end);
  }

  /** @param name As a target is written, or with the components around it first, as in `Shop/Cart/Service`. */
  serviceNamed(name: string): Component {
    let level = this.loaded.top;
    const steps = name.split('/');
    for (;;) {
      const inner = level.components.get(steps[0] ?? '')?.inner?.level;
      if (!inner?.components.has(steps[1] ?? '') || (steps.length === 2 && inner.services.has(steps[1] ?? ''))) break;
      level = inner;
      steps.shift();
    }
    return this.built.get(keyOf(this.services.find(level, steps.join('/'), usageError))) as Component;
  }

  private scriptOf(node: ComponentNode): ScriptComponent {
    return this.scripts.get(node) as ScriptComponent;
  }

  private async build(): Promise<void> {
    const { top } = this.loaded;
    const nodes = nodesIn(top);
    const levels = [top, ...nodes.flatMap(({ inner }) => inner?.level ?? [])];
    for (const node of nodes.filter(({ inner }) => !inner)) {
      this.scripts.set(node, new ScriptComponent(node, this.domain, this.wsdls));
      await this.scriptOf(node).read(promotersOf(node));
    }
    for (const level of levels) this.wires.check(level);
    for (const node of nodes) await this.checkProperties(node);
    for (const property of this.loaded.properties)
      await this.properties.ofComposite(property, undefined, { checkOnly: true });
    const ends = levels.flatMap((level) => [
      ...this.services.allAt(level).map(({ end }) => end),
      ...[...level.services.values()].map((service) => this.services.promotedBy(service, level)),
    ]);

    // No code of the user's runs until all that can be checked without it has been.
    for (const [node, script] of this.scripts) await script.load(this.fakeFor(node));
    for (const end of ends) this.built.set(keyOf(end), await this.serviceAt(end));
    await this.expose(top);
    for (const script of this.scripts.values()) {
      const { properties, references } = script.instances.definition;
      for (const property of properties) await script.node.chain.follow(() => this.injectProperty(script, property));
      for (const reference of references) await new ReferenceBuilder(this, script, reference).inject();
    }
  }

  /** The fake of a composite's component answers for all that are inside it. */
  private fakeFor(node: ComponentNode | undefined): object | undefined {
    if (!node) return undefined;
    const outer = this.fakeFor(node.level.owner);
    return (this.domain.fakes.get(node.path) as object | undefined) ?? outer;
  }

  private async checkProperties(node: ComponentNode): Promise<void> {
    const declared = node.inner?.properties;
    const fields = declared
      ? [...declared.keys()]
      : this.scriptOf(node).definition.properties.map(({ field }) => field);
    this.properties.check(node, fields);
    if (this.fakeFor(node)) return;
    for (const property of declared?.values() ?? [])
      await this.properties.ofComposite(property, node, { checkOnly: true });
  }

  private async injectProperty(
    { node, instances }: ScriptComponent,
    { field, shape, optional }: PropertyDefinition,
  ): Promise<void> {
    if (this.domain.configuredValue(instances, field) !== undefined) return;
    const place = memberOf(node, 'property', field) ?? node;
    const what = `the property ${field} of ${node.path}`;
    const many = flagOf(place.element, 'many');
    if (many && shape.kind !== 'array' && shape.kind !== 'any' && shape.kind !== 'union')
      throw errorAt(place, `${what} has many values, so its field must be an array`);
    const supplied = await this.properties.ofComponent(node, field);
    if (!supplied) {
      if (optional && !flagOf(place.element, 'mustSupply')) return;
      throw errorAt(
        place,
        `${what} has no value; give it one with <property name="${field}">, or give the field an initial value`,
      );
    }
    if ('value' in supplied) {
      instances.injections.set(field, () => supplied.value);
      return;
    }
    const stated = shape.kind === 'any' ? (supplied.shape ?? shape) : shape;
    const target =
      many && shape.kind === 'any' && stated.kind !== 'array' ? ({ kind: 'array', item: stated } as const) : stated;
    const convert = (): unknown => convertSettings(supplied.settings, target, what);
    const value = convert();
    // Each instance of a stateless component gets an object of its own.
    instances.injections.set(field, isObject(value) ? convert : () => value);
  }

  private async expose(top: Level): Promise<void> {
    const spare: ComponentExposure[] = [];
    const conflictOf = ({ path, binding, target }: Exposure): Exposure | undefined =>
      this.exposures.find((other) => other.path === path && (other.binding === binding || other.target !== target));
    for (const { binding, kind, end, defaultPaths } of offersAt(top, this.services)) {
      const target = await this.scriptOf(end.script).service(end, binding);
      const { address } = (await this.wsdls.ofBinding(binding))?.port ?? {};
      const addressPath = address && isRemote(address) && URL.canParse(address) ? new URL(address).pathname : undefined;
      const uri = binding.chain.run(() => uriOf(binding.element)) ?? addressPath;
      const port =
        uri !== undefined && binding.element.attribute('uri') !== undefined ? loopbackPortOf(uri) : undefined;
      if (port !== undefined) this.statedPorts.push({ port, position: binding.element.position });
      const places = uri === undefined ? defaultPaths.map((path) => ({ path })) : [placeOfUri(uri, binding)];
      const all = places.map((place) => ({
        target,
        binding: findBinding(kind, this.domain.options),
        position: binding.element.position,
        ...place,
      }));
      const [exposure, ...others] = all as [ComponentExposure, ...ComponentExposure[]];
      const existing = conflictOf(exposure);
      if (existing && existing.target !== target) {
        const other = `${existing.target.name} (${placeOf(existing)})`;
        throw errorAt(binding, `${other} is already served at ${exposure.path}; give one of them a uri of its own`);
      }
      if (!existing) this.exposures.push(exposure);
      spare.push(...others);
    }
    for (const exposure of spare) if (!conflictOf(exposure)) this.exposures.push(exposure);
  }
}

/** The services further out that may lead to a script. It is not read yet, so its services are not told apart. */
function promotersOf(node: ComponentNode, serviceName?: string): Declaration[] {
  const { level } = node;
  return [...level.services].flatMap(([name, service]) => {
    const [component, promoted = serviceName] = service.element.required('promote').split('/');
    if (level.components.get(component ?? '') !== node || promoted !== (serviceName ?? promoted)) return [];
    const outer = level.owner && memberOf(level.owner, 'service', name);
    return [service, ...(outer ? [outer] : []), ...(level.owner ? promotersOf(level.owner, name) : [])];
  });
}
