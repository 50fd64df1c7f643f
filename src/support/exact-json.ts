import { messageOf, usageError } from './errors.js';

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

const significant = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

/** Parses JSON. A number that JavaScript would round becomes a string, which a long or a decimal takes exactly. */
export function parseExactJson(text: string): unknown {
  try {
    JSON.parse(text);
  } catch (cause) {
    throw usageError(`this is not JSON: ${messageOf(cause).replace(/\s+/g, ' ')}`, { cause });
  }
  const isExact = (token: string): boolean =>
    significant(String(Number(token))) === significant(token) &&
    (/e/i.test(token) || Math.abs(Number(token)) <= Number.MAX_SAFE_INTEGER);
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') || isExact(token) ? token : `"${token}"`)),
  );
}
