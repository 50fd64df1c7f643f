import { uriOf } from '../../composite/environment.js';
import { loopbackPortOf, offersAt, placeOfUri } from '../../composite/exposures.js';
import { flagOf } from '../../composite/grammar.js';
import { type LoadedComposites, loadComposites } from '../../composite/load.js';
import {
  type ComponentNode,
  type Declaration,
  type Level,
  memberOf,
  nameOf,
  nodesIn,
  refusal,
  type ServiceEnd,
} from '../../composite/model.js';
import { PropertyReader } from '../../composite/properties.js';
import { ServiceFinder } from '../../composite/services.js';
import { placeOf } from '../../composite/trail.js';
import { Wirer } from '../../composite/wiring.js';
import { WsdlNames } from '../../composite/wsdl-names.js';
import type { PropertyDefinition } from '../../contract/component.js';
import { convertSettings } from '../../contract/configured-value.js';
import { type SourcePosition, usageError } from '../../support/errors.js';
import { isObject } from '../../support/objects.js';
import { isRemote } from '../../transport/fetcher.js';
import type { Component } from '../component.js';
import type { Domain } from '../domain.js';
import type { Exposure } from '../endpoint.js';
import { ReferenceBuilder } from './references.js';
import { Script } from './scripts.js';

export interface ComponentExposure extends Exposure {
  readonly target: Component;
}

/** One composite may implement several components, and one script may be promoted under several names. */
const keyOf = ({ script, declarations }: ServiceEnd): string =>
  [script.path, declarations.length, ...declarations.map(nameOf)].join(' ');

/** The components of some composites, added to a domain and wired. The domain starts them. */
export class Assembly {
  readonly exposures: ComponentExposure[] = [];
  /** The ports in the services' loopback `uri`s. */
  readonly statedPorts: { readonly port: number; readonly position: SourcePosition }[] = [];
  readonly wsdls: WsdlNames;
  readonly wirer: Wirer;
  private readonly scripts = new Map<ComponentNode, Script>();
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
    this.wirer = new Wirer(this.services, fieldsOf, domain.fakes);
  }

  /** @param paths Absolute: composites' files, and contributions' folders. */
  static async load(paths: readonly string[], domain: Domain): Promise<Assembly> {
    const assembly = new Assembly(domain, await loadComposites(paths));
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

  private scriptOf(node: ComponentNode): Script {
    return this.scripts.get(node) as Script;
  }

  private async build(): Promise<void> {
    const { top } = this.loaded;
    const nodes = nodesIn(top);
    const levels = [top, ...nodes.flatMap(({ inner }) => inner?.level ?? [])];
    for (const node of nodes.filter(({ inner }) => !inner)) {
      this.scripts.set(node, new Script(node, this.domain, this.wsdls));
      await this.scriptOf(node).read(promotersOf(node));
    }
    for (const level of levels) this.wirer.check(level);
    for (const node of nodes) await this.checkProperties(node);
    for (const property of this.loaded.properties) await this.properties.ofComposite(property, undefined, true);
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
      for (const property of properties) await script.node.trail.follow(() => this.injectProperty(script, property));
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
    for (const property of declared?.values() ?? []) await this.properties.ofComposite(property, node, true);
  }

  private async injectProperty(
    { node, instances }: Script,
    { field, shape, optional }: PropertyDefinition,
  ): Promise<void> {
    if (this.domain.configuredValue(instances, field) !== undefined) return;
    const place = memberOf(node, 'property', field) ?? node;
    const what = `the property ${field} of ${node.path}`;
    const many = flagOf(place.element, 'many');
    if (many && shape.kind !== 'array' && shape.kind !== 'any' && shape.kind !== 'union')
      throw refusal(place, `${what} has many values, so its field must be an array`);
    const supplied = await this.properties.ofComponent(node, field);
    if (!supplied) {
      if (optional && !flagOf(place.element, 'mustSupply')) return;
      throw refusal(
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
    const rivalOf = ({ path, kind, target }: Exposure): Exposure | undefined =>
      this.exposures.find((other) => other.path === path && (other.kind === kind || other.target !== target));
    for (const { binding, kind, end, defaultPaths } of offersAt(top, this.services)) {
      const target = await this.scriptOf(end.script).service(end, binding);
      const { address } = (await this.wsdls.ofBinding(binding))?.port ?? {};
      const addressPath = address && isRemote(address) && URL.canParse(address) ? new URL(address).pathname : undefined;
      const uri = binding.trail.run(() => uriOf(binding.element)) ?? addressPath;
      const port =
        uri !== undefined && binding.element.attribute('uri') !== undefined ? loopbackPortOf(uri) : undefined;
      if (port !== undefined) this.statedPorts.push({ port, position: binding.element.position });
      const places = uri === undefined ? defaultPaths.map((path) => ({ path })) : [placeOfUri(uri, binding)];
      const all = places.map((place) => ({ target, kind, position: binding.element.position, ...place }));
      const [exposure, ...others] = all as [ComponentExposure, ...ComponentExposure[]];
      const rival = rivalOf(exposure);
      if (rival && rival.target !== target) {
        const other = `${rival.target.name} (${placeOf(rival)})`;
        throw refusal(binding, `${other} is already served at ${exposure.path}; give one of them a uri of its own`);
      }
      if (!rival) this.exposures.push(exposure);
      spare.push(...others);
    }
    for (const exposure of spare) if (!rivalOf(exposure)) this.exposures.push(exposure);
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
