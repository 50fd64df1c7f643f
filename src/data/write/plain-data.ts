import { labelOf } from '../../schema/model.js';
import { Mismatch } from '../../schema/values/primitive.js';
import { isCdata } from '../../support/cdata.js';
import { type Fields, getOwn, isRecord } from '../../support/objects.js';
import { isWrapper, opaqueKind, opaqueKindOfTable } from '../../support/opaque.js';
import { isError } from '../../support/realm.js';
import { isDataObject } from '../object/data-object.js';
import { fieldOf } from '../object/entries.js';
import type { ComplexPlan } from '../plan/plans.js';
import { isInstanceOfMappedClass } from './keys.js';

const FIXES: Readonly<Record<string, string>> = {
  'a Promise': 'await it',
  'a Map': 'give its entries as the properties or items that the type declares',
  'an object with private content': 'give what its toJSON() returns',
  'a Set': 'give its items in an array',
};

export function notPlainData(expected: string, kind: string): Mismatch {
  const fix = FIXES[kind] ?? 'convert it to a string, bytes, an array or a plain object';
  return new Mismatch(expected, kind, `expected ${expected}, but found ${kind}, which is no plain data; ${fix}`);
}

/** Whether an object stands for a value of the type, as a URL does for one with an `href`. */
function hasData(plan: ComplexPlan, object: Fields): boolean {
  if (isInstanceOfMappedClass(plan, object)) return true;
  if (isWrapper(object)) return false;
  // Every error inherits a name.
  const read = (key: string): unknown => (isError(object) ? getOwn(object, key) : fieldOf(object, plan, key));
  if ([...plan.keys].some((key) => read(key) !== undefined && typeof read(key) !== 'function')) return true;
  return plan.layout.wildcards.length > 0 && opaqueKindOfTable(object) === undefined;
}

/** An instance with no property of its own, whose `toJSON` shows that it is not empty. */
function showsOnlyAsJson(object: Fields): boolean {
  const { toJSON } = object;
  if (typeof toJSON !== 'function' || Object.keys(object).length > 0) return false;
  const shown: unknown = toJSON.call(object);
  return isRecord(shown) ? Object.values(shown).some((held) => held !== undefined) : shown !== undefined;
}

/** Throws for an object whose content the writer cannot see, such as a Map or a promise. */
export function requirePlainData(plan: ComplexPlan, object: Fields): void {
  if (isDataObject(object)) return;
  const kind = opaqueKind(object) ?? (showsOnlyAsJson(object) ? 'an object with private content' : undefined);
  if (kind && !hasData(plan, object)) throw notPlainData(`an object of the type ${labelOf(plan.type)}`, kind);
}

/** A quick test that lets nearly all objects skip `requirePlainData`. */
export function isSurelyPlain(object: Fields): boolean {
  return Object.getPrototypeOf(object) === Object.prototype
    ? object['then'] === undefined && object['next'] === undefined
    : isDataObject(object);
}

/** The same at any depth, for a value that has no type and goes straight to JSON. */
export function requirePlainThroughout(root: unknown): void {
  const pending = new Set([root]);
  for (const value of pending) {
    const kind =
      typeof value === 'function' ? 'a function' : isRecord(value) && !isCdata(value) && opaqueKindOfTable(value);
    if (kind) throw notPlainData('plain data', kind);
    if (isRecord(value) || Array.isArray(value)) for (const held of Object.values(value)) pending.add(held);
  }
}
