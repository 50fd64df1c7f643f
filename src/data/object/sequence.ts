import { labelOf } from '../../schema/model.js';
import { usageError } from '../../support/errors.js';
import { cached, type Fields, setOwn } from '../../support/objects.js';
import { suggest } from '../../support/wording.js';
import { requireString } from '../arguments.js';
import { reporting } from '../mismatch.js';
import { ANY_KEY, TEXT_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { arrange } from './arrange.js';
import { isRepeated } from './entries.js';
import { recordedOrderOf, recordOrder, type Slot } from './order.js';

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

function slotsOf(object: Fields, plan: ComplexPlan): Slot[] {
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

/** All that the order of an object's content depends on, as one flat list. */
function fingerprintOf(object: Fields): unknown[] {
  const order = recordedOrderOf(object);
  const parts: unknown[] = [order, order?.slots.length];
  for (const [key, held] of Object.entries(object)) {
    parts.push(key, held);
    if (Array.isArray(held)) for (const item of held) parts.push(item);
  }
  return parts;
}

class ObjectSequence implements Sequence {
  readonly #object: Fields;
  readonly #plan: ComplexPlan;
  /** Arranging costs far more than seeing that nothing has changed, and a loop by index asks again and again. */
  #last: { readonly fingerprint: readonly unknown[]; readonly slots: readonly Slot[] } | undefined;

  constructor(object: Fields, plan: ComplexPlan) {
    this.#object = object;
    this.#plan = plan;
  }

  get length(): number {
    return this.#slots().length;
  }

  [Symbol.iterator](): Iterator<SequenceEntry> {
    return this.#slots().map(entryOf).values();
  }

  get(index: number): SequenceEntry {
    return entryOf(take(this.#slots(), index));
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
    this.#edit((slots) => {
      if (!isRepeated(this.#plan, property) && slots.some(({ key }) => key === property)) {
        throw usageError(`"${property}" holds one value and already has it: assign to it, or move it`);
      }
      slots.splice(checkIndex(index ?? slots.length, slots.length), 0, { key: property, value });
    });
  }

  insertText(text: string, index?: number): void {
    if (!this.#plan.mixed) throw usageError(`${labelOf(this.#plan.type)} has no mixed content, so it cannot hold text`);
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

  #slots(): Slot[] {
    const fingerprint = fingerprintOf(this.#object);
    const isCurrent = (old: readonly unknown[]): boolean =>
      old.length === fingerprint.length && old.every((part, index) => Object.is(part, fingerprint[index]));
    if (!this.#last || !isCurrent(this.#last.fingerprint))
      this.#last = { fingerprint, slots: slotsOf(this.#object, this.#plan) };
    return [...this.#last.slots];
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
      if (items.length > 0 || (many && this.#plan.keys.has(key))) setOwn(object, key, many ? items : items[0]);
      else delete object[key];
    }
    recordOrder(object, { slots, deliberate: true });
    return result;
  }
}

function take(slots: Slot[], index: number): Slot {
  return slots.splice(checkIndex(index, slots.length - 1), 1)[0] as Slot;
}

export function sequenceOf(object: Fields, plan: ComplexPlan): Sequence {
  return new ObjectSequence(object, plan);
}
