// These functions only rearrange. Whether the day and the time exist is for the ordinary parser to say.
import { twoDigits } from '../date-time.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const CLOCK = /^(\d\d?)(?:([:.])(\d\d?)(?:\2(\d\d?))?|(\d\d)(\d\d))(?:[.,](\d+))?(?: ?([ap])\.?m\.?)?(.*)$/i;
/** Java's `Date` and C's `ctime` put the year last. */
const YEAR_LAST = /^([a-z]+ \d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/i;
/** Most abbreviations, such as CST and IST, stand for several zones. */
const ZONES: Readonly<Record<string, string>> = { Z: 'Z', UT: 'Z', UTC: 'Z', GMT: 'Z', CET: '+01:00', CEST: '+02:00' };
/** The days that .NET, Delphi, SQL Server and Java attach to a time of day. */
const NO_DAY = /^(?:0001-01-01|1899-12-30|1900-01-01|1970-01-01)[T ]/;

const two = (digits = '0'): string => digits.padStart(2, '0');

/** Empty for no zone. The name of a region may follow an offset, but cannot take its place. */
function zoneOf(given: string): string | undefined {
  const text = given.trim().toUpperCase();
  if (text === '') return '';
  const bare = text.replace(/(?<=[\dZ]) ?(?:\[[\w/+:-]+\]|\([A-Z ]+\)| [A-Z]{3,5})$/, '');
  const [, sign, hours, minutes] = /^(?:UTC|GMT)? ?([+-])(\d\d?)(?::?(\d\d)(?::00)?)?$/.exec(bare) ?? [];
  if (sign !== undefined) return `${sign}${two(hours)}:${two(minutes)}`;
  return Object.hasOwn(ZONES, bare) ? ZONES[bare] : undefined;
}

/** A time of day with its zone. */
function clockOf(text: string): string | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, hours = '', mark, minutes = match[5], seconds = match[6], , , fraction, half, rest = ''] = match;
  const zone = zoneOf(rest);
  // 7.30 may be a number of hours, and a fraction after the minutes is not one of seconds.
  if (zone === undefined || (seconds === undefined && (mark === '.' || fraction !== undefined))) return undefined;
  if ((mark === undefined && hours.length < 2) || (half !== undefined && Number(hours) > 12)) return undefined;
  const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  return `${twoDigits(hour)}:${two(minutes)}:${two(seconds)}${fraction === undefined ? '' : `.${fraction}`}${zone}`;
}

function monthNamed(name = ''): string | undefined {
  const index = MONTHS.findIndex((month) => month.startsWith(name.toLowerCase()));
  return index < 0 ? undefined : twoDigits(index + 1);
}

/** `MM-DD`, where only one order of the two numbers can be meant. */
function monthAndDay(first = '', second = ''): string | undefined {
  const [low, high] = [Math.min(Number(first), Number(second)), Math.max(Number(first), Number(second))];
  return high > 12 || low === high ? `${twoDigits(low)}-${twoDigits(high)}` : undefined;
}

/** The day that the text starts with, and the rest. A year of two digits could be of any century. */
function splitDay(text: string): [day: string, rest: string] | undefined {
  const found = (match: RegExpExecArray, year = '', monthDay?: string): [string, string] | undefined =>
    monthDay === undefined ? undefined : [`${year}-${monthDay}`, text.slice(match[0].length)];
  const named = (name?: string, day?: string): string | undefined => {
    const month = monthNamed(name);
    return month && `${month}-${two(day)}`;
  };
  let match =
    /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)/.exec(text) ?? /^(\d{4})()(\d\d)(\d\d)(?=\D|$|\d{6}(?!\d))/.exec(text);
  if (match) return found(match, match[1], `${two(match[3])}-${two(match[4])}`);
  match = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)/.exec(text);
  if (match) return found(match, match[4], monthAndDay(match[1], match[3]));
  match = /^(\d\d?)[-/ ]?([a-z]{3,9})[-/ ]?(\d{4})(?!\d)/i.exec(text);
  if (match) return found(match, match[3], named(match[2], match[1]));
  match = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})(?!\d)/i.exec(text);
  return match ? found(match, match[3], named(match[1], match[2])) : undefined;
}

