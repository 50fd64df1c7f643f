import { limitExceeded } from '../support/limits.js';
import type { XmlReader } from './reader.js';

const SHORTEST_ELEMENT = '<a/>'.length;

/** No fewer than the elements: comments and CDATA sections may add to it. */
function countOpenings({ units, text }: XmlReader): number {
  let count = 0;
  for (let index = 0; index < text.length; index++) if (units[index] === 0x3c && units[index + 1] !== 0x2f) count++;
  return count;
}

/**
 * Refuses a message with too many elements before any becomes a value, which takes many times its text's memory.
 * @param reader On the root's start tag, where it stays.
 */
export function checkElementCount(reader: XmlReader): void {
  const { maxElements } = reader.limits;
  if (reader.text.length <= maxElements * SHORTEST_ELEMENT || countOpenings(reader) <= maxElements) return;
  const scan = reader.reopen(reader.bookmark());
  for (let count = 1; scan.depth > 0; ) {
    if (scan.nextChild() && ++count > maxElements) throw limitExceeded('maxElements', maxElements, 'elements');
  }
}
