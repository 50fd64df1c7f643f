import { sharedByCopies } from '../../support/copies.js';
import type { Fields } from '../../support/objects.js';
import { annotate, annotationsOf } from './data-object.js';

/** A place in an object's content. The nth slot of a key belongs to the nth value under that key. */
export interface Slot {
  readonly key: string;
  /** What it held when it was recorded: that tells which slot to drop after an item is removed. */
  readonly value: unknown;
}

export interface RecordedOrder {
  readonly slots: Slot[];
  /** A program chose it through a sequence, so it is never rearranged to fit the schema. */
  readonly deliberate: boolean;
}

// A copy made by spreading or assigning keeps the original's arrays, and finds the order through them.
const orderByArray = sharedByCopies('orders', () => new WeakMap<object, RecordedOrder>());

export function recordOrder(object: Fields, order: RecordedOrder): void {
  annotate(object, { ...annotationsOf(object), order });
  for (const value of Object.values(object)) if (Array.isArray(value)) orderByArray.set(value, order);
}

export function recordedOrderOf(object: Fields): RecordedOrder | undefined {
  const own = annotationsOf(object)?.order;
  if (own) return own;
  for (const value of Object.values(object)) {
    const order = Array.isArray(value) ? orderByArray.get(value) : undefined;
    if (order) return order;
  }
  return undefined;
}
