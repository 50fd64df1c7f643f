import type { SimpleType } from '../schema/model.js';
import { BASE64 } from '../schema/values/binary.js';
import { nearestFacets, valueRules } from '../schema/values/facets.js';
import { Mismatch } from '../schema/values/primitive.js';
import { plural } from '../support/wording.js';

/** Whether a binary type has facets that are checked on its text. */
export function hasTextFacets(type: SimpleType): boolean {
  return nearestFacets(type, 'pattern').length > 0 || nearestFacets(type, 'enumeration').length > 0;
}

/** Checks the other facets, for which no text has to be made. */
export function checkLength(type: SimpleType, size: number): void {
  const rules = valueRules(type, { ...BASE64, length: () => size, unit: 'byte', keyOf: () => undefined });
  const broken = rules.find((rule) => !rule.test(undefined));
  if (broken) throw new Mismatch(broken.expected, plural(size, 'byte'));
}
