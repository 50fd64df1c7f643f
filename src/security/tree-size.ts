import { untrusted } from '../envelope/protection.js';
import type { XmlReader } from '../xml/reader.js';

/** To canonicalise a node costs about this many times what a decoded element does. */
const NODE_COST = 4;
/** The canonicaliser goes through the declarations in force at every node. This many full tags may have them. */
const FULL_TAGS = 4;

function declarationsOn(reader: XmlReader): number {
  const { outerScope } = reader.bookmark();
  let count = 0;
  for (let own = reader.scope; own !== outerScope; own = own.outer ?? outerScope) count++;
  return count;
}

/**
 * Refuses an envelope that is too costly to canonicalise. Whoever has seen a fresh signature can send it with any Body.
 * @param scan On the root, which it consumes.
 */
export function checkTreeSize(scan: XmlReader): void {
  const mostNodes = Math.ceil(scan.limits.maxElements / NODE_COST);
  const mostInForce = scan.limits.maxAttributes * FULL_TAGS;
  const inForce = [0, declarationsOn(scan)];
  let nodes = 0;
  while (scan.depth > 0) {
    if (!scan.nextChild()) continue;
    const declared = declarationsOn(scan);
    const total = (inForce[scan.depth - 1] ?? 0) + declared;
    inForce[scan.depth] = total;
    nodes += 1 + scan.attributes.length + declared;
    if (nodes > mostNodes)
      throw untrusted(
        `it has more than ${mostNodes} elements and attributes; the option limits.maxElements raises that`,
      );
    if (total > mostInForce)
      throw untrusted(
        `it has more than ${mostInForce} namespaces in force; the option limits.maxAttributes raises that`,
      );
  }
}
