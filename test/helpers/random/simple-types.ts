import { DateTime } from 'castile';
import fc from 'fast-check';
import type { Dice } from './runs.js';

/** A simple type's definition, and its values, each with the text that it is written as. */
export interface Simple {
  definition: string;
  values: fc.Arbitrary<{ value: unknown; text: string }>;
}

const spelt = (values: fc.Arbitrary<unknown>, spell: (value) => string = String) =>
  values.map((value) => ({ value, text: spell(value) }));
const matching = (pattern: string) => fc.stringMatching(new RegExp(`^${pattern}$`));
const texts = (pattern: string) => spelt(matching(pattern));
const whole = (min: number, max: number) => spelt(fc.integer({ min, max }));
const big = (min: bigint, max: bigint) => spelt(fc.bigInt({ min, max }));
const floating = (values) =>
  spelt(values, (value) => (Object.is(value, -0) ? '-0' : String(value).replace('Infinity', 'INF')));
const bytes = fc.uint8Array({ minLength: 1, maxLength: 8 });

export const anyText = fc.string({ unit: fc.constantFrom(...'ab <>&"\'\t\n\r]é\u0085\u2028😀'), maxLength: 6 });

const YEAR = '-?[1-9][0-9]{3,4}';
const MONTH = '(0[1-9]|1[0-2])';
const DAY = '(0[1-9]|2[0-8])';
const TIME = '[01][0-9]:[0-5][0-9]:[0-5][0-9](\\.[0-9]{1,12})?';
const ZONE = '(Z|[+-]0[0-9]:[03]0)?';
const NAME = '[a-zé_][a-z0-9.-]{0,4}';
const HUGE = 10n ** 30n;

/** The types whose values hold no white space, and so can be the items of a list. */
const WORDS = {
  boolean: spelt(fc.boolean()),
  decimal: texts('-?[0-9]{1,25}(\\.[0-9]{1,25})?'),
  float: floating(fc.float()),
  double: floating(fc.double()),
  integer: big(-HUGE, HUGE),
  nonPositiveInteger: big(-HUGE, 0n),
  negativeInteger: big(-HUGE, -1n),
  nonNegativeInteger: big(0n, HUGE),
  positiveInteger: big(1n, HUGE),
  long: big(-(2n ** 63n), 2n ** 63n - 1n),
  unsignedLong: big(0n, 2n ** 64n - 1n),
  int: whole(-(2 ** 31), 2 ** 31 - 1),
  short: whole(-32768, 32767),
  byte: whole(-128, 127),
  unsignedInt: whole(0, 2 ** 32 - 1),
  unsignedShort: whole(0, 65535),
  unsignedByte: whole(0, 255),
  duration: texts('-?P([0-9]Y)?[0-9]{1,3}D(T[0-9]H([0-9]\\.[0-9]S)?)?'),
  dateTime: matching(`${YEAR}-${MONTH}-${DAY}T${TIME}${ZONE}`).map((text) => ({ value: new DateTime(text), text })),
  date: texts(`${YEAR}-${MONTH}-${DAY}${ZONE}`),
  time: texts(TIME + ZONE),
  gYearMonth: texts(`${YEAR}-${MONTH}${ZONE}`),
  gYear: texts(YEAR + ZONE),
  gMonthDay: texts(`--${MONTH}-${DAY}${ZONE}`),
  gDay: texts(`---${DAY}${ZONE}`),
  gMonth: texts(`--${MONTH}${ZONE}`),
  hexBinary: spelt(bytes, (value) => Buffer.from(value).toString('hex').toUpperCase()),
  base64Binary: spelt(bytes, (value) => Buffer.from(value).toString('base64')),
  anyURI: texts('(urn:|/)[a-z]{1,4}(\\?a=1&b)?'),
  QName: spelt(fc.constantFrom('{urn:a}x', '{urn:b}y'), (value) => value.replace(/\{urn:(.)\}/, '$1:')),
  language: texts('[a-z]{2}(-[A-Z]{2})?'),
  NMTOKEN: texts('[a-z0-9:.-]{1,5}'),
  Name: texts(`:?${NAME}`),
  NCName: texts(NAME),
};

const listOf = (items: Simple['values'], minLength = 0) =>
  fc
    .array(items, { minLength, maxLength: 3 })
    .map((list) => ({ value: list.map(({ value }) => value), text: list.map(({ text }) => text).join(' ') }));

const BUILT_INS = {
  ...WORDS,
  string: spelt(anyText),
  normalizedString: texts('[a <]{0,5}'),
  token: texts('[a&]{1,3}( b)?'),
  NMTOKENS: listOf(WORDS.NMTOKEN, 1),
};

/** No text is a value of two of these. */
const UNION_MEMBERS = ['date', 'time', 'duration', 'dateTime', 'long', 'QName'];

export function randomSimple(dice: Dice): Simple {
  if (dice.oneIn(6)) {
    const [item, values] = dice.pick(Object.entries(WORDS));
    return { definition: `<xs:list itemType="xs:${item}"/>`, values: listOf(values) };
  }
  if (dice.oneIn(6)) {
    const members = UNION_MEMBERS.filter((name) => name === 'long' || dice.oneIn(2));
    return {
      definition: `<xs:union memberTypes="${members.map((name) => `xs:${name}`).join(' ')}"/>`,
      values: fc.oneof(...members.map((name) => WORDS[name])),
    };
  }
  const [base, values] = dice.pick(Object.entries(BUILT_INS));
  return { definition: `<xs:restriction base="xs:${base}"/>`, values };
}
