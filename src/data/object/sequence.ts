import { labelOf } from '../../schema/model.js';
import { usageError } from '../../support/errors.js';
import { cached, type Fields, getOwn, setOwn } from '../../support/objects.js';
import { suggest } from '../../support/wording.js';
import { requireString } from '../arguments.js';
import { reporting } from '../mismatch.js';
import { ANY_KEY, TEXT_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { arrange } from './arrange.js';
import { isRepeated } from './entries.js';
import { type RecordedOrder, recordedOrderOf, recordOrder, type Slot } from './order.js';

export interface SequenceEntry {
  /** The property that holds the value; undefined for text. */
  readonly property: string | undefined;
  readonly value: unknown;
}

/** A live view of a data object's elements and text in document order. Indexes count from zero. */
export interface Sequence extends Iterable<SequenceEntry> {
  readonly length: number;
  get(index: number): SequenceEntry;
  /** Replaces the text or the value at `index`. */
  set(index: number, value: unknown): void;
  /** Gives the property a value at `index`, or at the end. */
  insert(property: string, value: unknown, index?: number): void;
  /** Adds text at `index`, or at the end. The type must have mixed content. */
  insertText(text: string, index?: number): void;
  /** Moves an entry so that it ends up at `to`. */
  move(from: number, to: number): void;
  /** Takes an entry out of the sequence, and its value out of the object. */
  remove(index: number): SequenceEntry;
}

function slotsOf(object: Fields, plan: ComplexPlan): Place[] {
  return reporting(() => arrange(object, plan)).filter(({ key, value }) => key !== TEXT_KEY || value !== '');
}

/** The text before each element, and after the last: the form of `$text` that needs no recorded order. */
export function textByGap(object: Fields, plan: ComplexPlan): string[] {
  const gaps = [''];
  for (const { key, value } of slotsOf(object, plan)) {
    if (key === TEXT_KEY) gaps[gaps.length - 1] += String(value);
    else gaps.push('');
  }
  return gaps.slice(0, gaps.findLastIndex(Boolean) + 1);
}

function entryOf({ key, value }: Slot): SequenceEntry {
  return { property: key === TEXT_KEY ? undefined : key, value };
}

function checkIndex(index: number, last: number): number {
  if (Number.isInteger(index) && index >= 0 && index <= last) return index;
  throw usageError(
    last < 0 ? 'the sequence is empty' : `the index ${index} is outside the sequence: it must be from 0 to ${last}`,
  );
}

/** An object's keys, its arrays with their lengths, and its record of order, as one flat list. */
function shapeOf(object: Fields): unknown[] {
  const order = recordedOrderOf(object);
  const parts: unknown[] = [order, order?.slots.length];
  for (const [key, held] of Object.entries(object)) parts.push(key, held, Array.isArray(held) && held.length);
  return parts;
}

function areSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  for (let index = 0; index < a.length; index++)
    if (a[index] !== b[index] && !Object.is(a[index], b[index])) return false;
  return a.length === b.length;
}

/**
 * The arrays in which replacing an item can change the order, each with a copy. An empty run of text is no entry, a `$any`
 * item names its element, and where items have come or gone since the order was recorded, their values tell which.
 */
function watchedArrays(object: Fields): Map<readonly unknown[], unknown[]> {
  const recorded = new Map<string, number>();
  for (const { key } of recordedOrderOf(object)?.slots ?? []) recorded.set(key, (recorded.get(key) ?? 0) + 1);
  const watched = new Map<readonly unknown[], unknown[]>();
  for (const [key, held] of Object.entries(object)) {
    if (!Array.isArray(held)) continue;
    const isResized = (recorded.get(key) ?? held.length) !== held.length;
    if (key === TEXT_KEY || key === ANY_KEY || isResized) watched.set(held, [...held]);
  }
  return watched;
}

/** A slot, and the index of its value in its property's array. */
interface Place extends Slot {
  readonly index: number | undefined;
}

interface Arrangement {
  shape: readonly unknown[];
  readonly watched: Map<readonly unknown[], unknown[]>;
  /** The value of an array's item may be outdated here. */
  readonly places: Place[];
}

class ObjectSequence implements Sequence {
  readonly #object: Fields;
  readonly #plan: ComplexPlan;
  /** Arranging costs far more than seeing that nothing has changed, and a loop by index asks again and again. */
  #last: Arrangement | undefined;
  #ownOrder: RecordedOrder | undefined;
  readonly #ownArrays = new WeakSet<object>();

  constructor(object: Fields, plan: ComplexPlan) {
    this.#object = object;
    this.#plan = plan;
  }

  get length(): number {
    return this.#arrangement().places.length;
  }

  [Symbol.iterator](): Iterator<SequenceEntry> {
    return this.#slots().map(entryOf).values();
  }

