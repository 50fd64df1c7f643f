import { allowsNamespace } from '../../schema/wildcard.js';
import { cached, type Fields } from '../../support/objects.js';
import { ANY_KEY, TEXT_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import { countsRuleOut } from './counts.js';
import { collectEntries, type Entry } from './entries.js';
import { interleave } from './interleave.js';
import { nearestFirst, roundByRound } from './nearest-first.js';
import { recordedOrderOf, type Slot } from './order.js';

const MANY_QUEUES = 8;
/** From here on, even the first path of the search is slow. */
const VERY_MANY_QUEUES = 100;

interface Alignment {
  /** The entries that have a recorded place, in its order. */
  readonly placed: Entry[];
  /** The others, by key. */
  readonly added: Entry[][];
}

/** Where each item of `short` is found in `long`, in order; undefined where one is not. */
function embed(short: readonly { value: unknown }[], long: readonly { value: unknown }[]): number[] | undefined {
  const places: number[] = [];
  for (const [index, { value }] of long.entries()) {
    if (places.length < short.length && Object.is(value, short[places.length]?.value)) places.push(index);
  }
  return places.length === short.length ? places : undefined;
}

/** The entries that each slot of one key now holds. Entries after the last of them have no place yet. */
function fillSlots(slots: readonly Slot[], entries: readonly Entry[], byIdentity: boolean): Entry[][] {
  const kept = byIdentity && entries.length < slots.length ? embed(entries, slots) : undefined;
  if (kept) {
    const filled: Entry[][] = slots.map(() => []);
    for (const [index, slot] of kept.entries()) filled[slot] = entries.slice(index, index + 1);
    return filled;
  }
  const old = byIdentity && entries.length > slots.length ? embed(slots, entries) : undefined;
  // An item that was inserted goes just before the old item that follows it.
  if (old) return old.map((place, slot) => entries.slice((old[slot - 1] ?? -1) + 1, place + 1));
  return slots.map((_, slot) => entries.slice(slot, slot + 1));
}

/** Open elements that the same wildcards take can wait in one queue, and the search tries each queue at each step. */
function mergeOpen(queues: readonly Entry[][], { layout }: ComplexPlan): Entry[][] {
  if (layout.wildcards.length === 0) return [...queues];
  const merged = new Map<unknown, Entry[]>();
  for (const queue of queues) {
    const [{ key, name, property }] = queue as [Entry];
    const isOpen = name && !property && key !== ANY_KEY;
    const kind = isOpen ? layout.wildcards.map((wildcard) => allowsNamespace(wildcard, name.namespace)).join() : queue;
    const joined = cached(merged, kind, () => []);
    for (const entry of queue) joined.push(entry);
  }
  return [...merged.values()];
}

function align(
  entries: Map<string, Entry[]>,
  slots: readonly Slot[],
  { byIdentity }: { byIdentity: boolean },
): Alignment {
  const slotsByKey = new Map<string, Slot[]>();
  for (const slot of slots) cached(slotsByKey, slot.key, () => []).push(slot);
  const contents = new Map<Slot, Entry[]>();
  const added: Entry[][] = [];
  for (const [key, held] of entries) {
    const own = slotsByKey.get(key) ?? [];
    const filled = fillSlots(own, held, byIdentity);
    for (const [index, slot] of own.entries()) contents.set(slot, filled[index] ?? []);
    const rest = held.slice(filled.flat().length);
    if (rest.length > 0) added.push(rest);
  }
  return { placed: slots.flatMap((slot) => contents.get(slot) ?? []), added };
}

/** For content that fits the schema in no order: the order that best shows what is wrong, or what is there so far. */
function provisionalOrder({ placed, added }: Alignment, plan: ComplexPlan): Entry[] {
  const rankOf = (entries: readonly Entry[]): number =>
    plan.layout.interleaved ? Infinity : (entries[0]?.property?.index ?? Infinity);
  const pieces: (readonly Entry[])[] = [];
  let done = 0;
  // The queues come in schema order, so each goes no earlier than the last.
  for (const entries of mergeOpen(added, plan)) {
    const start = done;
    while (done < placed.length && (placed[done]?.property?.index ?? -1) <= rankOf(entries)) done++;
    pieces.push(placed.slice(start, done), entries);
  }
  return [...pieces, placed.slice(done)].flat();
}

function isHopeless(entries: Map<string, Entry[]>, { layout, automaton }: ComplexPlan): boolean {
  if (layout.wildcards.length === 0 && entries.get(ANY_KEY)?.length) return true;
  return countsRuleOut(automaton, entries.values());
}

/** Text with no recorded place: the nth run goes before the nth element. */
function weave(elements: readonly Entry[], runs: readonly Entry[]): Entry[] {
  return [
    ...elements.flatMap((element, index) => [...runs.slice(index, index + 1), element]),
    ...runs.slice(elements.length),
  ];
}

/**
 * An object's content in the order in which it is written: the recorded order as far as there is one, with newer
 * values at the last place that the content model allows.
 */
export function arrange(object: Fields, plan: ComplexPlan): Entry[] {
  const entries = collectEntries(object, plan);
  const order = recordedOrderOf(object);
  const slots = order?.slots ?? [];
  const textIsPlaced = slots.some((slot) => slot.key === TEXT_KEY);
  const runs = entries.get(TEXT_KEY) ?? [];
  if (!textIsPlaced) entries.delete(TEXT_KEY);

  const solve = ({ placed, added }: Alignment): Entry[] | undefined => {
    const queues = mergeOpen(added, plan);
    if (queues.length <= MANY_QUEUES) return interleave(plan.automaton.start, placed, queues);
    const direct = nearestFirst(plan.automaton, placed, queues);
    const hasOneOrder = placed.length === 0 && !plan.layout.interleaved && plan.layout.wildcards.length === 0;
    if (direct || hasOneOrder || isHopeless(entries, plan)) return direct;
    const even = queues.length >= VERY_MANY_QUEUES && placed.length === 0 && roundByRound(plan.automaton, queues);
    return even || interleave(plan.automaton.start, placed, queues);
  };
  const preferred = align(entries, slots, { byIdentity: true });
  let arranged = solve(preferred);
  if (!arranged && slots.length > 0) arranged = solve(align(entries, slots, { byIdentity: false }));
  if (!arranged && slots.length > 0 && !order?.deliberate) {
    // The content has outgrown its record, so it is arranged as a plain object's is.
    entries.delete(TEXT_KEY);
    const afresh = solve(align(entries, [], { byIdentity: false }));
    if (afresh) return weave(afresh, runs);
  }
  arranged ??= provisionalOrder(preferred, plan);
  return textIsPlaced || runs.length === 0 ? arranged : weave(arranged, runs);
}
