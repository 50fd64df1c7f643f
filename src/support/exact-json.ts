import { messageOf, usageError } from './errors.js';

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/** Any number of fewer digits, and with no exponent, is exact. */
const MAY_BE_ROUNDED = /[\d.]{16}|\d[eE]/;

function significant(number: string): string {
  const digits = number.replace(/e.*|\D/gi, '').replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** Whether a text is a JSON number that JavaScript would round. */
export function isRounded(text: string): boolean {
  if (!MAY_BE_ROUNDED.test(text) || !NUMBER.test(text)) return false;
  const number = Number(text);
  return (
    significant(String(number)) !== significant(text) ||
    (!/e/i.test(text) && Math.abs(number) > Number.MAX_SAFE_INTEGER)
  );
}

/** The offset of the quote that ends the string which starts at `start`. */
export function endOfString(json: string, start: number): number {
  let end = start + 1;
  while (end < json.length && json[end] !== '"') end += json[end] === '\\' ? 2 : 1;
  return end;
}

/**
 * Parses JSON. A number that JavaScript would round becomes a string, which a long or a decimal takes exactly.
 * @param rounded Receives those strings.
 */
export function parseExactJson(text: string, rounded = new Set<string>()): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw usageError(`this is not JSON: ${messageOf(cause).replace(/\s+/g, ' ')}`, { cause });
  }
  if (!MAY_BE_ROUNDED.test(text)) return value;
  let quoted = '';
  let copied = 0;
  const tokens = /"|-?\d[\d.eE+-]*/g;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token] = match;
    if (token === '"') tokens.lastIndex = endOfString(text, match.index) + 1;
    else if (isRounded(token)) {
      rounded.add(token);
      quoted += `${text.slice(copied, match.index)}"${token}"`;
      copied = tokens.lastIndex;
    }
  }
  return copied === 0 ? value : JSON.parse(quoted + text.slice(copied));
}
