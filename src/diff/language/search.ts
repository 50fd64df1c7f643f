import { cached } from '../../support/objects.js';
import { type Expression, link, type Position, prune, Successors } from '../../support/pattern-automaton.js';
import type { Term } from './term.js';

type Symbols = ReadonlySet<string>;

/** Whether one language lies within another. Where it does not, `word` may show it. */
export type Inclusion = { readonly holds: true | undefined } | { readonly holds: false; readonly word?: string[] };

const MOST_VISITS = 30_000;
const MOST_STEPS = 2_000_000;

interface State {
  readonly id: number;
  readonly canEnd: boolean;
  /** The positions that each symbol can take next. */
  readonly ahead: ReadonlyMap<string, Position<Symbols>[]>;
  readonly next: Map<string, State>;
}

function expressionOf({ kind, min, max, children, symbols }: Term): Expression<Symbols> {
  return { kind: kind === 'all' ? 'sequence' : kind, min, max, children: children.map(expressionOf), leaf: symbols };
}

/** A deterministic automaton, built only as far as the search leads. */
class Automaton {
  readonly start: State;
  steps = 0;
  private readonly states = new Map<string, State>();

  constructor(term: Term) {
    const successors = new Successors<Symbols>();
    successors.addFirst(link(expressionOf(term)));
    this.start = this.stateOf(successors, -1);
  }

  after(state: State, symbol: string): State {
    this.steps++;
    return cached(state.next, symbol, () => {
      const { positions, id } = prune(state.ahead.get(symbol) ?? []);
      this.steps += positions.length;
      return cached(this.states, id, () => {
        const successors = new Successors<Symbols>();
        for (const position of positions) successors.addAfter(position);
        return this.stateOf(successors, this.states.size);
      });
    });
  }

  private stateOf({ positions, canEnd }: Successors<Symbols>, id: number): State {
    const ahead = new Map<string, Position<Symbols>[]>();
    for (const position of positions) {
      for (const symbol of position.node.leaf ?? []) cached(ahead, symbol, () => []).push(position);
    }
    this.steps += positions.length;
    return { id, canEnd, ahead, next: new Map() };
  }
}

interface Visit {
  readonly inner: State;
  readonly outer: State;
  readonly from?: { readonly visit: Visit; readonly symbol: string };
}

function wordTo(visit: Visit): string[] {
  const word: string[] = [];
  for (let { from } = visit; from; from = from.visit.from) word.push(from.symbol);
  return word.reverse();
}

/** Looks for the shortest word of `inner` that `outer` lacks, and gives up where that is too much work. */
export function search(inner: Term, outer: Term): Inclusion {
  const [left, right] = [new Automaton(inner), new Automaton(outer)];
  const visits = new Map<string, Visit>([['', { inner: left.start, outer: right.start }]]);
  for (const visit of visits.values()) {
    if (visit.inner.canEnd && !visit.outer.canEnd) return { holds: false, word: wordTo(visit) };
    if (visits.size > MOST_VISITS || left.steps + right.steps > MOST_STEPS) return { holds: undefined };
    for (const symbol of visit.inner.ahead.keys()) {
      const next = { inner: left.after(visit.inner, symbol), outer: right.after(visit.outer, symbol) };
      cached(visits, `${next.inner.id} ${next.outer.id}`, () => ({ ...next, from: { visit, symbol } }));
    }
  }
  return { holds: true };
}