  get(index: number): SequenceEntry {
    const { places } = this.#arrangement();
    return entryOf(this.#slotAt(places[checkIndex(index, places.length - 1)] as Place));
  }

  set(index: number, value: unknown): void {
    this.#edit((slots) => {
      const { key } = take(slots, index);
      slots.splice(index, 0, { key, value: key === TEXT_KEY ? requireString(value, 'text') : value });
    });
  }

  insert(property: string, value: unknown, index?: number): void {
    const { layout, type } = this.#plan;
    requireString(property, 'the property');
    const isOpen = !layout.byKey.has(property) && layout.wildcards.length > 0;
    const known = isOpen
      ? property === ANY_KEY || openElementName(layout, property)
      : layout.byKey.get(property)?.kind === 'element';
    if (!known) {
      const keys = layout.elements.map(({ key }) => key);
      throw usageError(`${labelOf(type)} has no element "${property}"${suggest(property, keys)}`);
    }
    if (value === undefined) throw usageError(`inserting "${property}" needs a value`);
    if (index === undefined && this.#append(property, value)) return;
    this.#edit((slots) => {
      if (!isRepeated(this.#plan, property) && slots.some(({ key }) => key === property)) {
        throw usageError(`"${property}" holds one value and already has it: assign to it, or move it`);
      }
      slots.splice(checkIndex(index ?? slots.length, slots.length), 0, { key: property, value });
    });
  }

  insertText(text: string, index?: number): void {
    if (!this.#plan.mixed) throw usageError(`${labelOf(this.#plan.type)} has no mixed content, so it cannot hold text`);
    if (index === undefined && this.#append(TEXT_KEY, requireString(text, 'text'))) return;
    this.#edit((slots) =>
      slots.splice(checkIndex(index ?? slots.length, slots.length), 0, {
        key: TEXT_KEY,
        value: requireString(text, 'text'),
      }),
    );
  }

  move(from: number, to: number): void {
    this.#edit((slots) => slots.splice(checkIndex(to, slots.length - 1), 0, take(slots, from)));
  }

  remove(index: number): SequenceEntry {
    return entryOf(this.#edit((slots) => take(slots, index)));
  }

  #arrangement(): Arrangement {
    const object = this.#object;
    const shape = shapeOf(object);
    const last = this.#last;
    if (last && areSame(last.shape, shape) && [...last.watched].every(([now, then]) => areSame(now, then))) return last;
    this.#last = { shape, watched: watchedArrays(object), places: slotsOf(object, this.#plan) };
    return this.#last;
  }

  #slotAt({ key, value, index }: Place): Slot {
    const held = getOwn(this.#object, key);
    return { key, value: index !== undefined && Array.isArray(held) ? held[index] : value };
  }

  #slots(): Slot[] {
    return this.#arrangement().places.map((place) => this.#slotAt(place));
  }

  /** Adds to the end without going through the rest, where this sequence's own edit made the array and the record. */
  #append(key: string, value: unknown): boolean {
    const object = this.#object;
    // An item that was replaced meanwhile keeps its slot, and the next reading still sees the change.
    const arrangement = this.#last && areSame(this.#last.shape, shapeOf(object)) ? this.#last : this.#arrangement();
    const { places } = arrangement;
    const order = recordedOrderOf(object);
    const held = getOwn(object, key);
    if (!order || order !== this.#ownOrder || order.slots.length !== places.length) return false;
    if (!Array.isArray(held) || !this.#ownArrays.has(held) || key === ANY_KEY || (key === TEXT_KEY && value === ''))
      return false;
    places.push({ key, value, index: held.push(value) - 1 });
    order.slots.push({ key, value });
    arrangement.watched.get(held)?.push(value);
    arrangement.shape = shapeOf(object);
    return true;
  }

  /** Changes the slots, then makes the properties say the same. */
  #edit<Result>(change: (slots: Slot[]) => Result): Result {
    const object = this.#object;
    const slots = this.#slots();
    const values = new Map<string, unknown[]>(slots.map(({ key }) => [key, []]));
    const result = change(slots);
    for (const { key, value } of slots) cached(values, key, () => []).push(value);
    for (const [key, items] of values) {
      const many = isRepeated(this.#plan, key);
      this.#ownArrays.add(items);
      if (items.length > 0 || (many && this.#plan.keys.has(key))) setOwn(object, key, many ? items : items[0]);
      else delete object[key];
    }
    this.#ownOrder = { slots, deliberate: true };
    recordOrder(object, this.#ownOrder);
    return result;
  }
}

function take(slots: Slot[], index: number): Slot {
  return slots.splice(checkIndex(index, slots.length - 1), 1)[0] as Slot;
}

export function sequenceOf(object: Fields, plan: ComplexPlan): Sequence {
  return new ObjectSequence(object, plan);
}
