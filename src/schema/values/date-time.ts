import { brand } from '../../support/copies.js';
import { ValidationError } from '../../support/errors.js';
import { describeValue } from '../../support/wording.js';
import { epochMilliseconds, type Moment, momentParser } from './moment.js';

export const parseDateTime = momentParser('dateTime');
export const DATE_TIME_EXAMPLE = 'a dateTime such as 2026-03-01T09:30:00Z';

export const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** An instant as XML text at the given offset, or with no zone. Undefined for an invalid Date. */
function formatInstant(time: number, offset: number | undefined): string | undefined {
  const local = new Date(time + (offset ?? 0) * 60_000);
  if (Number.isNaN(local.getTime())) return undefined;
  const year = local.getUTCFullYear();
  const rest = local.toISOString().slice(-20, -1).replace('.000', '');
  const size = Math.abs(offset ?? 0);
  const zone = offset ? `${offset < 0 ? '-' : '+'}${twoDigits(Math.floor(size / 60))}:${twoDigits(size % 60)}` : 'Z';
  return `${year < 1 ? '-' : ''}${String(year < 1 ? 1 - year : year).padStart(4, '0')}${rest}${offset === undefined ? '' : zone}`;
}

// Lets the reader, which has already parsed the text, skip a second parse.
let alreadyParsed: Moment | undefined;

export function dateTimeOf(text: string, moment: Moment): DateTime {
  alreadyParsed = moment;
  return new DateTime(text);
}

/**
 * An `xs:dateTime`: a `Date` that keeps its offset, or its lack of one, and all its digits.
 * With no offset, its instant is its fields read as UTC. The host's zone plays no part.
 */
export class DateTime extends Date {
  readonly #text: string;
  readonly #time: number;
  readonly #offset: number | undefined;

  /** @param value XML text such as `2026-03-01T09:30:00+05:30`, or an instant, which is then in UTC. */
  constructor(value: string | number | Date = Date.now()) {
    const text = typeof value === 'string' ? value : dateToXml(new Date(value), value);
    const moment = alreadyParsed ?? parseDateTime(text ?? '');
    alreadyParsed = undefined;
    if (!moment || text === undefined)
      throw new ValidationError({ expected: DATE_TIME_EXAMPLE, actual: describeValue(value) });
    super(epochMilliseconds(moment));
    this.#text = text;
    this.#time = this.getTime();
    this.#offset = moment.offset;
  }

  /** Minutes east of UTC, or undefined where the text names no zone. */
  get offset(): number | undefined {
    return this.#offset;
  }

  /** Its XML text. After a `set…` call, that is the new instant at the same offset. */
  override toString(): string {
    const time = this.getTime();
    return Object.is(time, this.#time) ? this.#text : (formatInstant(time, this.#offset) ?? 'Invalid Date');
  }

  override toJSON(): string {
    return this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

brand(DateTime, 'DateTime');

/** The XML text of any Date: a plain one is in UTC. */
export function dateToXml(date: Date, original: unknown = date): string | undefined {
  return original instanceof DateTime ? original.toString() : formatInstant(date.getTime(), 0);
}
