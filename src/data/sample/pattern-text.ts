import type { CharacterSet, Pattern } from '../../schema/patterns/parse.js';
import { findForbiddenCharacter } from '../../xml/escape.js';
import type { Random } from './random.js';

const LETTERS = ['ABCDEFGHJKLMNPQRSTUVWXYZ', 'abcdefghijkmnopqrstuvwxyz'];
const LONGEST_TEXT = 100_000;

function characterIn(set: CharacterSet, digits: string, random: Random): string {
  const fits = (code: number): boolean => set.has(code) && findForbiddenCharacter(String.fromCodePoint(code)) < 0;
  const alphabets = [digits, ...LETTERS].map((alphabet) => [...alphabet]);
  const groups = set.has(0x41) && set.has(0x31) && set.has(0x61) ? alphabets.toReversed() : alphabets;
  const readable = groups
    .flatMap((group) => random.rotate(group))
    .find((character) => set.has(character.charCodeAt(0)));
  const hinted = [...set.hints.filter((code) => code > 0x20), ...set.hints].find(fits);
  if (readable !== undefined || hinted !== undefined) return readable ?? String.fromCodePoint(hinted ?? 0);
  for (let code = 0x20; code < 0x20000; code++) if (fits(code)) return String.fromCodePoint(code);
  return '';
}

/**
 * A text that matches the pattern, and that is as near to `length` characters as repeating its parts can make it.
 * @param digits Those to prefer.
 */
export function textMatching(pattern: Pattern, length: number, digits: string, random: Random): string {
  const shortest = ({ kind, min, children }: Pattern): number => min * once(kind, children);
  const once = (kind: Pattern['kind'], children: readonly Pattern[]): number => {
    if (kind === 'leaf') return 1;
    const lengths = children.map(shortest);
    return kind === 'choice' ? Math.min(...lengths) : lengths.reduce((sum, each) => sum + each, 0);
  };
  if (shortest(pattern) > LONGEST_TEXT) return '';
  let spare = length - shortest(pattern);

  const write = ({ kind, min, max, children, leaf }: Pattern): string => {
    const cost = once(kind, children);
    let text = '';
    for (let count = 0; count < max && count < LONGEST_TEXT && (count < min || spare >= Math.max(cost, 1)); count++) {
      const before = spare;
      if (count >= min) spare -= cost;
      const [branch] =
        kind === 'choice'
          ? random.rotate(children).filter((child) => shortest(child) - cost <= Math.max(spare, 0))
          : [];
      if (branch) spare -= shortest(branch) - cost;
      text += leaf ? characterIn(leaf, digits, random) : (branch ? [branch] : children).map(write).join('');
      if (count >= min && spare === before) break;
    }
    return text;
  };
  return write(pattern);
}
