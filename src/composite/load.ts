import { cached } from '../support/objects.js';
import { quote } from '../support/wording.js';
import { isNcName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { Contribution, contributionFolderOf, fileOf } from './contribution.js';
import { checkGrammar, partsOf } from './grammar.js';
import { type ComponentNode, type Declaration, type Level, nameOf, refusal, within } from './model.js';
import { placeOf, Trail } from './trail.js';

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
  if (!isNcName(name.replaceAll('$', '_'))) throw refusal(part, `${quote(name)} cannot be the name of a ${kind}`);
  const rival = parts.get(name);
  if (rival) throw refusal(part, `there is already a ${kind} "${name}", at ${placeOf(rival.element)}`);
  parts.set(name, part);
}

/** @param open The composites that are being loaded, outermost first. */
async function loadLinked(link: Declaration, unit: Unit, open: readonly XmlElement[]): Promise<void> {
  const { element, trail, contribution } = link;
  const root = await trail.follow(() => contribution.compositeNamed(element, 'name'));
  if (open.includes(root)) {
    const names = [...open.slice(open.indexOf(root)), root].map((each) => each.required('name'));
    throw refusal(link, `a composite cannot contain itself, and here is a cycle: ${names.join(' → ')}`);
  }
  await loadComposite(within(link, root), unit, open);
}

async function loadComponent(declared: Declaration, unit: Unit, open: readonly XmlElement[]): Promise<void> {
  const { element, contribution } = declared;
  const { level } = unit;
  const name = nameOf(declared);
  const [implementation] = partsOf(element, 'implementation.');
  if (!implementation)
    throw refusal(declared, `the component ${name} needs <implementation.script> or <implementation.composite>`);
  const node: ComponentNode = {
    ...{ element, contribution, level, implementation },
    path: level.owner ? `${level.owner.path}/${name}` : name,
    trail: declared.trail.to(`component ${name}`, element),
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
  const trail = declared.trail.to(`composite ${root.attribute('name') ?? ''}`.trim(), root);
  trail.run(() => checkGrammar(root, 'composite'));
  const open = [...outer, root];
  for (const element of root.children) {
    const part = { element, trail, contribution };
    if (element.name === 'component') await loadComponent(part, unit, open);
    else if (element.name === 'include')
      await loadLinked({ ...part, trail: trail.to(`include ${nameOf(part)}`, element) }, unit, open);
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
export async function loadComposites(paths: readonly string[]): Promise<LoadedComposites> {
  const contributions = new Map<string, Contribution>();
  const top = newLevel(undefined);
  const merged = new Set<string>();
  const properties: Declaration[] = [];
  for (const path of paths) {
    const folder = contributionFolderOf(path);
    const contribution = cached(contributions, folder, () => new Contribution(folder));
    const deployables =
      path === folder
        ? await contribution.deployables()
        : [{ root: await contribution.read(path), trail: Trail.START }];
    for (const { root, trail } of deployables) {
      const unit: Unit = { level: top, properties: new Map(), references: new Map(), merged };
      await loadComposite({ element: root, trail, contribution }, unit, []);
      properties.push(...unit.properties.values());
    }
  }
  return { top, properties };
}
