// What other software prints for a built-in type, where that has one meaning. Used only after the ordinary parser has failed.
import { respellBase64, respellHex } from './binary.js';
import {
  isZeroDate,
  respellDate,
  respellDateTime,
  respellDay,
  respellMonth,
  respellMonthDay,
  respellTime,
  respellYearMonth,
} from './dates.js';
import { respellDuration } from './durations.js';
import { respellBoolean, respellDecimal, respellFloat, respellInteger } from './numbers.js';

type Respelling = (text: string) => string | null | undefined;

const NO_VALUE = /^(?:null|\(null\)|nil|none|undefined|\\N|)$/i;
/** No date needs more, and the patterns for one are not all linear. */
const LONGEST_DATE = 100;

const orZero =
  (respell: Respelling): Respelling =>
  (text) =>
    text.length > LONGEST_DATE ? undefined : isZeroDate(text) ? null : respell(text);

const RESPELLINGS: Readonly<Record<string, Respelling>> = {
  boolean: (text) => (text.length > LONGEST_DATE ? undefined : respellBoolean(text)),
  decimal: respellDecimal,
  float: respellFloat,
  double: respellFloat,
  duration: respellDuration,
  dateTime: orZero(respellDateTime),
  date: orZero(respellDate),
  time: (text) => (text === ': :' ? null : respellTime(text)),
  gYearMonth: orZero(respellYearMonth),
  gYear: orZero(() => undefined),
  gMonthDay: orZero(respellMonthDay),
  gMonth: respellMonth,
  gDay: respellDay,
};

export const isInteger = (builtIn: string): boolean => /(?:integer|long|int|short|byte)$/i.test(builtIn);

/** The text as XML Schema spells it; `null` where it says that there is no value; undefined where its meaning is not plain. */
export function respell(builtIn: string, raw: string): string | null | undefined {
  if (builtIn === 'base64Binary') return respellBase64(raw);
  if (builtIn === 'hexBinary') return NO_VALUE.test(raw.trim()) ? null : respellHex(raw);
  // This also takes in the no-break spaces that formatters use.
  const text = raw.replace(/\s+/g, ' ').trim();
  if (NO_VALUE.test(text)) return null;
  return isInteger(builtIn) ? respellInteger(text) : RESPELLINGS[builtIn]?.(text);
}
