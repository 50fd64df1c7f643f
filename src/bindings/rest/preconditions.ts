// Entity tags and conditional requests, as in RFC 9110, sections 8.8.3 and 13.
import { createHash } from 'node:crypto';
import type { Json } from '../../data/object/json.js';
import { type HeaderFields, headerOf } from '../../transport/message.js';
import type { Format } from './formats.js';

/** A strong tag for each of an entity's representations. It depends on the value alone, so all workers agree on it. */
export function tagsOf(entity: Json): Record<Format, string> {
  const version = createHash('sha256').update(JSON.stringify(entity)).digest('base64url').slice(0, 22);
  return { json: `"${version}"`, xml: `"${version}-xml"` };
}

export function isConditional(headers: HeaderFields): boolean {
  return headerOf(headers, 'if-match') !== undefined || headerOf(headers, 'if-none-match') !== undefined;
}

/**
 * The header whose condition is false, if any.
 * @param current The tags that stand for the entity now; none where there is no entity.
 */
export function failedCondition(
  headers: HeaderFields,
  current: readonly string[],
): 'If-Match' | 'If-None-Match' | undefined {
  const [match, noneMatch] = ['if-match', 'if-none-match'].map((name) => headerOf(headers, name)?.split(','));
  const isCurrent = (tag: string): boolean => (tag === '*' ? current.length > 0 : current.includes(tag));
  if (match && !match.some((tag) => isCurrent(tag.trim()))) return 'If-Match';
  return noneMatch?.some((tag) => isCurrent(tag.trim().replace(/^W\//, ''))) ? 'If-None-Match' : undefined;
}
