// The root of a sender's messages is always the same, and with its declarations it is much of a small one.
import { markupOf, type StartTag, TagPattern } from './tag-pattern.js';
import { MANY_DECLARATIONS, type TagScanner } from './tag-scanner.js';

const MOST_ROOTS = 4;
/** Only one in this many unknown roots is kept, so that senders who all differ pay little. */
const EVERY = 16;

const patterns: TagPattern[] = [];
let unknown = 0;

export const recentRoots = {
  find(scanner: TagScanner): TagPattern | undefined {
    for (const pattern of patterns) if (pattern.standsAt(scanner, scanner.position)) return pattern;
    return undefined;
  },

  note(root: StartTag): void {
    const markup = ++unknown % EVERY === 0 && root.attributes.length === 0 ? markupOf(root, []) : undefined;
    const pattern = markup === undefined ? undefined : new TagPattern(root, markup, []);
    if (!pattern || pattern.declarations.length >= MANY_DECLARATIONS) return;
    patterns.unshift(pattern);
    patterns.length = Math.min(patterns.length, MOST_ROOTS);
  },
};
