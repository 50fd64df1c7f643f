import { expect, it } from 'vitest';
import { PatternMatcher } from '../../src/schema/patterns/match.js';
import { parsePattern } from '../../src/schema/patterns/parse.js';

it.each([
  ['^a$', '^a$', 'a'],
  ['a{0}|b', '', 'a'],
  ['.', '😀', '\r'],
  ['[a-c-[b]]+', 'ac', 'b'],
  ['[^a-[b]]', 'c', 'b'],
  ['[-a][a-]', '--', 'b-'],
  ['\\i\\c*', ':a-', '-a'],
  ['\\w\\W\\d\\s', '+_٣\t', '__1 '],
  ['\\p{Cn}', '\u0378', 'a'],
  ['\\p{IsGreek}\\P{IsGreek}', 'αa', 'αα'],
  ['\\p{IsSpecials}', '\uFEFF', '\uFFEF'],
  ['\\p{IsArabicPresentationForms-B}', '\uFEFE', '\uFEFF'],
  ['\\p{IsHangulSyllables}', '\uD7A3', '\uD7A4'],
  ['\\p{IsCJKUnifiedIdeographsExtensionA}', '\u4DB5', '\u4DB6'],
  ['(?:a+?)\\$\\/', 'aa$/', 'a$'],
  ['a{1000}b{0,5000}', 'a'.repeat(1000), 'a'.repeat(999)],
  ['(a*)*b', 'ab', 'a'.repeat(5000)],
])('matches the whole text against %s', (pattern, taken, refused) => {
  const matcher = new PatternMatcher(parsePattern(pattern));
  expect([matcher.matches(taken), matcher.matches(refused)]).toEqual([true, false]);
});

it.each([
  ['(a', 'never closed'],
  ['a)', 'has no "("'],
  ['*', 'nothing to repeat'],
  ['a{2,1}', 'counts backwards'],
  ['[b-a]', 'runs backwards'],
  ['[a', 'ends too early'],
  ['\\b', 'no escape'],
  ['\\p{IsNowhere}', 'no Unicode category or block'],
])('refuses the pattern %s', (pattern, problem) => {
  expect(() => parsePattern(pattern)).toThrow(problem);
});
