import type { Node } from '../../support/pattern-automaton.js';
import type { Automaton } from '../plan/automaton.js';
import type { ElementProperty } from '../plan/layout.js';
import type { Leaf } from '../plan/particles.js';
import type { Entry } from './entries.js';

/** How many times a part of a content model can be entered, if it is to take all its elements. None, where `least > most`. */
interface Times {
  readonly least: number;
  readonly most: number;
}

const NEVER: Times = { least: 1, most: 0 };

/**
 * Whether the numbers of the elements alone show that no order fits, which a search would be slow to find out. It misses
 * nothing where each element has one place in the model and there is no wildcard.
 */
export function countsRuleOut(automaton: Automaton, queues: Iterable<readonly Entry[]>): boolean {
  const counts = new Map<ElementProperty, number>();
  for (const queue of queues)
    for (const { property } of queue) if (property) counts.set(property, (counts.get(property) ?? 0) + 1);

  const matchesOf = ({ elements, wildcard }: Leaf): Times => {
    let [least, most] = [0, wildcard ? Infinity : 0];
    for (const property of elements.keys()) {
      const count = counts.get(property) ?? 0;
      if (automaton.leavesOf(property).length === 1) least += count;
      most += count;
    }
    return { least, most };
  };
  const repetitionsOf = ({ leaf, kind, children }: Node<Leaf>): Times => {
    if (leaf) return matchesOf(leaf);
    const isChoice = kind === 'choice';
    let [least, most] = [0, isChoice ? 0 : Infinity];
    for (const child of children) {
      const times = timesOf(child);
      if (times.least > times.most) return NEVER;
      least = isChoice ? least + times.least : Math.max(least, times.least);
      most = isChoice ? most + times.most : Math.min(most, times.most);
    }
    return { least, most };
  };
  const timesOf = (node: Node<Leaf>): Times => {
    const { least, most } = repetitionsOf(node);
    if (least > most) return NEVER;
    return {
      least: least === 0 ? 0 : Math.max(1, Math.ceil(least / node.max)),
      most: node.min === 0 ? Infinity : Math.floor(most / node.min),
    };
  };
  // The automaton takes an `all` group's elements in any number.
  if (!automaton.root || automaton.layout.unordered) return false;
  const { least, most } = timesOf(automaton.root);
  return least > 1 || most < 1;
}
