import { opaqueKind } from './opaque.js';
import { isBytes, isDate } from './realm.js';
import { maskUrls } from './url-secrets.js';

const LONGEST_QUOTE = 80;
/** A URL is masked before it is cut, as only the `@` at its end shows a password. */
const LONGEST_URL = 4096;
const LONGEST_LIST = 12;

/** Text from outside, made safe and short enough for one line of a message. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? maskUrls(text.slice(0, LONGEST_URL)) : text;
  const isCut = shown.length > LONGEST_QUOTE || text.length > LONGEST_URL;
  return maskUrls(JSON.stringify(isCut ? `${shown.slice(0, LONGEST_QUOTE)}…` : shown));
}

/** "a, b or c", cut short where the list is long. */
export function listOf(items: readonly string[], conjunction: 'or' | 'and' = 'or'): string {
  if (items.length > LONGEST_LIST) {
    return `${items.slice(0, LONGEST_LIST).join(', ')} ${conjunction} ${items.length - LONGEST_LIST} more`;
  }
  return items.length < 2 ? (items[0] ?? '') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

export function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Names a JavaScript value for the "but found …" half of a message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return `the string ${quote(value)}`;
  if (value === undefined) return 'nothing';
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'an array';
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid Date' : 'a Date';
  if (isBytes(value)) return 'bytes';
  if (typeof value === 'object') return opaqueKind(value) ?? 'an object';
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  return `the ${typeof value} ${String(value)}`;
}

/** Edits from one word to another, where swapping two neighbours counts as one. */
function editDistance(from: string, to: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const swapped = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      current[column] = Math.min(
        (previous[column] ?? 0) + 1,
        (current[column - 1] ?? 0) + 1,
        (previous[column - 1] ?? 0) + (from[row - 1] === to[column - 1] ? 0 : 1),
        swapped ? (older[column - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    [older, previous] = [previous, current];
  }
  return previous[to.length] ?? 0;
}

/** The candidate that `word` is most likely a misspelling of, if any is within `maxEdits`. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  maxEdits = Math.max(2, Math.floor(word.length / 3)),
): string | undefined {
  let best: string | undefined;
  let bestDistance = maxEdits + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** "; did you mean x?", else "; the choices are …", else nothing: the end of a message about an unknown name. */
export function suggest(word: string, candidates: Iterable<string>): string {
  const names = [...new Set(candidates)];
  const guess = word.length > 200 ? undefined : nearest(word, names);
  if (guess !== undefined) return `; did you mean ${JSON.stringify(guess)}?`;
  return names.length === 0 ? '' : `; the choices are ${listOf(names, 'and')}`;
}
