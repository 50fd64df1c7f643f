import type { KeyedOption } from '../support/keyed-option.js';
import { listOf, plural, quote, suggest } from '../support/wording.js';
import { uriOf } from './environment.js';
import { flagOf, listIn, OSOA_NAMESPACE, partsOf } from './grammar.js';
import {
  type ComponentNode,
  type Declaration,
  errorAt,
  type Level,
  memberOf,
  nameOf,
  type ServiceEnd,
  within,
} from './model.js';
import type { ServiceFinder } from './services.js';

/** Where a reference leads. `by` is the element that says so. */
export type Target = { readonly by: Declaration } & (
  | { readonly kind: 'service'; readonly name: string; readonly end: ServiceEnd }
  /** `by` is the `<binding.…>` element. */
  | { readonly kind: 'address' }
  | { readonly kind: 'fake'; readonly fake: unknown }
);

export interface Wiring {
  readonly targets: readonly Target[];
  /** The `<reference>` elements on the way out, innermost first. */
  readonly declarations: readonly Declaration[];
}

/** What the class's `@reference` field adds to the composite's declaration. */
export interface ReferenceField {
  readonly many: boolean;
  /** Picks the services that suit it; undefined where the class wires it itself. */
  readonly choose: ((ends: ServiceEnd[], declarations: readonly Declaration[]) => Promise<ServiceEnd[]>) | undefined;
}

export interface Multiplicity {
  readonly required: boolean;
  readonly many: boolean;
}

export function multiplicityOf(reference: Declaration | undefined): Multiplicity | undefined {
  const text = reference?.element.attribute('multiplicity')?.trim();
  if (!reference || text === undefined) return undefined;
  if (!/^[01]\.\.[1n]$/.test(text))
    throw errorAt(reference, `multiplicity is 0..1, 1..1, 0..n or 1..n, not ${quote(text)}`);
  return { required: text.startsWith('1'), many: text.endsWith('n') };
}

/** Follows references through targets, wires and promotions. */
export class WireResolver {
  /** @param fieldsOf The names of a script's references. */
  constructor(
    private readonly services: ServiceFinder,
    private readonly fieldsOf: (script: ComponentNode) => readonly string[],
    private readonly fakes: KeyedOption,
  ) {}

  /** Refuses each name at a level that is no reference's. */
  check(level: Level): void {
    for (const node of level.components.values()) {
      for (const element of partsOf(node.element, 'reference'))
        this.referenceAt(level, `${nameOf(node)}/${element.required('name')}`, within(node, element));
    }
    for (const reference of level.references)
      for (const promoted of listIn(reference.element, 'promote')) this.referenceAt(level, promoted, reference);
    for (const wire of level.wires) this.referenceAt(level, wire.element.required('source'), wire);
  }

  /** What an outer composite wires takes the place of what an inner one does, unless that is not to be overridden. */
  async wiringOf(
    node: ComponentNode,
    name: string,
    field: ReferenceField,
    inner: readonly Declaration[] = [],
  ): Promise<Wiring> {
    const own = memberOf(node, 'reference', name);
    const mine = own ? [own] : [];
    // As a wire's source is written, unless that is the path of a component inside.
    const asSource = node.inner?.level.components.has(name) ? [] : [`${node.path}/${name}`];
    const fake = this.fakes.get(`${node.path}.${name}`, ...asSource);
    if (fake !== undefined) {
      const targets = [fake].flat().map((each): Target => ({ kind: 'fake', fake: each, by: own ?? node }));
      return { targets, declarations: mine };
    }
    const { level } = node;
    const leadsHere = (by: Declaration, text: string): boolean => {
      const found = this.referenceAt(level, text, by);
      return found.node === node && found.name === name;
    };
    const outer: Wiring[] = [];
    for (const reference of level.references) {
      if (listIn(reference.element, 'promote').some((promoted) => leadsHere(reference, promoted)))
        outer.push(await this.wiringOfPromoted(reference, level, field, [...inner, ...mine]));
    }
    const declarations = [...mine, ...outer.flatMap((wiring) => wiring.declarations)];
    const fromOutside = outer.flatMap((wiring) => wiring.targets);

    const wires = level.wires.filter((wire) => leadsHere(wire, wire.element.required('source')));
    const replacing = wires.filter(({ element }) => flagOf(element, 'replace'));
    const declared = own ? this.declaredTargets(own, [level]) : [];
    const wired = wires.map((wire) => this.serviceTarget(wire, wire.element.required('target'), [level]));
    const local = [...(replacing.length > 0 ? [] : declared), ...wired];
    const adds = flagOf(own?.element, 'nonOverridable') || (field.many && node.element.namespace === OSOA_NAMESPACE);
    let targets = fromOutside.length > 0 && !adds ? fromOutside : [...local, ...fromOutside];
    if (targets.length === 0) targets = await this.autowire(node, own, field, [...inner, ...declarations]);
    // Nothing is outside a deployed composite, so there the component's own targets count for what promotes it.
    for (const reference of level.owner ? mine : declarations)
      this.checkCount(reference, targets, `${node.path}/${name}`);
    return { targets, declarations };
  }

