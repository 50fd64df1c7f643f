import { twoDigits } from '../../schema/values/date-time.js';
import type { Random } from './random.js';

/** By what a name ends in or holds. Hosts, addresses and numbers are those reserved for examples. */
const BY_NAME: readonly (readonly [name: RegExp, texts: readonly string[]])[] = [
  [/e_?mail(_?address)?$/i, ['sales@example.com', 'support@example.org']],
  [/(url|uri|link|website|endpoint)$/i, ['https://example.com/orders', 'https://example.org/items']],
  [/(phone|fax|mobile)(_?(number|no))?$/i, ['+1-202-555-0142', '+1-202-555-0187']],
  [/currency(_?(code|id))?$/i, ['EUR', 'USD', 'GBP']],
  [/country(_?(code|id))?$/i, ['FR', 'DE', 'US']],
  [/(language|locale|lang)(_?code)?$/i, ['en', 'fr', 'de']],
  [/(city|town)$/i, ['Lyon', 'Leeds', 'Toledo']],
  [/(street|address_?(line)?_?\d?)$/i, ['12 Market Street', '7 Station Road']],
  [/(zip|post(al)?)_?(code)?$/i, ['69002', '43604']],
  [/(guid|uuid)$/i, ['3f2b8c1e-5a47-4d90-8b6e-0c9d2a7f4e15', '9a6d4e70-1c3b-4f82-a5d9-7e20b8c6f341']],
  [/(company|organi[sz]ation|customer|vendor)(_?name)?$/i, ['Example Trading Ltd', 'Sample Works Inc']],
  [/(mime|content|media)_?type$/i, ['application/pdf', 'text/plain']],
  [/file_?name$/i, ['report.pdf', 'notes.txt']],
  [/time_?zone(_?(id|name))?$/i, ['Europe/Paris', 'America/Chicago']],
  [/(host|domain)_?name$/i, ['app.example.com', 'db.example.org']],
];

/** Many contracts declare dates and numbers as strings. By a name's last words, the type that its text has. */
const MEANT_TYPES: readonly (readonly [words: RegExp, builtIn: string])[] = [
  [/\b(timestamp|date ?time|(created|updated|modified|deleted|expires) (at|on))$/, 'dateTime'],
  [/\b(date|birthday|date of birth)$/, 'date'],
  [/\btime$/, 'time'],
  [/\b(price|amount|total|cost|balance|weight)$/, 'decimal'],
  [/\b(quantity|qty|count|year)$/, 'int'],
];

function wordsOf(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[_.-]+/g, ' ')
    .trim()
    .toLowerCase();
}

function stringsFor(name: string, random: Random): string[] {
  const words = wordsOf(name);
  if (/\bip( ?address)?$/.test(words)) return [`192.0.2.${random.between(1, 254)}`];
  if (/\bversion$/.test(words)) return random.rotate(['1.0', '2.1']);
  const known = BY_NAME.find(([pattern]) => pattern.test(name))?.[1];
  if (known) return random.rotate(known);
  const meant = MEANT_TYPES.find(([pattern]) => pattern.test(words))?.[1];
  if (meant) return plausibleTexts(meant, name, random);
  if (/(Id|ID|_id|^id|[Cc]ode|[Kk]ey|[Nn]umber|No)$/.test(name))
    return [`${name.charAt(0).toUpperCase()}${random.between(1000, 9999)}`];
  return [`Sample ${words}`.trim()];
}

/** A flag that tells how a call went says that it went well. */
function booleansFor(name: string, random: Random): string[] {
  const either = random.rotate(['true', 'false']);
  const words = wordsOf(name);
  if (/\b(errors?|faults?|failed|failure|invalid|not)\b/.test(words)) return ['false', 'true'];
  return /\b(success(ful)?|succeeded|ok|valid)\b/.test(words) ? ['true', 'false'] : either;
}

export const meansSuccess = (text: string): boolean => /^(ok|success(ful)?|succeeded)$/i.test(text);

/** Texts of a built-in type that a person would find natural for something with this name, likeliest first. */
export function plausibleTexts(builtIn: string, name: string, random: Random): string[] {
  const month = `2026-${twoDigits(random.between(1, 12))}`;
  const day = twoDigits(random.between(1, 28));
  const time = `${twoDigits(random.between(8, 17))}:${twoDigits(random.between(0, 3) * 15)}:00`;
  const whole = /year$/i.test(name) ? 2026 : random.between(1, /(id|number|no)$/i.test(name) ? 9999 : 20);
  const zoned = (text: string): string[] => [text, `${text}Z`, `${text}+01:00`];
  const byType: Readonly<Record<string, string[]>> = {
    boolean: booleansFor(name, random),
    dateTime: [
      `${month}-${day}T${time}Z`,
      ...zoned(`${month}-${day}T${time}`),
      ...zoned(`${month}-${day}T${time}.000`),
    ],
    date: zoned(`${month}-${day}`),
    time: zoned(time),
    gYearMonth: [month],
    gYear: ['2026'],
    gMonthDay: [`-${month.slice(4)}-${day}`],
    gMonth: [`-${month.slice(4)}`],
    gDay: [`---${day}`],
    duration: ['P1D', 'PT30M', 'P1M'],
    base64Binary: ['U2FtcGxl'],
    hexBinary: ['CAFE'],
    anyURI: ['https://example.com/', 'sample'],
    language: ['en', 'en-US', 'en-US-x-sample'],
  };
  if (/^(decimal|float|double)$/.test(builtIn)) return [`${whole}.5`, String(whole), '1', '0.5', '0', '-1'];
  if (/[iI]nt|[lL]ong|[sS]hort|[bB]yte/.test(builtIn)) return [String(whole), '1', '0', '-1'];
  return byType[builtIn] ?? [...stringsFor(name, random), name || 'sample', 'A'];
}
