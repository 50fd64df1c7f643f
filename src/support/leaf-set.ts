// Finding what comes next among a few leaves, without visiting the rest of a wide expression.
import { type Node, Successors } from './pattern-automaton.js';

/** The index of the first node whose id is at least `id`. Ids rise from left to right. */
function placeOf<Leaf>(nodes: readonly Node<Leaf>[], id: number): number {
  let [low, high] = [0, nodes.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((nodes[middle] as Node<Leaf>).id < id) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Some leaves of an expression, with the nodes that lead to them. */
export class LeafSet<Leaf> {
  private readonly children = new Map<Node<Leaf>, Node<Leaf>[]>();

  constructor(leaves: Iterable<Node<Leaf>>) {
    for (const leaf of [...leaves].sort((a, b) => a.id - b.id)) this.add(leaf);
  }

  has(node: Node<Leaf>): boolean {
    return this.children.has(node);
  }

  childrenOf(node: Node<Leaf> | undefined): readonly Node<Leaf>[] {
    return (node && this.children.get(node)) ?? [];
  }

  delete(node: Node<Leaf>): void {
    const { parent } = node;
    const siblings = this.children.delete(node) && parent && this.children.get(parent);
    if (!siblings) return;
    siblings.splice(placeOf(siblings, node.id), 1);
    if (siblings.length === 0) this.delete(parent);
  }

  private add(node: Node<Leaf>): void {
    if (this.children.has(node)) return;
    this.children.set(node, []);
    if (!node.parent) return;
    this.add(node.parent);
    this.children.get(node.parent)?.push(node);
  }
}

/** The successors that are in a set, in their usual order, up to `most` of them. */
export class SuccessorsAmong<Leaf> extends Successors<Leaf> {
  constructor(
    private readonly wanted: LeafSet<Leaf>,
    private readonly most = Infinity,
  ) {
    super();
  }

  protected override enterRun(first: Node<Leaf> | undefined, outer: readonly number[]): boolean {
    if (first) this.enterChildren(first.parent, outer, first.id, first.required?.id);
    return first?.required === undefined;
  }

  protected override enter(node: Node<Leaf>, counts: readonly number[]): void {
    if (!this.wanted.has(node) || this.positions.length >= this.most) return;
    if (node.kind === 'choice') this.enterChildren(node, counts);
    else super.enter(node, counts);
  }

  private enterChildren(
    parent: Node<Leaf> | undefined,
    outer: readonly number[],
    firstId = 0,
    lastId = Infinity,
  ): void {
    const children = this.wanted.childrenOf(parent);
    for (let index = placeOf(children, firstId); this.positions.length < this.most; index++) {
      const child = children[index];
      if (!child || child.id > lastId) return;
      this.enter(child, [...outer, 1]);
    }
  }
}
