// A record or a Map travels as a list of entries, each with a key and a value.

import { Mismatch, within } from '../schema/values/primitive.js';
import { type Fields, isObject, isTable, setOwn } from '../support/objects.js';
import { describeValue, quote } from '../support/wording.js';
import type { Entries } from './plan/plans.js';

/** Also one from another realm, as under Jest. */
export const isMap = (value: unknown): value is ReadonlyMap<unknown, unknown> =>
  Object.prototype.toString.call(value) === '[object Map]';

function hasNumberKeys({ key: { type } }: Entries): boolean {
  return type.kind === 'simple' && type.variety.kind === 'atomic' && /^(double|float|int)$/.test(type.variety.builtIn);
}

/** The entries of a record or a Map. A list of entries, as JSON has it, stays as it is. */
export function toEntries(value: unknown, keyed: Entries | undefined): unknown[] {
  if (Array.isArray(value)) return value;
  if (isMap(value)) return Array.from(value, ([key, held]) => ({ key, value: held }));
  if (!isTable(value)) throw new Mismatch(keyed?.form === 'map' ? 'a Map' : 'an object', describeValue(value));
  const isNumeric = keyed !== undefined && hasNumberKeys(keyed);
  return Object.entries(value)
    .filter(([, held]) => held !== undefined)
    .map(([key, held]) => ({ key: isNumeric && String(Number(key)) === key ? Number(key) : key, value: held }));
}

/** Throws where a key occurs twice, as one of its values would be lost. */
export function fromEntries(items: readonly unknown[], { form }: Entries): Fields | Map<unknown, unknown> {
  const map = new Map<unknown, unknown>();
  for (const [index, item] of items.entries()) {
    const { key, value } = isObject(item) ? item : ({} as Fields);
    if (key === undefined || map.has(key)) {
      const actual = key === undefined ? 'none' : `${quote(String(key))} again`;
      throw within(new Mismatch('a key of its own for each entry', actual), `entry[${index + 1}]`);
    }
    map.set(key, value);
  }
  if (form === 'map') return map;
  const record: Fields = {};
  for (const [key, value] of map) setOwn(record, String(key), value);
  return record;
}
