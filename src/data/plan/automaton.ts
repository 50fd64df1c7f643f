import type { ElementDeclaration } from '../../schema/model.js';
import { allowsNamespace, type Wildcard } from '../../schema/wildcard.js';
import { LeafSet, SuccessorsAmong } from '../../support/leaf-set.js';
import { cached } from '../../support/objects.js';
import { link, type Node, type Position, prune, Successors } from '../../support/pattern-automaton.js';
import type { XmlReader } from '../../xml/reader.js';
import type { ElementProperty, Layout } from './layout.js';
import { expressionOf, type Leaf } from './particles.js';
import type { ElementPlan } from './plans.js';
import { Shortcuts } from './shortcuts.js';

export interface Edge {
  readonly property: ElementProperty;
  readonly element: ElementPlan;
  readonly next: State;
}

export interface WildcardEdge {
  readonly wildcard: Wildcard;
  readonly next: State;
}

export type Expectation = ElementProperty | Wildcard;

/** Beyond one for each element. */
const MOST_STATES = 2000;
const MOST_PREDICTIONS = 4;
const NO_LEAVES = new LeafSet<Leaf>([]);

/** A content model as a deterministic automaton, built only as far as documents lead. Counts are never unrolled. */
export class Automaton {
  readonly start: State;
  /** Takes the type's elements in any order and number; its user counts them. */
  readonly anyOrder: State;
  readonly root: Node<Leaf> | undefined;
  private readonly states = new Map<string, State>();
  private readonly leaves = new Map<ElementProperty | undefined, Node<Leaf>[]>();
  private readonly leafSets = new Map<ElementProperty | undefined, LeafSet<Leaf>>();

  constructor(
    readonly layout: Layout,
    readonly planFor: (declaration: ElementDeclaration) => ElementPlan,
  ) {
    const { particle } = layout.type;
    this.root = particle && link(expressionOf(particle, layout));
    if (this.root) this.index(this.root);
    this.anyOrder = new State(this, 'any', [], true);
    this.start = layout.unordered ? this.anyOrder : new State(this, 'start', [], true);
  }

  /** The places where an element can stand; for undefined, the wildcards. */
  leavesOf(property: ElementProperty | undefined): readonly Node<Leaf>[] {
    return this.leaves.get(property) ?? [];
  }

  leafSetOf(property: ElementProperty | undefined): LeafSet<Leaf> {
    return cached(this.leafSets, property, () => new LeafSet(this.leavesOf(property)));
  }

  private index(node: Node<Leaf>): void {
    for (const child of node.children) this.index(child);
    for (const property of node.leaf?.wildcard ? [undefined] : (node.leaf?.elements.keys() ?? []))
      cached(this.leaves, property, () => []).push(node);
  }

  stateAt(candidates: readonly Position<Leaf>[]): State {
    const { positions, id } = prune(candidates);
    let state = this.states.get(id);
    if (!state) {
      state = new State(this, id, positions, this.states.size < MOST_STATES + this.layout.elements.length);
      if (state.kept) this.states.set(id, state);
    }
    return state;
  }
}

export class State {
  readonly anyOrder: boolean;
  private readonly edges: (Edge | undefined)[] = [];
  /** The first few edges that were followed from here. */
  private readonly predictions: Edge[] = [];
  readonly shortcuts = new Shortcuts();
  private wildcardEdges: Map<string, WildcardEdge> | undefined;
  private ends: boolean | undefined;
  private ranks: Map<Expectation, number> | undefined;

  /** @param kept False past the automaton's size bound: no edge may then keep this state alive. */
  constructor(
    private readonly automaton: Automaton,
    readonly id: string,
    private readonly positions: readonly Position<Leaf>[],
    readonly kept: boolean,
  ) {
    this.anyOrder = id === 'any';
  }

  /** The content may end here. */
  get final(): boolean {
    this.ends ??= this.anyOrder || this.successors(new SuccessorsAmong(NO_LEAVES)).canEnd;
    return this.ends;
  }

  /** The edge for the reader's start tag, if it is one of the first few that were followed from here. */
  predict(reader: XmlReader): Edge | undefined {
    for (const edge of this.predictions) if (reader.is(edge.property.namespace, edge.property.name)) return edge;
    return undefined;
  }

  follow(property: ElementProperty): Edge | undefined {
    return this.edges[property.index] ?? this.discover(property);
  }

  followWildcard(namespace: string): WildcardEdge | undefined {
    const known = this.wildcardEdges?.get(namespace);
    if (known) return known;
    const { wildcards } = this.automaton.layout;
    const first = wildcards.find((wildcard) => allowsNamespace(wildcard, namespace));
    if (!first || this.anyOrder) return first && { wildcard: first, next: this };

    const matches = this.positionsOf(undefined).filter(
      ({ node: { leaf } }) => leaf?.wildcard && allowsNamespace(leaf.wildcard, namespace),
    );
    const wildcard = matches[0]?.node.leaf?.wildcard;
    if (!wildcard) return undefined;
    const edge = { wildcard, next: this.automaton.stateAt(matches) };
    this.wildcardEdges ??= new Map();
    if (edge.next.kept && this.wildcardEdges.size < 16) this.wildcardEdges.set(namespace, edge);
    return edge;
  }

  /** What may come next, nearest first; with `requiredOnly`, the alternatives of which one must. */
  expected({ requiredOnly = false } = {}): Expectation[] {
    const { layout } = this.automaton;
    if (this.anyOrder) return requiredOnly ? [] : [...layout.elements, ...layout.wildcards];
    const { positions } = this.successors(new Successors(requiredOnly));
    return [
      ...new Set(
        positions.flatMap(({ node: { leaf } }): Expectation[] =>
          leaf?.wildcard ? [leaf.wildcard] : [...(leaf?.elements.keys() ?? [])],
        ),
      ),
    ];
  }

  /** Its place in `expected()`. */
  rankOf(expectation: Expectation): number {
    this.ranks ??= new Map(this.expected().map((item, rank) => [item, rank]));
    return this.ranks.get(expectation) ?? Infinity;
  }

  /** The first of these leaves in `expected()`. */
  nearestAmong(leaves: LeafSet<Leaf>): Node<Leaf> | undefined {
    return this.successors(new SuccessorsAmong(leaves, 1)).positions[0]?.node;
  }

  private successors(successors: Successors<Leaf>): Successors<Leaf> {
    const { root } = this.automaton;
    if (!root) successors.canEnd = true;
    else if (this.id === 'start') successors.addFirst(root);
    for (const position of this.positions) successors.addAfter(position);
    return successors;
  }

  /** The state after an element that has no edge, as its type is broken. */
  after(property: ElementProperty): State {
    const matches = this.positionsOf(property);
    return matches.length === 0 ? this.automaton.anyOrder : this.automaton.stateAt(matches);
  }

  private positionsOf(property: ElementProperty | undefined): Position<Leaf>[] {
    return this.anyOrder ? [] : this.successors(new SuccessorsAmong(this.automaton.leafSetOf(property))).positions;
  }

  private discover(property: ElementProperty): Edge | undefined {
    const matches = this.positionsOf(property);
    const declaration = this.anyOrder ? property.declaration : matches[0]?.node.leaf?.elements.get(property);
    if (!declaration) return undefined;
    const next = this.anyOrder ? this : this.automaton.stateAt(matches);
    const edge = { property, element: this.automaton.planFor(declaration), next };
    if (next.kept) {
      this.edges[property.index] = edge;
      if (this.predictions.length < MOST_PREDICTIONS) this.predictions.push(edge);
    }
    return edge;
  }
}
