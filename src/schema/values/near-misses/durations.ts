/** .NET's `1.02:03:04`, Oracle's `+01 02:03:04`, Python's `1 day, 2:03:04` and MySQL's `838:59:59`. */
const CLOCK = /^([+-]?)(?:(\d+)(\.| | days?,? ))?(\d+):([0-5]\d):([0-5]\d)(?:[.,](\d+))?$/i;
const SECONDS_IN: Readonly<Record<string, bigint>> = { D: 86_400n, H: 3600n, M: 60n };

function fromClock(text: string): string | undefined {
  const [, sign, days = '0', joint = '', hours, minutes = '', seconds = '', fraction = ''] = CLOCK.exec(text) ?? [];
  // In "-1 day, 2:00:00" the sign belongs to the days alone.
  if (hours === undefined || (sign === '-' && /day/i.test(joint))) return undefined;
  const rest = /[1-9]/.test(fraction) ? `.${fraction}` : '';
  const day = BigInt(days) === 0n ? '' : `${BigInt(days)}D`;
  return `${sign === '-' ? '-' : ''}P${day}T${BigInt(hours)}H${Number(minutes)}M${Number(seconds)}${rest}S`;
}

/** ISO 8601 lets the last field have a fraction, as in `PT1.5H`. That of a month or a year has no fixed length. */
function withFractionAsSeconds(text: string): string {
  const [, head = '', digits, unit = ''] = /^(.*\d)\.(\d+)([DHM])$/.exec(text) ?? [];
  if (digits === undefined || (unit === 'M' && !head.includes('T'))) return text;
  const scaled = String(BigInt(digits) * (SECONDS_IN[unit] ?? 0n)).padStart(digits.length + 1, '0');
  const seconds = `${scaled.slice(0, -digits.length)}.${scaled.slice(-digits.length)}`.replace(/\.?0*$/, '');
  return `${head}${unit}${unit === 'D' ? 'T' : ''}${seconds}S`;
}

function fromDesignators(given: string): string {
  let text = given.toUpperCase().replace(/^\+/, '').replace(',', '.');
  // Java gives each field its own sign.
  if (/^P(?:T?-[\d.]+[A-Z])+$/.test(text)) text = `-${text.replaceAll('-', '')}`;
  return withFractionAsSeconds(
    text
      .replace(
        /^(-?P)(\d+)W(?:(\d+)D)?/,
        (_, start, weeks, days = 0) => `${start}${BigInt(weeks) * 7n + BigInt(days)}D`,
      )
      .replace(/^(-?P(?:\d+D)?)(?=[\d.]+[HS])/, '$1T')
      .replace(/(?<=[YMD])T$/, '')
      .replace(/(?<!\d)\.(?=\d)/, '0.')
      .replace(/\.S$/, 'S'),
  );
}

export function respellDuration(text: string): string | undefined {
  // Oracle's interval of years and months always has its sign.
  const [, sign, years, months] = /^([+-])(\d+)-(0\d|1[01])$/.exec(text) ?? [];
  if (years !== undefined) return `${sign === '-' ? '-' : ''}P${BigInt(years)}Y${Number(months)}M`;
  return /^[+-]?P/i.test(text) ? fromDesignators(text) : fromClock(text);
}
