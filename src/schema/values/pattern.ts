import commonjs from '../../support/commonjs.cjs';
import { messageOf } from '../../support/errors.js';
import type { Facet } from '../model.js';
import { PatternMatcher } from '../patterns/match.js';
import { type Pattern, parsePattern } from '../patterns/parse.js';

export type Matcher = (text: string) => boolean;

/** Why a pattern is not valid by the letter of XML Schema, if it is not: what we publish must suit every tool. */
export function patternFlaw(pattern: string): string | undefined {
  try {
    parsePattern(pattern);
    // The library would write out every repetition.
    commonjs.xspattern().compile(pattern.replace(/\{\d+(,\d*)?\}/g, '{1}'));
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export function patternOf({ text, source }: Facet): Pattern {
  try {
    return parsePattern(text);
  } catch (error) {
    throw source.error(`the pattern ${JSON.stringify(text)} is not valid: ${messageOf(error)}`, error);
  }
}

/** A matcher that never backtracks: its time is linear in the text. */
export function compilePattern(facet: Facet): Matcher {
  const matcher = new PatternMatcher(patternOf(facet));
  return (text) => matcher.matches(text);
}
