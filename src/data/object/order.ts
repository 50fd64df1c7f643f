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

/** Its instances are the objects that it is given, so a subclass can put a private field on an array. */
class Given {
  constructor(object: object) {
    // biome-ignore lint/correctness/noConstructorReturn: see above
    return object;
  }
}

/** A table of orders by array. Thousands of entries in a WeakMap would cost more than reading their objects does. */
class ArrayOrders extends Given {
  #order: RecordedOrder | undefined;
  static readonly #ofFrozen = new WeakMap<object, RecordedOrder>();

  static get(array: object): RecordedOrder | undefined {
    return #order in array ? array.#order : ArrayOrders.#ofFrozen.get(array);
  }

  static set(array: object, order: RecordedOrder): void {
    if (#order in array) array.#order = order;
    else if (Object.isExtensible(array)) new ArrayOrders(array).#order = order;
    else ArrayOrders.#ofFrozen.set(array, order);
  }
}

// A copy made by spreading or assigning keeps the original's arrays, and finds the order through them.
const orderByArray = sharedByCopies('orders', () => ArrayOrders);

export function recordOrder(object: Fields, order: RecordedOrder): void {
  const earlier = annotationsOf(object);
  annotate(object, earlier ? { ...earlier, order } : { order });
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
