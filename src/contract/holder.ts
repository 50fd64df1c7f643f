// Registered, so that a holder from another copy of this package is recognised too.
const HOLDER = Symbol.for('castile.Holder');

/** Carries an INOUT parameter: after the call, `value` is what the service sent back. */
export class Holder<Value> {
  value: Value;
  /** Keeps the compiler from taking a plain `{ value }` for a holder. */
  declare private readonly holder: true;

  constructor(value: Value) {
    this.value = value;
  }
}

Object.defineProperty(Holder.prototype, HOLDER, { value: true });

export function isHolder(value: unknown): value is Holder<unknown> {
  return typeof value === 'object' && value !== null && HOLDER in value;
}
