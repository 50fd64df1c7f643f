import type { State } from '../plan/automaton.js';
import type { Entry } from './entries.js';

interface Move {
  readonly queue: number;
  readonly next: State;
  readonly rank: number;
}

/** Enough for any content model that people write, and a bound on the rest. */
const SPARE_STEPS = 200_000;

function moveFor(state: State, { name, property }: Entry, queue: number): Move | undefined {
  // What has a recorded place goes first, and text that has none goes last.
  if (!name) return { queue, next: state, rank: queue === 0 ? -1 : Number.MAX_VALUE };
  const edge = property ? state.follow(property) : state.followWildcard(name.namespace);
  if (!edge) return undefined;
  return {
    queue,
    next: edge.next,
    rank: queue === 0 ? -1 : state.rankOf('wildcard' in edge ? edge.wildcard : edge.property),
  };
}

/**
 * Merges the queues, each in its own order, into content that the automaton accepts: a depth-first search that
 * nearly always succeeds on its first path. Undefined where there is no such order.
 */
export function interleave(
  start: State,
  placed: readonly Entry[],
  added: readonly (readonly Entry[])[],
): Entry[] | undefined {
  const queues = [placed, ...added];
  const total = queues.reduce((sum, queue) => sum + queue.length, 0);
  const taken = queues.map(() => 0);
  const deadEnds = new Set<string>();
  const movesFrom = (state: State): Move[] => {
    if (deadEnds.size > 0 && deadEnds.has(`${state.id}|${taken}`)) return [];
    const moves = queues.flatMap((queue, number) => {
      const entry = queue[taken[number] ?? 0];
      return (entry && moveFor(state, entry, number)) ?? [];
    });
    return moves.sort((a, b) => b.rank - a.rank || b.queue - a.queue);
  };

  const result: Entry[] = [];
  const trail = [{ state: start, queue: 0, untried: movesFrom(start) }];
  for (let budget = total * 4 + SPARE_STEPS; budget > 0; budget--) {
    const here = trail.at(-1);
    if (!here) break;
    if (result.length === total && here.state.final) return result;
    const move = here.untried.pop();
    const count = taken[move?.queue ?? here.queue] ?? 0;
    const entry = move && queues[move.queue]?.[count];
    if (move && entry) {
      result.push(entry);
      taken[move.queue] = count + 1;
      trail.push({ state: move.next, queue: move.queue, untried: movesFrom(move.next) });
    } else {
      deadEnds.add(`${here.state.id}|${taken}`);
      taken[here.queue] = count - 1;
      result.pop();
      trail.pop();
    }
  }
  return undefined;
}
