import { listOf } from '../support/wording.js';
import type { Verdict } from './change.js';

/**
 * The verdict on an addition to a reply, for callers that pass over what they do not know.
 * @param lost What went from the same place. The addition may be that under a new name, which callers would miss.
 */
export function passedOver(message: string, lost: readonly string[]): Omit<Verdict, 'kind'> {
  return lost.length === 0
    ? { breaking: false, message: `${message}; a caller that validates replies would refuse it` }
    : { breaking: true, message: `${message} in place of ${listOf(lost, 'and')}, which callers still look for` };
}

/** Dropping what was optional leaves a reply valid, but takes data from those who read it. */
export function neverSent(message: string): Omit<Verdict, 'kind'> {
  return { breaking: false, isLoss: true, message: `${message}; a caller that reads it will find it absent` };
}
