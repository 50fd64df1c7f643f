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

/** Queues by the places in the model where their elements can stand. */
class Choices {
  private readonly byLeaf = new Map<Node<Leaf>, Queue[]>();
  private readonly left: LeafSet<Leaf>;

  /** Of the queues that share a place, the last is drawn on first. */
  constructor(automaton: Automaton, queues: readonly Queue[]) {
    const { byLeaf } = this;
    for (const queue of queues) {
      const { name, property } = headOf(queue) ?? {};
      for (const node of name ? automaton.leavesOf(property) : []) {
        const wildcard = node.leaf?.wildcard;
        if (!wildcard || allowsNamespace(wildcard, name?.namespace ?? '')) cached(byLeaf, node, () => []).push(queue);
      }
    }
    this.left = new LeafSet(byLeaf.keys());
  }

  nearestAfter(state: State): Queue | undefined {
    const { byLeaf, left } = this;
    for (let node = state.nearestAmong(left); node; node = state.nearestAmong(left)) {
      const queue = topOf(byLeaf.get(node) ?? []);
      if (queue) return queue;
      left.delete(node);
    }
    return undefined;
  }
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
  const choices = new Choices(automaton, all);
  // What remains is text, or the elements of an `all` group.
  const nearestQueue = (state: State): Queue | undefined => choices.nearestAfter(state) ?? topOf(all);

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

/**
 * Goes round a repeated group: each queue gives its nth entry before any gives a later one, as far as the model allows.
 * Undefined where that is a dead end.
 */
export function roundByRound(automaton: Automaton, added: readonly (readonly Entry[])[]): Entry[] | undefined {
  const result: Entry[] = [];
  let state = automaton.start;
  let queues = added.map((entries): Queue => ({ entries, taken: 0 })).reverse();
  while (queues.length > 0) {
    const heads = new Map(
      queues.map((queue): [Queue, Queue] => [{ entries: [headOf(queue) as Entry], taken: 0 }, queue]),
    );
    const choices = new Choices(automaton, [...heads.keys()]);
    const before = result.length;
    for (let head = choices.nearestAfter(state); head; head = choices.nearestAfter(state)) {
      const next = stateAfter(state, headOf(head));
      if (!next) return undefined;
      result.push(head.entries[head.taken++] as Entry);
      (heads.get(head) as Queue).taken++;
      state = next;
    }
    if (result.length === before) return undefined;
    queues = queues.filter(headOf);
  }
  return state.final ? result : undefined;
}
