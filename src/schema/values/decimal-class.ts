// Decimals as instances of a library's class: that of decimal.js, big.js, bignumber.js or Prisma.
import { type Fields, isObject } from '../../support/objects.js';
import { classNameOf, type SchemaType } from '../model.js';
import type { FormatContext, ParseContext, SimpleCodec } from './codec.js';

export type DecimalConstructor = new (digits: string) => object;

const constructors = new WeakMap<SchemaType, DecimalConstructor>();

/** From now on, values of `type` are read as instances. Without this they are strings, as any other decimal. */
export function provideDecimalClass(type: SchemaType, implementation: DecimalConstructor): void {
  constructors.set(type, implementation);
}

/** The type, or the one that it restricts, which stands for a class. */
export function classTypeOf(type: SchemaType | undefined): SchemaType | undefined {
  return type && (classNameOf(type) === undefined ? classTypeOf(type.base) : type);
}

export function isDecimalObject(value: unknown): value is Fields {
  return isObject(value) && (typeof value['toFixed'] === 'function' || ('e' in value && 's' in value));
}

/** Without an argument, `toFixed` gives every digit and no exponent in all of these libraries. */
export function digitsOf(value: Fields): string {
  return String(typeof value['toFixed'] === 'function' ? value['toFixed']() : value);
}

const plain = (value: unknown): unknown => (isDecimalObject(value) ? digitsOf(value) : value);

export class DecimalClassCodec implements SimpleCodec {
  readonly freeText = false;
  readonly mayBeEmpty = false;

  constructor(
    private readonly inner: SimpleCodec,
    private readonly classType: SchemaType,
  ) {}

  parse(text: string, context: ParseContext): unknown {
    const digits = this.inner.parse(text, context);
    const Decimal = constructors.get(this.classType);
    // big.js takes no plus sign.
    return Decimal ? new Decimal(String(digits).replace(/^\+/, '')) : digits;
  }

  recover(text: string, context: ParseContext): unknown {
    const digits = this.inner.recover?.(text, context);
    return typeof digits === 'string' ? this.parse(digits, context) : digits;
  }

  format(value: unknown, context: FormatContext): string {
    return this.inner.format(plain(value), context);
  }

  spellings(value: unknown): Iterable<string> {
    return this.inner.spellings(plain(value));
  }

  key(value: unknown): string {
    return this.inner.key(plain(value));
  }

  check(): void {
    this.inner.check();
  }
}