  private async wiringOfPromoted(
    reference: Declaration,
    level: Level,
    field: ReferenceField,
    inner: readonly Declaration[],
  ): Promise<Wiring> {
    const { owner } = level;
    const outer = owner && (await this.wiringOf(owner, nameOf(reference), field, [...inner, reference]));
    const targets = outer?.targets.length
      ? outer.targets
      : this.declaredTargets(reference, owner ? [owner.level, level] : [level]);
    if (owner) this.checkCount(reference, targets, `${owner.path}/${nameOf(reference)}`);
    return { targets, declarations: [reference, ...(outer?.declarations ?? [])] };
  }

  private checkCount(reference: Declaration, targets: readonly Target[], name: string): void {
    const multiplicity = multiplicityOf(reference);
    if (!multiplicity) return;
    if ((multiplicity.required && targets.length === 0) || (!multiplicity.many && targets.length > 1)) {
      const count = targets.length === 0 ? 'no target' : plural(targets.length, 'target');
      const stated = reference.element.required('multiplicity');
      throw errorAt(reference, `the reference ${name} has the multiplicity ${stated}, and ${count}`);
    }
  }

  private referenceAt(level: Level, text: string, by: Declaration): { node: ComponentNode; name: string } {
    const [componentName = '', ...rest] = text.split('/');
    const node = level.components.get(componentName);
    if (!node)
      throw errorAt(by, `there is no component "${componentName}"${suggest(componentName, level.components.keys())}`);
    const names = node.inner ? node.inner.level.references.map(nameOf) : this.fieldsOf(node);
    if (rest.length === 0 && names.length > 1)
      throw errorAt(by, `${node.path} has several references; name ${listOf(names.map((each) => `${text}/${each}`))}`);
    const name = rest.length > 0 ? rest.join('/') : (names[0] ?? '');
    if (names.includes(name)) return { node, name };
    const fix = node.inner ? '; its composite promotes none' : '; tag a field of its class @reference';
    throw errorAt(by, `${node.path} has no reference${name && ` "${name}"`}${suggest(name, names) || fix}`);
  }

  /** @param levels Where to look, in this order. */
  private serviceTarget(by: Declaration, name: string, levels: readonly [Level, ...Level[]]): Target {
    const level = levels.find(({ components }) => components.has(name.split('/')[0] ?? '')) ?? levels[0];
    const end = this.services.find(level, name, (problem) =>
      errorAt(by, `the target "${name}" is missing: ${problem}`),
    );
    return { kind: 'service', by, name, end };
  }

  private declaredTargets(reference: Declaration, levels: readonly [Level, ...Level[]]): Target[] {
    const { element } = reference;
    const named = listIn(element, 'target').map((name) => this.serviceTarget(reference, name, levels));
    const bound = partsOf(element, 'binding.').flatMap((binding): Target[] => {
      const by = within(reference, binding);
      if (binding.attribute('uri') === undefined && binding.attribute('wsdlElement') === undefined) return [];
      if (named.length > 0)
        throw errorAt(by, `the reference ${nameOf(reference)} has a target and an address; keep one`);
      if (binding.name !== 'binding.sca') return [{ kind: 'address', by }];
      return [this.serviceTarget(by, by.chain.run(() => uriOf(binding))?.replace(/^\//, '') ?? '', levels)];
    });
    return [...named, ...bound];
  }

  private async autowire(
    node: ComponentNode,
    own: Declaration | undefined,
    { many, choose }: ReferenceField,
    declarations: readonly Declaration[],
  ): Promise<Target[]> {
    const { element, level } = node;
    const isOn = [own?.element, element, element.document.root]
      .map((each) => flagOf(each, 'autowire'))
      .find((flag) => flag !== undefined);
    if (!isOn || !choose) return [];
    const by = own ?? node;
    const others = this.services.allAt(level).filter((service) => service.node !== node);
    const ends = await by.chain.follow(() =>
      choose(
        others.map(({ end }) => end),
        declarations,
      ),
    );
    const suitable = others
      .filter(({ end }) => ends.find(({ script }) => script === end.script) === end)
      .map(({ node, end }) => ({ kind: 'service', by, name: node.path, end }) as const);
    if (many || suitable.length < 2) return suitable;
    throw errorAt(
      by,
      `autowire cannot choose between ${listOf(
        suitable.map(({ name }) => name),
        'and',
      )}; name a target`,
    );
  }
}
