import { compareOrdered } from './primitive.js';

export interface DecimalParts {
  readonly negative: boolean;
  /** Without leading zeros, so empty below one. */
  readonly whole: string;
  /** Without trailing zeros. */
  readonly fraction: string;
}

export function isDecimal(text: string): boolean {
  const first = text.charCodeAt(0);
  let hasDigit = false;
  let hasPoint = false;
  for (let index = first === 0x2b || first === 0x2d ? 1 : 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x30 && code <= 0x39) hasDigit = true;
    else if (code === 0x2e && !hasPoint) hasPoint = true;
    else return false;
  }
  return hasDigit;
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

export function splitDecimal(text: string): DecimalParts {
  const [left = '', right = ''] = text.split('.');
  const whole = left.replace(/^[+-]?0*/, '');
  const fraction = withoutTrailingZeros(right);
  return { negative: text.startsWith('-') && (whole !== '' || fraction !== ''), whole, fraction };
}

export function canonicalDecimal(text: string): string {
  const { negative, whole, fraction } = splitDecimal(text);
  return `${negative ? '-' : ''}${whole || '0'}${fraction && '.'}${fraction}`;
}

export function compareDecimals(a: DecimalParts, b: DecimalParts): number {
  if (a.negative !== b.negative) return a.negative ? -1 : 1;
  const order =
    a.whole.length - b.whole.length || compareOrdered(a.whole, b.whole) || compareOrdered(a.fraction, b.fraction);
  return a.negative ? -order : order;
}

/** Moves the point of `0.digits` to the right by `places`. */
export function placePoint(digits: string, places: number): string {
  if (places <= 0) return `0.${'0'.repeat(-places)}${digits}`;
  return places >= digits.length ? digits.padEnd(places, '0') : `${digits.slice(0, places)}.${digits.slice(places)}`;
}

/** The shortest digits that read back as the same finite number, and where its point stands among them. */
export function significantDigits(value: number): { readonly digits: string; readonly point: number } {
  const [mantissa = '', exponent] = Math.abs(value).toExponential().split('e');
  return { digits: mantissa.replace('.', ''), point: Number(exponent) + 1 };
}

/** A finite number as a decimal, never with an exponent. */
export function numberToDecimal(value: number): string {
  const text = String(value);
  if (!text.includes('e')) return text;
  const { digits, point } = significantDigits(value);
  return (value < 0 ? '-' : '') + placePoint(digits, point);
}

const MOST_PADDING = 20;

/** The same decimal with a plus sign, leading zeros and, if `fractional`, trailing zeros: least changed first. */
export function* decimalSpellings(text: string, fractional: boolean): Iterable<string> {
  const { negative, whole, fraction } = splitDecimal(text);
  const signs = negative ? ['-'] : whole + fraction === '' ? ['', '+', '-'] : ['', '+'];
  for (let padding = 0; padding <= MOST_PADDING; padding++) {
    for (let leading = fractional ? 0 : padding; leading <= padding; leading++) {
      const left = '0'.repeat(leading) + whole;
      const right = fraction + '0'.repeat(padding - leading);
      if (left + right === '') continue;
      for (const sign of signs) {
        yield `${sign}${left}${right && '.'}${right}`;
        if (fractional && right === '') yield `${sign}${left}.`;
      }
    }
  }
}
