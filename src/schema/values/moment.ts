import { withoutTrailingZeros } from './decimal.js';
import { compareOrdered } from './primitive.js';

/** The fields of any of the date and time types. What a type lacks is taken from 1972-01-01T00:00:00, a leap year. */
export interface Moment {
  /** As written: XSD 1.0 has no year 0, so -1 is the year before 1. */
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  /** The digits after the seconds' point. */
  readonly fraction: string;
  /** Minutes east of UTC; undefined where there is no zone. */
  readonly offset: number | undefined;
}

const YEAR = '(-?(?:[1-9]\\d{4,11}|\\d{4}))';
const TWO = '(\\d\\d)';
const TIME = `${TWO}:${TWO}:${TWO}(?:\\.(\\d+))?`;
const NO_TIME = '()()()()';

/** Each has the same eight groups: year, month, day, hour, minute, second, fraction and zone. */
const SHAPES = {
  dateTime: `${YEAR}-${TWO}-${TWO}T${TIME}`,
  date: `${YEAR}-${TWO}-${TWO}${NO_TIME}`,
  time: `()()()${TIME}`,
  gYearMonth: `${YEAR}-${TWO}()${NO_TIME}`,
  gYear: `${YEAR}()()${NO_TIME}`,
  gMonthDay: `--()${TWO}-${TWO}${NO_TIME}`,
  gDay: `---()()${TWO}${NO_TIME}`,
  // The first edition of XSD wrote a month as --MM--.
  gMonth: `--()${TWO}(?:--)?()${NO_TIME}`,
};

export type MomentKind = keyof typeof SHAPES;

const MOST_OFFSET = 14 * 60;
const DAY = 86_400;

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

function parseOffset(zone: string | undefined): number | undefined {
  if (!zone) return undefined;
  if (zone === 'Z') return 0;
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  return zone.startsWith('-') ? 0 - minutes : minutes;
}

function isReal({ year, month, day, hour, minute, second, fraction, offset = 0 }: Moment): boolean {
  const endOfDay = hour === 24 && minute === 0 && second === 0 && !/[1-9]/.test(fraction);
  const realDay = year !== 0 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return realDay && (hour < 24 || endOfDay) && minute < 60 && second < 60 && Math.abs(offset) <= MOST_OFFSET;
}

/** NaN unless two digits stand there. */
function twoDigitsAt(text: string, offset: number): number {
  const tens = text.charCodeAt(offset) - 0x30;
  const ones = text.charCodeAt(offset + 1) - 0x30;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : Number.NaN;
}

/** The quick way for a dateTime or a date whose year has four digits. What it gives is yet to be checked, and may hold NaN. */
function usualMoment(text: string, hasTime: boolean): Moment | undefined {
  if (text[4] !== '-' || text[7] !== '-' || (hasTime && (text[10] !== 'T' || text[13] !== ':' || text[16] !== ':')))
    return undefined;
  let end = hasTime ? 19 : 10;
  if (hasTime && text[end] === '.') {
    do end++;
    while (end < text.length && text.charCodeAt(end) >= 0x30 && text.charCodeAt(end) <= 0x39);
    if (end === 20) return undefined;
  }
  let offset: number | undefined;
  if (text.length === end + 1 && text[end] === 'Z') offset = 0;
  else if (
    text.length === end + 6 &&
    (text[end] === '+' || text[end] === '-') &&
    text[end + 3] === ':' &&
    text.charCodeAt(end + 4) < 0x36
  ) {
    const minutes = twoDigitsAt(text, end + 1) * 60 + twoDigitsAt(text, end + 4);
    offset = text[end] === '-' ? 0 - minutes : minutes;
  } else if (text.length !== end) return undefined;
  const year = twoDigitsAt(text, 0) * 100 + twoDigitsAt(text, 2);
  if (Number.isNaN(year)) return undefined;
  return {
    year,
    month: twoDigitsAt(text, 5),
    day: twoDigitsAt(text, 8),
    hour: hasTime ? twoDigitsAt(text, 11) : 0,
    minute: hasTime ? twoDigitsAt(text, 14) : 0,
    second: hasTime ? twoDigitsAt(text, 17) : 0,
    fraction: end > 20 ? text.slice(20, end) : '',
    offset,
  };
}

export function momentParser(kind: MomentKind): (text: string) => Moment | undefined {
  const shape = new RegExp(`^${SHAPES[kind]}(Z|[+-]\\d\\d:[0-5]\\d)?$`);
  const hasUsualForm = kind === 'dateTime' || kind === 'date';
  return (text) => {
    const usual = hasUsualForm ? usualMoment(text, kind === 'dateTime') : undefined;
    if (usual && isReal(usual)) return usual;
    const match = shape.exec(text);
    if (!match) return undefined;
    const moment: Moment = {
      year: match[1] ? Number(match[1]) : 1972,
      month: match[2] ? Number(match[2]) : 1,
      day: match[3] ? Number(match[3]) : 1,
      hour: Number(match[4]),
      minute: Number(match[5]),
      second: Number(match[6]),
      fraction: match[7] ?? '',
      offset: parseOffset(match[8]),
    };
    if (!isReal(moment)) return undefined;
    return kind === 'time' && moment.hour === 24 ? { ...moment, hour: 0 } : moment;
  };
}

/** Days from 1970-01-01 in the proleptic Gregorian calendar, where the year before 1 is 0. */
export function daysFromEpoch(year: number, month: number, day: number): number {
  const marchYear = month <= 2 ? year - 1 : year;
  const leapDays = Math.floor(marchYear / 4) - Math.floor(marchYear / 100) + Math.floor(marchYear / 400);
  return marchYear * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 719_469;
}

/** The UTC day and the second within it. With no zone, `assumedOffset` applies. */
function onTimeline(moment: Moment, assumedOffset = 0): [day: number, second: number] {
  const { year, month, day, hour, minute, second, offset = assumedOffset } = moment;
  const seconds = hour * 3600 + (minute - offset) * 60 + second;
  const carry = Math.floor(seconds / DAY);
  return [daysFromEpoch(year < 0 ? year + 1 : year, month, day) + carry, seconds - carry * DAY];
}

/** As `Date` counts. A moment with no zone is taken for UTC. */
export function epochMilliseconds(moment: Moment): number {
  const [day, second] = onTimeline(moment);
  const { fraction } = moment;
  return (day * DAY + second) * 1000 + (fraction === '' ? 0 : Number(fraction.slice(0, 3).padEnd(3, '0')));
}

export function momentKey(moment: Moment): string {
  return `${onTimeline(moment).join(' ')}.${withoutTrailingZeros(moment.fraction)}${moment.offset === undefined ? '' : 'Z'}`;
}

function compareAssuming(a: Moment, b: Moment, offset: number): number {
  const [dayA, secondA] = onTimeline(a, offset);
  const [dayB, secondB] = onTimeline(b, offset);
  return Math.sign(
    dayA - dayB ||
      secondA - secondB ||
      compareOrdered(withoutTrailingZeros(a.fraction), withoutTrailingZeros(b.fraction)),
  );
}

/** NaN where only one has a zone, and the order depends on which zone the other is in. */
export function compareMoments(a: Moment, b: Moment): number {
  const earliest = compareAssuming(a, b, MOST_OFFSET);
  return earliest === compareAssuming(a, b, -MOST_OFFSET) ? earliest : Number.NaN;
}