/** The `/Date(…)/` of .NET's JSON: milliseconds since 1970 in UTC, and the sender's offset. */
function fromMilliseconds(text: string): string | undefined {
  const [, time, sign, hours = '00', minutes = '00'] =
    /^\/Date\((-?\d{1,15})(?:([+-])(\d\d)(\d\d))?\)\/$/.exec(text) ?? [];
  if (time === undefined) return undefined;
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const local = new Date(Number(time) + offset * 60_000).toISOString().replace(/(?:\.000)?Z$/, '');
  return sign === undefined ? `${local}Z` : `${local}${sign}${hours}:${minutes}`;
}

/** Whether it is a placeholder for "no date": all zeros, as in SAP and MySQL, or only the separators. */
export function isZeroDate(text: string): boolean {
  const fields = text.replace(/(?<=\d)(?:Z| ?\+\d\d(?::?\d\d)?|-\d\d:\d\d)$/, '');
  return /^(?=(?:\D*0){4})[0 T:./-]+$|^- -$|^\. \.$|^\/ \/$|^-0?001-11-30[T ]00:00:00$/.test(fields);
}

export function respellDateTime(text: string): string | undefined {
  const [day, rest = ''] = splitDay(text.replace(WEEKDAY, '').replace(YEAR_LAST, '$1 $3 $2')) ?? [];
  if (day === undefined) return fromMilliseconds(text);
  const zone = zoneOf(rest);
  // DB2 joins the time with a hyphen, and writes it with points.
  const clock = zone === undefined ? clockOf(rest.replace(/^(?: ?T ?|,? |_|-(?=\d\d\.))/i, '')) : `00:00:00${zone}`;
  return clock && `${day}T${clock}`;
}

/** A time other than midnight would be lost, and in another zone may belong to another day. */
export function respellDate(text: string): string | undefined {
  const [, day, zone = ''] = /^(.*)T00:00:00(?:\.0+)?(Z|[+-].*)?$/.exec(respellDateTime(text) ?? '') ?? [];
  return day && day + zone;
}

export function respellTime(text: string): string | undefined {
  // SAP's gateway writes a time as the duration since midnight.
  return clockOf(
    text
      .replace(NO_DAY, '')
      .replace(/^PT(\d\d?)H(\d\d?)M([\d.]+)S$/, '$1:$2:$3')
      .replace(/^T/, ''),
  );
}

export function respellYearMonth(text: string): string | undefined {
  const yearFirst = text.replace(/^(\d\d?)[-/.](\d{4})$/, '$2-$1');
  const [, year, month] = /^(\d{4})(?:[-/.]|(?=\d\d))(\d\d?)$/.exec(yearFirst) ?? [];
  return year && `${year}-${two(month)}`;
}

export function respellMonthDay(text: string): string | undefined {
  const ordered = /^--(\d\d?)-(\d\d?)$/.exec(text) ?? /^--(\d\d)(\d\d)$/.exec(text);
  if (ordered) return `--${two(ordered[1])}-${two(ordered[2])}`;
  const loose = /^(\d\d?)[-/.](\d\d?)$/.exec(text);
  const monthDay = loose && monthAndDay(loose[1], loose[2]);
  return monthDay ? `--${monthDay}` : undefined;
}

export function respellMonth(text: string): string | undefined {
  const month = /^[a-z]{3,9}$/i.test(text) ? monthNamed(text) : /^(?:--)?(\d\d?)$/.exec(text)?.[1];
  return month && `--${two(month)}`;
}

export function respellDay(text: string): string | undefined {
  const day = /^(?:--|---)?(\d\d?)$/.exec(text)?.[1];
  return day && `---${two(day)}`;
}
