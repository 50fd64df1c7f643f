// A position automaton with counters. Content models, XSD patterns and `diff` all match with it.

/** A regular expression with counted repetition, over leaves of any kind: elements, or classes of characters. */
export interface Expression<Leaf> {
  readonly min: number;
  readonly max: number;
  readonly kind: 'sequence' | 'choice' | 'leaf';
  readonly children: readonly Expression<Leaf>[];
  readonly leaf: Leaf | undefined;
}

/** A part of an expression, linked to its neighbours. */
export interface Node<Leaf> extends Expression<Leaf> {
  readonly id: number;
  readonly parent: Node<Leaf> | undefined;
  /** Zero where one repetition may be empty, since empty ones make up the count. */
  min: number;
  readonly children: Node<Leaf>[];
  /** The next part of its sequence. */
  next: Node<Leaf> | undefined;
  /** The first part of its sequence, from itself on, that cannot be left out. */
  required: Node<Leaf> | undefined;
}

/** A place in an expression: the leaf just matched, and the repetition that each node from the root to it is in. */
export interface Position<Leaf> {
  readonly node: Node<Leaf>;
  readonly counts: readonly number[];
}

export function link<Leaf>(root: Expression<Leaf>): Node<Leaf> {
  let ids = 0;
  const visit = ({ min, max, kind, children, leaf }: Expression<Leaf>, parent: Node<Leaf> | undefined): Node<Leaf> => {
    const node: Node<Leaf> = {
      id: ids++,
      parent,
      kind,
      min,
      max,
      leaf,
      children: [],
      next: undefined,
      required: undefined,
    };
    for (const expression of children.filter((child) => child.max > 0)) {
      const child = visit(expression, node);
      const previous = node.children.at(-1);
      if (previous && kind === 'sequence') previous.next = child;
      node.children.push(child);
    }
    for (const child of kind === 'sequence' ? node.children.toReversed() : [])
      child.required = child.min > 0 ? child : child.next?.required;
    if (kind !== 'leaf' && node.children[kind === 'choice' ? 'some' : 'every']((child) => child.min === 0))
      node.min = 0;
    return node;
  };
  return visit(root, undefined);
}

/** Lists the positions that can come next, nearest first. With `requiredOnly`, it passes over all that is optional. */
export class Successors<Leaf> {
  readonly positions: Position<Leaf>[] = [];
  /** The input may end here. */
  canEnd = false;

  constructor(private readonly requiredOnly = false) {}

  addFirst(root: Node<Leaf>): void {
    this.enterFirstTime(root, []);
    this.canEnd ||= root.min === 0;
  }

  addAfter({ node: leaf, counts }: Position<Leaf>): void {
    let level = counts.length - 1;
    for (let node: Node<Leaf> | undefined = leaf; node; node = node.parent, level--) {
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
  protected enterRun(first: Node<Leaf> | undefined, outer: readonly number[]): boolean {
    for (let node = first; node; node = node.next) {
      this.enterFirstTime(node, outer);
      if (node.min > 0) return false;
    }
    return true;
  }

  private enterFirstTime(node: Node<Leaf>, outer: readonly number[]): void {
    if (!this.requiredOnly || node.min > 0) this.enter(node, [...outer, 1]);
  }

  protected enter(node: Node<Leaf>, counts: readonly number[]): void {
    if (node.kind === 'leaf') this.positions.push({ node, counts });
    else if (node.kind === 'sequence') this.enterRun(node.children[0], counts);
    else for (const child of node.children) this.enterFirstTime(child, counts);
  }
}

/** Whatever can follow `b` can follow `a` too. Both are at one leaf. */
function covers<Leaf>(a: Position<Leaf>, b: Position<Leaf>): boolean {
  let level = a.counts.length - 1;
  for (let node: Node<Leaf> | undefined = a.node; node; node = node.parent, level--) {
    const mine = a.counts[level] ?? 0;
    const theirs = b.counts[level] ?? 0;
    const isBetter = node.max === Infinity ? mine >= theirs : mine === theirs || (mine < theirs && mine >= node.min);
    if (!isBetter) return false;
  }
  return true;
}

/** How many positions at one leaf are compared with each newcomer, so that pruning itself stays linear. */
const MOST_COMPARED = 32;

/** Drops repeated positions and those that another covers, which keeps nested counts from multiplying. */
export function prune<Leaf>(positions: readonly Position<Leaf>[]): { positions: Position<Leaf>[]; id: string } {
  const kept = new Map<string, Position<Leaf>>();
  const byLeaf = new Map<Node<Leaf>, [string, Position<Leaf>][]>();
  for (const position of positions) {
    const id = `${position.node.id}:${position.counts}`;
    const others = byLeaf.get(position.node) ?? [];
    if (kept.has(id) || others.some(([, other]) => covers(other, position))) continue;
    const survivors = others.filter(([otherId, other]) => !(covers(position, other) && kept.delete(otherId)));
    byLeaf.set(position.node, [...survivors.slice(-MOST_COMPARED), [id, position]]);
    kept.set(id, position);
  }
  return { positions: [...kept.values()], id: [...kept.keys()].join(' ') };
}
