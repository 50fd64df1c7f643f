import { candidatesFor } from '../../data/plan/layout.js';
import { type ComplexType, type ElementDeclaration, isModelGroup, type Particle } from '../../schema/model.js';
import type { SchemaSet } from '../../schema/schema-set.js';
import { allowsNamespace, type Wildcard } from '../../schema/wildcard.js';
import { cached } from '../../support/objects.js';
import { formatName } from '../../xml/names.js';
import { both, match, type Pair } from '../change.js';
import { EMPTY, group, leaf, type Term } from '../language/term.js';
import { leavesOf, namespacesOf } from './wildcards.js';

/** The places in a content model where one name is declared. */
export interface Child {
  readonly element: ElementDeclaration;
  readonly declarations: Set<ElementDeclaration>;
  readonly particle: Particle;
  /** What stands for it in a term. Partners have the same, even where their namespaces differ. */
  symbol: string;
}

function childrenOf({ particle: root }: ComplexType, schemas: SchemaSet): Map<string, Child> {
  const children = new Map<string, Child>();
  for (const particle of leavesOf(root)) {
    for (const element of particle.term.kind === 'element' ? candidatesFor(particle.term, schemas) : []) {
      const symbol = formatName(element);
      const create = (): Child => ({ element, particle, symbol, declarations: new Set() });
      cached(children, symbol, create).declarations.add(element);
    }
  }
  return children;
}

/** Two content models, as terms over one alphabet. */
export class Models {
  readonly pairs: readonly Pair<Child>[];
  /** The children that only the old model declares, and only the new one. */
  readonly lone: Pair<readonly Child[]>;
  readonly wildcards: Pair<readonly (Particle & { readonly term: Wildcard })[]>;
  /** The namespace of each symbol that stands for names which neither model declares. */
  readonly undeclared: ReadonlyMap<string, string>;
  readonly terms: Pair<Term>;
  private readonly children: Pair<ReadonlyMap<string, Child>>;

  constructor(
    private readonly types: Pair<ComplexType>,
    private readonly schemas: Pair<SchemaSet>,
  ) {
    this.children = both(types, (type, side) => childrenOf(type, schemas[side]));
    const lists = both(this.children, (children) => [...children.values()]);
    const { pairs, removed, added } = match(
      lists,
      ({ symbol }) => symbol,
      ({ element }) => element.name,
    );
    for (const [before, after] of pairs) after.symbol = before.symbol;
    this.pairs = pairs;
    this.lone = [removed, added];
    this.wildcards = both(types, ({ particle }) =>
      leavesOf(particle).filter((one): one is Particle & { term: Wildcard } => one.term.kind === 'wildcard'),
    );
    const namespaces = namespacesOf(this.wildcards.flat().map(({ term }) => term));
    this.undeclared = new Map(namespaces.map((namespace) => [formatName({ namespace, name: '*' }), namespace]));
    this.terms = this.termsOf({ overlapping: true });
  }

  /** The wildcards of one side that allow a namespace. */
  wildcardsFor(side: 0 | 1, namespace: string): Wildcard[] {
    return this.wildcards[side].map(({ term }) => term).filter((term) => allowsNamespace(term, namespace));
  }

  /** With `overlapping`, a wildcard takes declared names too, as it does on the wire. */
  termsOf({ overlapping }: { overlapping: boolean }): Pair<Term> {
    return both(this.types, ({ particle }, side) => (particle ? this.termOf(particle, side, overlapping) : EMPTY));
  }

  private termOf(particle: Particle, side: 0 | 1, overlapping: boolean): Term {
    const { term } = particle;
    if (isModelGroup(term)) {
      const members = term.particles.map((member) => this.termOf(member, side, overlapping));
      return group(term.kind, members, particle);
    }
    if (term.kind === 'element') {
      const names = candidatesFor(term, this.schemas[side]).map(formatName);
      return leaf(
        names.flatMap((name) => this.children[side].get(name)?.symbol ?? []),
        particle,
      );
    }
    const declared = overlapping ? [...this.children[side].values(), ...this.lone[side === 0 ? 1 : 0]] : [];
    const known = [...this.undeclared, ...declared.map(({ symbol, element }) => [symbol, element.namespace] as const)];
    const symbols = known.filter(([, namespace]) => allowsNamespace(term, namespace)).map(([symbol]) => symbol);
    return leaf(symbols, particle);
  }
}
