import { messageOf, usageError } from './errors.js';
import { type Fields, isObject, setOwn } from './objects.js';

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
function isRounded(text: string): boolean {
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

/** `exact` is the same JSON as `rounded`, but for the numbers that it has as strings. */
function markNumbers(rounded: unknown, exact: unknown, mark: (digits: string) => unknown): unknown {
  if (typeof rounded === 'number' && typeof exact === 'string') return mark(exact);
  if (isObject(exact))
    for (const key of Object.keys(exact)) setOwn(exact, key, markNumbers((rounded as Fields)[key], exact[key], mark));
  return exact;
}

/**
 * Parses JSON. A number that JavaScript would round becomes a string, which a long or a decimal takes exactly.
 * @param mark Gives what stands for such a number, in place of the string.
 */
export function parseExactJson(text: string, mark?: (digits: string) => unknown): unknown {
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
      quoted += `${text.slice(copied, match.index)}"${token}"`;
      copied = tokens.lastIndex;
    }
  }
  if (copied === 0) return value;
  const exact: unknown = JSON.parse(quoted + text.slice(copied));
  return mark ? markNumbers(value, exact, mark) : exact;
}

/** Every code unit of a text as a `\uXXXX` escape. */
export function escapeForJson(text: string): string {
  return text.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
