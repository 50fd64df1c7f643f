const SIGNED = /^([+-]?) ?(.*?) ?([+-]?)$/;
const EXPONENT = /^(.*?)(?:[eEdD]([+-]?\d+))?$/;
/** An exponent beyond this would make a number of as many digits. */
const MOST_PLACES = 1000;

interface Digits {
  readonly sign: string;
  readonly whole: string;
  readonly fraction: string;
  readonly exponent: number;
}

/** The digits of `1,234,567`, `1'234` or India's `12,34,567`, if `mark` does not separate them. */
function ungrouped(text: string, mark: string): string | undefined {
  if (/^\d*$/.test(text)) return text;
  const separator = /^[1-9]\d{0,2}([,.' _])(?:\d{3}\1)*\d{3}$/.exec(text)?.[1];
  const isGrouped = separator === undefined ? /^[1-9]\d?(?:,\d\d)+,\d{3}$/.test(text) : true;
  return isGrouped && (separator ?? ',') !== mark ? text.replace(/\D/g, '') : undefined;
}

/** Undefined for `1,250` and `1.250`, whose mark may separate thousands or start the fraction. */
function splitMantissa(text: string): Pick<Digits, 'whole' | 'fraction'> | undefined {
  if (!/\d/.test(text)) return undefined;
  const [, head = '', mark = '', fraction = ''] = /^(.*)([.,])(\d*)$/.exec(text) ?? [];
  const beforeMark = mark === '' ? undefined : ungrouped(head, mark);
  const whole = ungrouped(text, '');
  if (beforeMark === undefined) return whole === undefined ? undefined : { whole, fraction: '' };
  return whole === undefined ? { whole: beforeMark, fraction } : undefined;
}

/** @param pointIsDecimal The type has fractions, so a lone point starts one, as it does in XML Schema. */
function split(given: string, { pointIsDecimal }: { pointIsDecimal: boolean }): Digits | undefined {
  const text = given.replaceAll('\u2212', '-').replaceAll('\u2019', "'");
  // SAP and COBOL put the sign last.
  const [, before = '', unsigned = '', after = ''] = SIGNED.exec(text) ?? [];
  const [, mantissa = '', exponent] = EXPONENT.exec(unsigned) ?? [];
  if (before !== '' && after !== '') return undefined;
  const isPlain =
    exponent === undefined ? pointIsDecimal && /^\d+\.\d+$/.test(mantissa) : /^\d+[.,]\d+$/.test(mantissa);
  const [whole = '', fraction = ''] = mantissa.split(/[.,]/);
  const digits = isPlain ? { whole, fraction } : splitMantissa(mantissa);
  return digits && { ...digits, sign: before + after === '-' ? '-' : '', exponent: Number(exponent ?? 0) };
}

/** The same digits with no exponent. None is dropped, so the scale stays. */
function positional({ sign, whole, fraction, exponent }: Digits): string | undefined {
  if (Math.abs(exponent) > MOST_PLACES) return undefined;
  const point = whole.length + exponent;
  const digits = point < 0 ? '0'.repeat(-point) + whole + fraction : (whole + fraction).padEnd(point, '0');
  const [head, tail] = [digits.slice(0, Math.max(point, 0)), digits.slice(Math.max(point, 0))];
  return `${sign}${head.replace(/^0+/, '') || '0'}${tail && `.${tail}`}`;
}

export function respellDecimal(text: string): string | undefined {
  const digits = split(text, { pointIsDecimal: true });
  return digits && positional(digits);
}

export function respellInteger(text: string): string | undefined {
  const digits = split(text, { pointIsDecimal: false });
  return /^(-?\d+)(?:\.0+)?$/.exec((digits && positional(digits)) ?? '')?.[1];
}

export function respellFloat(text: string): string | undefined {
  if (/^[+-]?(?:[qs]?nan(?:\(ind\))?|1\.#(?:ind|[qs]nan)0*)$/i.test(text)) return 'NaN';
  const infinite = /^([+-]?)(?:inf|infinity|∞|1\.#inf0*)$/i.exec(text);
  if (infinite) return infinite[1] === '-' ? '-INF' : 'INF';
  const digits = split(text, { pointIsDecimal: true });
  return digits && `${digits.sign}${digits.whole || '0'}.${digits.fraction}E${digits.exponent}`;
}

/** SAP's `X` and Visual Basic's `-1` are left out: other software means "no" and "unknown" by them. */
export function respellBoolean(text: string): string | undefined {
  if (/^(?:true|t|yes|y|on|\.t\.|\.true\.|0*1(?:\.0+)?)$/i.test(text)) return 'true';
  return /^(?:false|f|no|n|off|\.f\.|\.false\.|0+(?:\.0+)?)$/i.test(text) ? 'false' : undefined;
}
