import type { SimpleType } from '../../schema/model.js';
import { DATES } from '../../schema/values/dates.js';
import { splitDecimal } from '../../schema/values/decimal.js';
import { NUMBERS } from '../../schema/values/numbers.js';
import { literalContext } from '../../schema/values/restricted.js';
import { builtInsOf, facetsNamed, familyOf, limitOf, literal } from './domain.js';

interface Bound {
  readonly text: string;
  readonly exclusive: boolean;
}

type End = 'min' | 'max';

const signed = (bits: bigint): [bigint, bigint] => [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
const unsigned = (bits: bigint): [bigint, bigint] => [0n, 2n ** bits - 1n];

const BUILT_IN_RANGES: Readonly<Record<string, readonly [min: bigint | undefined, max: bigint | undefined]>> = {
  nonPositiveInteger: [undefined, 0n],
  negativeInteger: [undefined, -1n],
  nonNegativeInteger: [0n, undefined],
  positiveInteger: [1n, undefined],
  long: signed(64n),
  int: signed(32n),
  short: signed(16n),
  byte: signed(8n),
  unsignedLong: unsigned(64n),
  unsignedInt: unsigned(32n),
  unsignedShort: unsigned(16n),
  unsignedByte: unsigned(8n),
};

/** More digits than this are as good as no bound. */
const MOST_DIGITS = 1000;

export const isInteger = (type: SimpleType): boolean => builtInsOf(type).includes('integer');

export const fractionDigitsOf = (type: SimpleType): number =>
  isInteger(type) ? 0 : limitOf(type, 'fractionDigits', 'totalDigits');

/** The nearest whole number that a bound allows. */
function wholeBound({ text, exclusive }: Bound, end: End): Bound {
  const { negative, whole, fraction } = splitDecimal(text);
  const inward = end === 'min' ? 1n : -1n;
  const truncated = BigInt(`${negative ? '-' : ''}${whole || 0}`);
  const moves = fraction === '' ? exclusive : negative === (end === 'max');
  return { text: String(truncated + (moves ? inward : 0n)), exclusive: false };
}

/** All that hold at one end: those stated, and those that the built-in type and the number of digits imply. */
function boundsOf(type: SimpleType, end: End): Bound[] {
  const bounds = facetsNamed(type, `${end}Inclusive`, `${end}Exclusive`).map(({ name, text }) => ({
    text: text.trim(),
    exclusive: name.endsWith('Exclusive'),
  }));
  if (familyOf(type) !== 'decimal') return bounds;
  const builtIn = BUILT_IN_RANGES[builtInsOf(type)[0] ?? '']?.[end === 'min' ? 0 : 1];
  if (builtIn !== undefined) bounds.push({ text: String(builtIn), exclusive: false });
  const digits = limitOf(type, 'totalDigits');
  if (digits <= MOST_DIGITS) bounds.push({ text: (end === 'min' ? '-' : '') + '9'.repeat(digits), exclusive: false });
  return fractionDigitsOf(type) === 0 ? bounds.map((bound) => wholeBound(bound, end)) : bounds;
}

/** Whether the range of `inner` lies within that of `outer`, in the order of `outer`. */
export function isInRange(inner: SimpleType, outer: SimpleType): boolean {
  const primitive = NUMBERS[familyOf(outer)] ?? DATES[familyOf(outer)];
  const implies = (own: Bound, wanted: Bound, end: End): boolean => {
    const value = primitive?.parse(own.text, literalContext(literal(own.text), { validate: false }));
    const order = value === undefined ? Number.NaN : (primitive?.bound?.(wanted.text)?.compare(value) ?? Number.NaN);
    return order === 0 ? own.exclusive || !wanted.exclusive : end === 'min' ? order > 0 : order < 0;
  };
  return (
    !primitive ||
    (['min', 'max'] as const).every((end) =>
      boundsOf(outer, end).every((wanted) => boundsOf(inner, end).some((own) => implies(own, wanted, end))),
    )
  );
}

/** The most digits that a decimal of this type can have. */
export function totalDigitsOf(type: SimpleType): number {
  const wholeDigits = (end: End): number =>
    Math.min(
      ...boundsOf(type, end).map(({ text, exclusive }) => {
        const { whole, fraction } = splitDecimal(text);
        return whole.length - Number(exclusive && fraction === '' && /^10*$/.test(whole));
      }),
    );
  const implied = Math.max(wholeDigits('min'), wholeDigits('max')) + fractionDigitsOf(type);
  return Math.min(limitOf(type, 'totalDigits'), implied);
}

/** The least and the greatest value of an integer type, where it has them. */
export function wholeRangeOf(type: SimpleType): { min: bigint | undefined; max: bigint | undefined } {
  const sorted = (end: End): bigint[] =>
    boundsOf(type, end)
      .map(({ text }) => BigInt(text))
      .sort((a, b) => Number(a - b));
  return { min: sorted('min').at(-1), max: sorted('max')[0] };
}
