import { withFragment } from '../data/object/entries.js';
import { WSU } from './names.js';

export const newId = (kind: string): string => `${kind}-${crypto.randomUUID()}`;

/** Gives an element a `wsu:Id`, unless it has one. */
export function withId(xml: string, preferredPrefix = 'wsu'): { id: string; xml: string } {
  return withFragment(xml, (reader) => {
    const own = reader.attribute('Id', WSU);
    if (own !== undefined) return { id: own, xml };
    const id = newId('id');
    let prefix = preferredPrefix;
    while ((reader.resolvePrefix(prefix) ?? WSU) !== WSU) prefix += '_';
    const declaration = reader.resolvePrefix(prefix) ? '' : ` xmlns:${prefix}="${WSU}"`;
    const { text, nameEnd } = reader;
    return { id, xml: `${text.slice(0, nameEnd)}${declaration} ${prefix}:Id="${id}"${text.slice(nameEnd)}` };
  });
}
