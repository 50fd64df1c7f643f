import { allowsNamespace } from '../../schema/wildcard.js';
import { LeafSet } from '../../support/leaf-set.js';
import { cached } from '../../support/objects.js';
import type { Node } from '../../support/pattern-automaton.js';
import type { Automaton, State } from '../plan/automaton.js';
import type { Leaf } from '../plan/particles.js';
import type { Entry } from './entries.js';

interface Queue {
  readonly entries: readonly Entry[];
  taken: number;
}

const headOf = (queue: Queue | undefined): Entry | undefined => queue?.entries[queue.taken];

function stateAfter(state: State, entry: Entry | undefined): State | undefined {
  if (!entry?.name) return entry && state;
  return (entry.property ? state.follow(entry.property) : state.followWildcard(entry.name.namespace))?.next;
}

/** The first queue of a stack that still has entries. */
function topOf(stack: Queue[]): Queue | undefined {
  while (stack.length > 0 && !headOf(stack.at(-1))) stack.pop();
  return stack.at(-1);
}

/**
 * The first path of the search in `interleave`: always the nearest element that is left. The search asks every queue at
 * each step, whereas this takes a time that does not grow with their number. Undefined where that path is a dead end.
 */
export function nearestFirst(
  automaton: Automaton,
  placed: readonly Entry[],
  added: readonly (readonly Entry[])[],
): Entry[] | undefined {
  const recorded: Queue = { entries: placed, taken: 0 };
  const all = added.map((entries): Queue => ({ entries, taken: 0 })).reverse();
  const byLeaf = new Map<Node<Leaf>, Queue[]>();
  for (const queue of all) {
    const { name, property } = headOf(queue) ?? {};
    for (const node of name ? automaton.leavesOf(property) : []) {
      const wildcard = node.leaf?.wildcard;
      if (!wildcard || allowsNamespace(wildcard, name?.namespace ?? '')) cached(byLeaf, node, () => []).push(queue);
    }
  }
  const left = new LeafSet(byLeaf.keys());
  const nearestQueue = (state: State): Queue | undefined => {
    for (let node = state.nearestAmong(left); node; node = state.nearestAmong(left)) {
      const queue = topOf(byLeaf.get(node) ?? []);
      if (queue) return queue;
      left.delete(node);
    }
    // What remains is text, or the elements of an `all` group.
    return topOf(all);
  };

  const result: Entry[] = [];
  let state = automaton.start;
  for (;;) {
    const queue = stateAfter(state, headOf(recorded)) ? recorded : nearestQueue(state);
    if (!queue) return state.final && !headOf(recorded) ? result : undefined;
    const next = stateAfter(state, headOf(queue));
    if (!next) return undefined;
    result.push(queue.entries[queue.taken++] as Entry);
    state = next;
  }
}
