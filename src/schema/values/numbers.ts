import {
  canonicalDecimal,
  compareDecimals,
  decimalSpellings,
  isDecimal,
  numberToDecimal,
  placePoint,
  significantDigits,
  splitDecimal,
} from './decimal.js';
import { compareOrdered, type Primitive } from './primitive.js';

const INTEGER = /^[+-]?\d+$/;
const FLOATING = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const SPECIAL_FLOATS: ReadonlyMap<string, number> = new Map([
  ['INF', Infinity],
  ['-INF', -Infinity],
  ['NaN', Number.NaN],
]);

function countDigits(value: string | number | bigint): { total: number; fraction: number } {
  const { whole, fraction } = splitDecimal(String(value));
  return { total: whole.length + fraction.length, fraction: fraction.length };
}

const decimal: Primitive<string> = {
  expected: 'a decimal such as 12.50',
  expectedValue: 'a decimal: a string such as "12.50", or a finite number',
  whiteSpace: 'collapse',
  numeric: true,
  parse: (text) => (isDecimal(text) ? text : undefined),
  accept(value) {
    if (typeof value === 'string') return isDecimal(value) ? value : undefined;
    if (typeof value === 'number') return Number.isFinite(value) ? numberToDecimal(value) : undefined;
    return typeof value === 'bigint' ? String(value) : undefined;
  },
  format: (value) => value,
  key: (value) => `decimal ${canonicalDecimal(value)}`,
  bound(text) {
    const limit = isDecimal(text) ? splitDecimal(text) : undefined;
    return limit && { compare: (value) => compareDecimals(splitDecimal(value), limit) };
  },
  digits: countDigits,
  spellings: (value) => decimalSpellings(value, true),
};

const wholeNumber = {
  whiteSpace: 'collapse',
  numeric: true,
  format: (value: number | bigint) => String(value),
  key: (value: number | bigint) => `decimal ${value}`,
  bound(text: string) {
    const whole = text.replace(/\.0*$/, '');
    if (!INTEGER.test(whole)) return undefined;
    const limit = BigInt(whole);
    return { compare: (value: number | bigint) => (value < limit ? -1 : value > limit ? 1 : 0) };
  },
  digits: countDigits,
  spellings: (value: number | bigint) => decimalSpellings(String(value), false),
} as const;

/** NaN for anything but an optional sign and digits. */
function parseInteger(text: string): number {
  const first = text.charCodeAt(0);
  let index = first === 0x2d || first === 0x2b ? 1 : 0;
  if (index === text.length) return Number.NaN;
  let value = 0;
  for (; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 0x30;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return first === 0x2d ? 0 - value : value;
}

function smallInteger(min: number, max: number): Primitive<number> {
  const inRange = (value: number): number | undefined => (value >= min && value <= max ? value : undefined);
  return {
    ...wholeNumber,
    expected: `a whole number from ${min} to ${max}`,
    parse: (text) => inRange(parseInteger(text)),
    accept(value) {
      if (typeof value === 'number') return Number.isInteger(value) ? inRange(value) : undefined;
      return typeof value === 'bigint' ? inRange(Number(value)) : undefined;
    },
  };
}

function bigInteger(min?: bigint, max?: bigint): Primitive<bigint> {
  const inRange = (value: bigint): bigint | undefined =>
    (min === undefined || value >= min) && (max === undefined || value <= max) ? value : undefined;
  const parse = (text: string): bigint | undefined => {
    const value = parseInteger(text);
    return Number.isNaN(value) ? undefined : inRange(Number.isSafeInteger(value) ? BigInt(value) : BigInt(text));
  };
  const expected = `a whole number${min === undefined ? '' : ` from ${min}`}${max === undefined ? '' : ` up to ${max}`}`;
  return {
    ...wholeNumber,
    expected,
    expectedValue: `${expected}, as a bigint or a safe integer`,
    parse,
    accept(value) {
      if (typeof value === 'bigint') return inRange(value);
      if (typeof value === 'number') return Number.isSafeInteger(value) ? inRange(BigInt(value)) : undefined;
      if (typeof value !== 'string') return undefined;
      // Millions of digits take seconds to convert, and 21 are beyond every type that has both bounds.
      return min !== undefined && max !== undefined && /[1-9]\d{20}/.test(value) ? undefined : parse(value);
    },
  };
}

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));

