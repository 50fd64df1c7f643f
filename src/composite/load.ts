import type { BindingSyntax } from '../contract/component.js';
import { cached } from '../support/objects.js';
import { quote } from '../support/wording.js';
import { isNcName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { Contribution, contributionFolderOf, fileOf } from './contribution.js';
import { checkGrammar, partsOf } from './grammar.js';
import { LoadChain, placeOf } from './load-chain.js';
import { type ComponentNode, type Declaration, errorAt, type Level, nameOf, within } from './model.js';

/** What a composite shares with those that it includes. */
interface Unit {
  readonly level: Level;
  readonly properties: Map<string, Declaration>;
  readonly references: Map<string, Declaration>;
  /** The files that are in the level already: one that is included twice counts once. */
  readonly merged: Set<string>;
}

const newLevel = (owner: ComponentNode | undefined): Level => ({
  owner,
  components: new Map(),
  services: new Map(),
  references: [],
  wires: [],
});

function register<Part extends Declaration>(parts: Map<string, Part>, part: Part): void {
  const name = nameOf(part);
  const kind = part.element.name;
  // A field's name may have a dollar sign.
  if (!isNcName(name.replaceAll('$', '_'))) throw errorAt(part, `${quote(name)} cannot be the name of a ${kind}`);
  const existing = parts.get(name);
  if (existing) throw errorAt(part, `there is already a ${kind} "${name}", at ${placeOf(existing.element)}`);
  parts.set(name, part);
}

/** @param open The composites that are being loaded, outermost first. */
async function loadLinked(link: Declaration, unit: Unit, open: readonly XmlElement[]): Promise<void> {
  const { element, chain, contribution } = link;
  const root = await chain.follow(() => contribution.compositeNamed(element, 'name'));
  if (open.includes(root)) {
    const names = [...open.slice(open.indexOf(root)), root].map((each) => each.required('name'));
    throw errorAt(link, `a composite cannot contain itself, and here is a cycle: ${names.join(' → ')}`);
  }
  await loadComposite(within(link, root), unit, open);
}

async function loadComponent(declared: Declaration, unit: Unit, open: readonly XmlElement[]): Promise<void> {
  const { element, contribution } = declared;
  const { level } = unit;
  const name = nameOf(declared);
  const [implementation] = partsOf(element, 'implementation.');
  if (!implementation)
    throw errorAt(declared, `the component ${name} needs <implementation.script> or <implementation.composite>`);
  const node: ComponentNode = {
    ...{ element, contribution, level, implementation },
    path: level.owner ? `${level.owner.path}/${name}` : name,
    chain: declared.chain.to(`component ${name}`, element),
    surroundings: unit.properties,
  };
  register(level.components, node);
  for (const kind of ['service', 'reference']) {
    const members = new Map<string, Declaration>();
    for (const member of partsOf(element, kind)) register(members, within(node, member));
  }
  if (implementation.name !== 'implementation.composite') return;
  const inner: Unit = { level: newLevel(node), properties: new Map(), references: new Map(), merged: new Set() };
  node.inner = inner;
  await loadLinked(within(node, implementation), inner, open);
}

async function loadComposite(declared: Declaration, unit: Unit, outer: readonly XmlElement[]): Promise<void> {
  const { element: root, contribution } = declared;
  if (unit.merged.has(fileOf(root))) return;
  unit.merged.add(fileOf(root));
  const chain = declared.chain.to(`composite ${root.attribute('name') ?? ''}`.trim(), root);
  chain.run(() => checkGrammar(root, 'composite', contribution.bindings));
  const open = [...outer, root];
  for (const element of root.children) {
    const part = { element, chain, contribution };
    if (element.name === 'component') await loadComponent(part, unit, open);
    else if (element.name === 'include')
      await loadLinked({ ...part, chain: chain.to(`include ${nameOf(part)}`, element) }, unit, open);
    else if (element.name === 'service') register(unit.level.services, part);
    else if (element.name === 'property') register(unit.properties, part);
    else if (element.name === 'wire') unit.level.wires.push(part);
    else if (element.name === 'reference') {
      register(unit.references, part);
      unit.level.references.push(part);
    }
  }
}

export interface LoadedComposites {
  /** The components of all deployed composites, which can be wired to each other. */
  readonly top: Level;
  /** The properties of those composites. */
  readonly properties: readonly Declaration[];
}

/** @param paths Absolute: composites' files, and contributions' folders. */
export async function loadComposites(
  paths: readonly string[],
  bindings: readonly BindingSyntax[],
): Promise<LoadedComposites> {
  const contributions = new Map<string, Contribution>();
  const top = newLevel(undefined);
  const merged = new Set<string>();
  const properties: Declaration[] = [];
  for (const path of paths) {
    const folder = contributionFolderOf(path);
    const contribution = cached(contributions, folder, () => new Contribution(folder, bindings));
    const deployables =
      path === folder
        ? await contribution.deployables()
        : [{ root: await contribution.read(path), chain: LoadChain.START }];
    for (const { root, chain } of deployables) {
      const unit: Unit = { level: top, properties: new Map(), references: new Map(), merged };
      await loadComposite({ element: root, chain, contribution }, unit, []);
      properties.push(...unit.properties.values());
    }
  }
  return { top, properties };
}
