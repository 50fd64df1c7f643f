import { link, type Node, type Position, prune, Successors } from '../../support/pattern-automaton.js';
import type { CharacterSet, Pattern } from './parse.js';

/** Bounds on what one pattern remembers: positions over all its states, and edges for characters beyond ASCII. */
const MOST_POSITIONS = 20_000;
const MOST_WIDE_EDGES = 20_000;

interface State {
  /** The positions that the next character may take. */
  readonly ahead: readonly Position<CharacterSet>[];
  readonly final: boolean;
  readonly kept: boolean;
  /** By character. Null marks one that cannot come next. */
  readonly ascii: (State | null | undefined)[];
  wide: Map<number, State | null> | undefined;
}

/** A deterministic automaton, built only as far as texts lead. It never backtracks, and never unrolls a count. */
export class PatternMatcher {
  private readonly start: State;
  private readonly states = new Map<string, State>();
  private positionCount = 0;
  private wideEdges = 0;

  constructor(pattern: Pattern) {
    const root: Node<CharacterSet> = link(pattern);
    const successors = new Successors<CharacterSet>();
    successors.addFirst(root);
    this.start = { ahead: successors.positions, final: successors.canEnd, kept: true, ascii: [], wide: undefined };
  }

  matches(text: string): boolean {
    let state = this.start;
    for (let index = 0; index < text.length; index++) {
      const code = text.codePointAt(index) ?? 0;
      if (code > 0xffff) index++;
      let next = code < 0x80 ? state.ascii[code] : state.wide?.get(code);
      if (next === undefined) next = this.discover(state, code);
      if (next === null) return false;
      state = next;
    }
    return state.final;
  }

  private discover(state: State, code: number): State | null {
    const taken = state.ahead.filter(({ node }) => node.leaf?.has(code));
    const next = taken.length === 0 ? null : this.stateAfter(taken);
    if (!state.kept || next?.kept === false) return next;
    if (code < 0x80) state.ascii[code] = next;
    else if (this.wideEdges++ < MOST_WIDE_EDGES) state.wide = (state.wide ?? new Map()).set(code, next);
    return next;
  }

  private stateAfter(taken: readonly Position<CharacterSet>[]): State {
    const { positions, id } = prune(taken);
    const known = this.states.get(id);
    if (known) return known;
    const successors = new Successors<CharacterSet>();
    for (const position of positions) successors.addAfter(position);
    const kept = this.positionCount < MOST_POSITIONS;
    const state: State = { ahead: successors.positions, final: successors.canEnd, kept, ascii: [], wide: undefined };
    if (kept) {
      this.positionCount += state.ahead.length + 1;
      this.states.set(id, state);
    }
    return state;
  }
}
