import { isDate } from '../../support/realm.js';
import { DATE_TIME_EXAMPLE, DateTime, dateTimeOf, dateToXml, parseDateTime } from './date-time.js';
import { duration } from './duration.js';
import { compareMoments, type Moment, type MomentKind, momentKey, momentParser } from './moment.js';
import type { Primitive } from './primitive.js';

type MomentParser = (text: string) => Moment | undefined;

/** What the date and time types share. `String(value)` is a value's XML text. */
function ordered(kind: MomentKind, parse: MomentParser) {
  return {
    whiteSpace: 'collapse',
    numeric: true,
    format: (value: string | DateTime) => value.toString(),
    key(value: string | DateTime) {
      const moment = parse(value.toString());
      return `${kind} ${moment && momentKey(moment)}`;
    },
    bound(text: string) {
      const limit = parse(text);
      if (!limit) return undefined;
      return {
        compare(value: string | DateTime) {
          const moment = parse(value.toString());
          return moment ? compareMoments(moment, limit) : Number.NaN;
        },
      };
    },
  } as const;
}

function calendarText(kind: MomentKind, example: string): Primitive<string> {
  const parseMoment = momentParser(kind);
  const parse = (value: unknown): string | undefined =>
    typeof value === 'string' && parseMoment(value) ? value : undefined;
  return {
    ...ordered(kind, parseMoment),
    expected: `a ${kind} such as ${example}`,
    expectedValue: `a ${kind}, as a string such as "${example}"`,
    parse,
    accept: parse,
  };
}

function readDateTime(text: string | undefined): DateTime | undefined {
  const moment = text === undefined ? undefined : parseDateTime(text);
  return text === undefined || moment === undefined ? undefined : dateTimeOf(text, moment);
}

function* dateTimeSpellings(value: DateTime): Iterable<string> {
  const [, head, digits = '', zone = ''] = /^(.*T[\d:]{8})(?:\.(\d*?)0*)?(Z|[+-].*)?$/.exec(value.toString()) ?? [];
  for (const spelledZone of value.offset === 0 ? ['Z', '+00:00'] : [zone]) {
    for (let length = digits.length; length <= 12; length++) {
      yield `${head}${length === 0 ? '' : '.'}${digits.padEnd(length, '0')}${spelledZone}`;
    }
  }
}

const dateTime: Primitive<DateTime> = {
  ...ordered('dateTime', parseDateTime),
  expected: DATE_TIME_EXAMPLE,
  expectedValue: `a Date, or ${DATE_TIME_EXAMPLE}`,
  parse: readDateTime,
  accept(value) {
    if (value instanceof DateTime && !Number.isNaN(value.getTime())) return value;
    if (isDate(value)) return readDateTime(dateToXml(value));
    return typeof value === 'string' ? readDateTime(value) : undefined;
  },
  spellings: dateTimeSpellings,
};

export const DATES: Readonly<Record<string, Primitive>> = {
  dateTime,
  duration,
  date: calendarText('date', '2026-03-01'),
  time: calendarText('time', '09:30:00'),
  gYearMonth: calendarText('gYearMonth', '2026-03'),
  gYear: calendarText('gYear', '2026'),
  gMonthDay: calendarText('gMonthDay', '--03-01'),
  gDay: calendarText('gDay', '---01'),
  gMonth: calendarText('gMonth', '--03'),
};
