import type { State } from '../plan/automaton.js';
import type { Entry } from './entries.js';

interface Move {
  readonly queue: number;
  readonly next: State;
  readonly rank: number;
}

interface Attempt {
  /** Draws on the queue that is least used up, and not on the nearest element's. */
  readonly evenly: boolean;
  readonly spareSteps: number;
}

/** Taking the nearest element first gives the most natural order, but can starve the later repetitions of a group. */
const ATTEMPTS: readonly Attempt[] = [
  { evenly: false, spareSteps: 2000 },
  { evenly: true, spareSteps: 100_000 },
  { evenly: false, spareSteps: 200_000 },
];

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
  for (const attempt of ATTEMPTS) {
    const found = search(start, queues, attempt);
    if (found !== 'gave up') return found;
  }
  return undefined;
}

function search(
  start: State,
  queues: readonly (readonly Entry[])[],
  { evenly, spareSteps }: Attempt,
): Entry[] | 'gave up' | undefined {
  const total = queues.reduce((sum, queue) => sum + queue.length, 0);
  const taken = queues.map(() => 0);
  const deadEnds = new Set<string>();
  const share = ({ queue }: Move): number => (evenly ? ((taken[queue] ?? 0) + 0.5) / (queues[queue]?.length ?? 1) : 0);
  const movesFrom = (state: State): Move[] => {
    if (deadEnds.size > 0 && deadEnds.has(`${state.id}|${taken}`)) return [];
    const moves = queues.flatMap((queue, number) => {
      const entry = queue[taken[number] ?? 0];
      return (entry && moveFor(state, entry, number)) ?? [];
    });
    return moves.sort((a, b) => share(b) - share(a) || b.rank - a.rank || b.queue - a.queue);
  };

  const result: Entry[] = [];
  const chain = [{ state: start, queue: 0, untried: movesFrom(start) }];
  for (let budget = total * 4 + spareSteps; budget > 0; budget--) {
    const here = chain.at(-1);
    if (!here) return undefined;
    if (result.length === total && here.state.final) return result;
    const move = here.untried.pop();
    const count = taken[move?.queue ?? here.queue] ?? 0;
    const entry = move && queues[move.queue]?.[count];
    if (move && entry) {
      result.push(entry);
      taken[move.queue] = count + 1;
      chain.push({ state: move.next, queue: move.queue, untried: movesFrom(move.next) });
    } else {
      deadEnds.add(`${here.state.id}|${taken}`);
      taken[here.queue] = count - 1;
      result.pop();
      chain.pop();
    }
  }
  return 'gave up';
}
