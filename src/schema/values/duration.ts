import { withoutTrailingZeros } from './decimal.js';
import { daysFromEpoch } from './moment.js';
import { compareOrdered, type Primitive } from './primitive.js';

const SHAPE = /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?$/;

/** XSD orders durations by adding them to the first day of these four months. */
const STARTS = [
  [1696, 9],
  [1697, 2],
  [1903, 3],
  [1903, 7],
] as const;

interface Duration {
  readonly sign: bigint;
  readonly months: bigint;
  readonly seconds: bigint;
  readonly fraction: string;
}

function split(text: string): Duration {
  const match = SHAPE.exec(text);
  const field = (group: number): bigint => BigInt(match?.[group] ?? 0);
  return {
    sign: match?.[1] ? -1n : 1n,
    months: field(2) * 12n + field(3),
    seconds: ((field(4) * 24n + field(5)) * 60n + field(6)) * 60n + field(7),
    fraction: withoutTrailingZeros(match?.[8] ?? ''),
  };
}

/** Where the duration ends, in units of 10^-scale seconds. */
function endFrom([year, month]: readonly [number, number], duration: Duration, scale: number): bigint {
  const { sign, months, seconds, fraction } = duration;
  // The calendar repeats every 4,800 months, which keeps the rest small enough for a number.
  const total = BigInt(year * 12 + month - 1) + sign * months;
  const rest = Number(((total % 4800n) + 4800n) % 4800n);
  const days =
    ((total - BigInt(rest)) / 4800n) * 146_097n + BigInt(daysFromEpoch(Math.floor(rest / 12), (rest % 12) + 1, 1));
  return (days * 86_400n + sign * seconds) * 10n ** BigInt(scale) + sign * BigInt(fraction.padEnd(scale, '0') || 0);
}

function compareDurations(a: Duration, b: Duration): number {
  const scale = Math.max(a.fraction.length, b.fraction.length);
  const [first, ...others] = STARTS.map((start) => compareOrdered(endFrom(start, a, scale), endFrom(start, b, scale)));
  return others.every((order) => order === first) ? (first ?? 0) : Number.NaN;
}

const parse = (value: unknown): string | undefined =>
  typeof value === 'string' && SHAPE.test(value) ? value : undefined;

export const duration: Primitive<string> = {
  expected: 'a duration such as P1DT2H30M',
  whiteSpace: 'collapse',
  numeric: true,
  parse,
  accept: parse,
  format: (value) => value,
  key(value) {
    const { sign, months, seconds, fraction } = split(value);
    return `duration ${sign * months} ${sign * seconds} ${sign * BigInt(fraction || 0)} ${fraction.length}`;
  },
  bound(text) {
    const limit = parse(text) && split(text);
    return limit ? { compare: (value) => compareDurations(split(value), limit) } : undefined;
  },
};
