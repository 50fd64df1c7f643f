import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PatternMatcher } from '../../src/schema/patterns/match.js';
import { parsePattern } from '../../src/schema/patterns/parse.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';

/** A pattern that means the same in XML Schema and in JavaScript. */
function randomPattern(dice: Dice, depth: number): string {
  const atom = () =>
    depth > 0 && dice.oneIn(3) ? `(${randomPattern(dice, depth - 1)})` : dice.pick(['a', 'b', '.', '[a😀]', '[^a-b]']);
  const piece = () => atom() + dice.pick(['', '', '?', '*', '+', '{0}', '{2}', '{2,}', '{0,2}', '{2,3}']);
  return dice.several(1, 2, () => dice.several(0, 2, piece).join('')).join('|');
}

it('matches what a regular expression of JavaScript matches', () => {
  const verdicts = new Set();
  const property = fc.property(anyDice, (dice) => {
    const pattern = randomPattern(dice, 2);
    const matcher = new PatternMatcher(parsePattern(pattern));
    const reference = new RegExp(`^(?:${pattern})$`, 'u');
    for (let round = 0; round < 10; round++) {
      const text = dice.several(0, 6, () => dice.pick([...'aab😀'])).join('');
      const expected = reference.test(text);
      verdicts.add(expected);
      expect(matcher.matches(text), `${pattern} on ${text}`).toBe(expected);
    }
  });
  fc.assert(property, runs(300));
  expect(verdicts.size).toBe(2);
});