/** Up to 15 digits and their power of ten are both exact doubles, so one division rounds as `Number` does. */
function parseShortDecimal(text: string): number | undefined {
  if (text.length > 15 || !isDecimal(text)) return undefined;
  let digits = 0;
  let places = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x30) digits = digits * 10 + (code - 0x30);
    else if (code === 0x2e) places = text.length - index - 1;
  }
  const value = digits / (POWERS_OF_TEN[places] ?? 1);
  return text.charCodeAt(0) === 0x2d ? -value : value;
}

/** By thousandths: '.125' for 125, and '.5' for 500. */
const FRACTIONS = new Array<string | undefined>(1000).fill(undefined);

function formatFloating(value: number): string {
  // Up to 15 digits that give the value back are its shortest form, which the engine takes far longer to find.
  const thousandths = value > 0 && value < 1e6 ? Math.round(value * 1000) : 0;
  if (thousandths > 0 && thousandths / 1000 === value) {
    const rest = thousandths % 1000;
    FRACTIONS[rest] ??= `${rest / 1000}`.slice(1);
    return `${(thousandths - rest) / 1000}${FRACTIONS[rest]}`;
  }
  if (value === Infinity) return 'INF';
  if (value === -Infinity) return '-INF';
  return value === 0 && Object.is(value, -0) ? '-0' : `${value}`;
}

function* floatingSpellings(value: number): Iterable<string> {
  if (!Number.isFinite(value)) return;
  yield* decimalSpellings(numberToDecimal(value), true);
  const { digits, point } = significantDigits(value);
  for (const before of [1, 0, ...Array.from({ length: digits.length + 1 }, (_, index) => index + 2)]) {
    const exponent = value === 0 ? 0 : point - before;
    const size = String(Math.abs(exponent));
    const signs = exponent < 0 ? ['-'] : exponent === 0 ? ['', '+', '-'] : ['', '+'];
    const endings = ['E', 'e'].flatMap((mark) =>
      signs.flatMap((sign) => [size, `0${size}`, `00${size}`].map((power) => mark + sign + power)),
    );
    for (const mantissa of decimalSpellings((value < 0 ? '-' : '') + placePoint(digits, before), true)) {
      if (!/^[+-]?00/.test(mantissa)) for (const ending of endings) yield mantissa + ending;
    }
  }
}

/** The value keeps every digit that a double holds; `narrow` gives the value that the type compares. */
function floating(name: string, narrow: (value: number) => number): Primitive<number> {
  const parse = (text: string): number | undefined =>
    parseShortDecimal(text) ?? (FLOATING.test(text) ? Number(text) : SPECIAL_FLOATS.get(text));
  return {
    expected: 'a number such as 1.5 or 2E-3, INF, -INF or NaN',
    expectedValue: 'a number',
    whiteSpace: 'collapse',
    numeric: true,
    parse,
    accept(value) {
      if (typeof value === 'number') return value;
      return typeof value === 'string' ? SPECIAL_FLOATS.get(value) : undefined;
    },
    format: formatFloating,
    key: (value) => `${name} ${narrow(value)}`,
    bound(text) {
      const limit = parse(text);
      if (limit === undefined) return undefined;
      return { compare: (value) => (Object.is(value, limit) ? 0 : compareOrdered(narrow(value), narrow(limit))) };
    },
    spellings: floatingSpellings,
  };
}

export const NUMBERS: Readonly<Record<string, Primitive>> = {
  decimal,
  float: floating('float', Math.fround),
  double: floating('double', (value) => value),
  integer: bigInteger(),
  nonPositiveInteger: bigInteger(undefined, 0n),
  negativeInteger: bigInteger(undefined, -1n),
  nonNegativeInteger: bigInteger(0n),
  positiveInteger: bigInteger(1n),
  long: bigInteger(-(2n ** 63n), 2n ** 63n - 1n),
  unsignedLong: bigInteger(0n, 2n ** 64n - 1n),
  int: smallInteger(-(2 ** 31), 2 ** 31 - 1),
  short: smallInteger(-32768, 32767),
  byte: smallInteger(-128, 127),
  unsignedInt: smallInteger(0, 2 ** 32 - 1),
  unsignedShort: smallInteger(0, 65535),
  unsignedByte: smallInteger(0, 255),
};

/** Whether the values of the built-in type with this name are bigints. */
export const isWideInteger = (builtIn: string): boolean => /^(long|unsignedLong)$|[iI]nteger$/.test(builtIn);
