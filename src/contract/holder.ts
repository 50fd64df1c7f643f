import { brand } from '../support/copies.js';

/** Carries an INOUT parameter: after the call, `value` is what the service sent back. */
export class Holder<Value> {
  value: Value;
  /** Keeps the compiler from taking a plain `{ value }` for a holder. */
  declare private readonly holder: true;

  constructor(value: Value) {
    this.value = value;
  }
}

brand(Holder, 'Holder');

export function isHolder(value: unknown): value is Holder<unknown> {
  return value instanceof Holder;
}
