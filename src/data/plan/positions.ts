import { type ElementDeclaration, isModelGroup, type Particle } from '../../schema/model.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { candidatesFor, type ElementProperty, type Layout } from './layout.js';

/** A particle, linked to its neighbours. */
export interface Node {
  readonly id: number;
  readonly parent: Node | undefined;
  readonly kind: 'sequence' | 'choice' | 'leaf';
  /** Zero where one repetition may be empty, since empty ones make up the count. */
  min: number;
  max: number;
  readonly children: Node[];
  /** The next particle of its sequence. */
  next: Node | undefined;
  readonly elements: Map<ElementProperty, ElementDeclaration>;
  readonly wildcard: Wildcard | undefined;
}

/** A place in a content model: the leaf just matched, and the repetition that each node from the root to it is in. */
export interface Position {
  readonly leaf: Node;
  readonly counts: readonly number[];
}

/** Above this, a lone element's `maxOccurs` is checked on its array, so that the counts add no states. */
const MOST_COUNTED = 8;

export function linkParticles(layout: Layout, root: Particle): Node {
  let ids = 0;
  const link = ({ min, max, term }: Particle, parent: Node | undefined): Node => {
    const kind = isModelGroup(term) ? (term.kind === 'choice' ? 'choice' : 'sequence') : 'leaf';
    const wildcard = term.kind === 'wildcard' ? term : undefined;
    const node: Node = {
      id: ids++,
      parent,
      kind,
      min,
      max,
      children: [],
      next: undefined,
      elements: new Map(),
      wildcard,
    };
    if (isModelGroup(term)) {
      for (const particle of term.particles) {
        const child = link(particle, node);
        const previous = node.children.at(-1);
        if (previous && kind === 'sequence') previous.next = child;
        node.children.push(child);
      }
      if (node.children[kind === 'choice' ? 'some' : 'every']((child) => child.min === 0)) node.min = 0;
    } else if (term.kind === 'element') {
      for (const candidate of candidatesFor(term, layout.schemas)) {
        const property = layout.findElement(candidate);
        if (property) node.elements.set(property, candidate);
      }
      const [only] = node.elements.keys();
      if (max > MOST_COUNTED && !layout.interleaved && only?.max === max) node.max = Infinity;
    }
    return node;
  };
  return link(root, undefined);
}

/** Lists the positions that can come next, nearest first. With `requiredOnly`, it passes over all that is optional. */
export class Successors {
  readonly positions: Position[] = [];
  /** The content may end here. */
  canEnd = false;

  constructor(private readonly requiredOnly = false) {}

  addFirst(root: Node): void {
    this.enterFirstTime(root, []);
    this.canEnd ||= root.min === 0;
  }

  addAfter({ leaf, counts }: Position): void {
    let level = counts.length - 1;
    for (let node: Node | undefined = leaf; node; node = node.parent, level--) {
      const count = counts[level] ?? 0;
      const outer = counts.slice(0, level);
      if (count < (this.requiredOnly ? node.min : node.max)) {
        // With no maximum, every count from the minimum on is the same.
        this.enter(node, [...outer, node.max === Infinity && count >= node.min ? count : count + 1]);
      }
      if (count < node.min || !this.enterRun(node.next, outer)) return;
    }
    this.canEnd = true;
  }

  /** Enters `first` and the rest of its sequence as far as the first required node. True where there is none. */
  private enterRun(first: Node | undefined, outer: readonly number[]): boolean {
    for (let node = first; node; node = node.next) {
      this.enterFirstTime(node, outer);
      if (node.min > 0) return false;
    }
    return true;
  }

  private enterFirstTime(node: Node, outer: readonly number[]): void {
    if (!this.requiredOnly || node.min > 0) this.enter(node, [...outer, 1]);
  }

  private enter(node: Node, counts: readonly number[]): void {
    if (node.kind === 'leaf') this.positions.push({ leaf: node, counts });
    else if (node.kind === 'sequence') this.enterRun(node.children[0], counts);
    else for (const child of node.children) this.enterFirstTime(child, counts);
  }
}

/** Whatever can follow `b` can follow `a` too. */
function covers(a: Position, b: Position): boolean {
  if (a.leaf !== b.leaf) return false;
  let level = a.counts.length - 1;
  for (let node: Node | undefined = a.leaf; node; node = node.parent, level--) {
    const [mine = 0, theirs = 0] = [a.counts[level], b.counts[level]];
    const better = node.max === Infinity ? mine >= theirs : mine === theirs || (mine < theirs && mine >= node.min);
    if (!better) return false;
  }
  return true;
}

/** Drops the positions that another covers, which keeps nested counts from multiplying. */
export function prune(positions: readonly Position[]): Position[] {
  let kept: Position[] = [];
  for (const position of positions) {
    if (kept.some((other) => covers(other, position))) continue;
    kept = [...kept.filter((other) => !covers(position, other)), position];
  }
  return kept;
}
