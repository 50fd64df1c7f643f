import { compile } from 'xspattern';
import { messageOf } from '../../support/errors.js';
import type { Facet } from '../model.js';

export type Matcher = (text: string) => boolean;

/** Why a pattern is not valid, if it is not. */
export function patternFlaw(pattern: string): string | undefined {
  try {
    compile(pattern);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** A matcher that never backtracks: its time is linear in the text. */
export function compilePattern({ text, source }: Facet): Matcher {
  try {
    return compile(text);
  } catch (error) {
    throw source.error(`the pattern ${JSON.stringify(text)} is not valid: ${messageOf(error)}`, error);
  }
}
