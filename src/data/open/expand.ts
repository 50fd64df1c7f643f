import type { Limits } from '../../support/limits.js';
import { type Fields, getOwn, isObject, isRecord, setOwn } from '../../support/objects.js';
import { parseName } from '../../xml/names.js';
import { isMap } from '../keyed-values.js';
import { reporting } from '../mismatch.js';
import { annotate, annotationsOf, isInheritedKey, planOf } from '../object/data-object.js';
import { withFragment } from '../object/entries.js';
import { declarationOf } from '../object/property-type.js';
import { ANY_KEY, TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import { type OpenNode, readNode, recordOfValue } from './node.js';
import { OpenReader } from './read.js';

/** How content with no schema arrives: as XML text under `$any`, or as properties. */
export type OpenContent = 'xml' | 'objects';

/** The label of a simple value that came in a box, with nothing else in it. */
function boxedType(value: unknown): unknown {
  const isBox = isObject(value) && planOf(value)?.type.base?.kind === 'simple' && Object.keys(value).length === 2;
  return isBox && VALUE_KEY in value ? value[TYPE_KEY] : undefined;
}

/** Elements that only an `xsi:type` describes take the form of their untyped neighbours: no box, and no array of one. */
function simplifyTyped(object: Fields, plan: ComplexPlan): Map<string, unknown[]> {
  const types = new Map<string, unknown[]>();
  for (const [key, held] of Object.entries(object)) {
    if (plan.keys.has(key) || /^[$@]/.test(key) || declarationOf(plan, key)) continue;
    const items: unknown[] = plan.layout.openMany && Array.isArray(held) ? held : [held];
    const labels = items.map((item) =>
      isRecord(item) && !Array.isArray(item[VALUE_KEY]) ? boxedType(item) : undefined,
    );
    const values = items.map((item, index) => (labels[index] && isRecord(item) ? item[VALUE_KEY] : item));
    types.set(key, labels);
    setOwn(object, key, values.length === 1 ? values[0] : values);
  }
  return types;
}

/** Gives those elements their local names as keys, where nothing else wants them. Returns the keys that they had. */
function shortenKeys(object: Fields, keys: Iterable<string>, isTaken: (name: string) => boolean): Map<string, string> {
  const fullKeys = new Map<string, string>();
  for (const key of keys) {
    const { name } = parseName(key);
    if (isTaken(name)) continue;
    setOwn(object, name, object[key]);
    delete object[key];
    fullKeys.set(name, key);
  }
  return fullKeys;
}

/** Salesforce sends a record's Id twice: as the declared element, and again among the fields. */
function repeatsDeclared(object: Fields, plan: ComplexPlan, node: OpenNode): boolean {
  const property = plan.layout.findElement(node);
  const isBare = node.children.length === 0 && node.attributes.length === 0;
  if (!property || !isBare || getOwn(object, property.key) !== node.runs[0]) return false;
  node.key = property.key;
  return true;
}

function expandObject(object: Fields, plan: ComplexPlan, reader: OpenReader, limits: Limits): void {
  const types = simplifyTyped(object, plan);
  // The text has been read once, so a character that XML forbids is one that a repair has kept.
  const options = { limits, allowAnyCharacter: true };
  const nodes = [object[ANY_KEY] ?? []].flat().map((xml) => withFragment(xml, readNode, options));
  if (nodes.length === 0 && types.size === 0) return;
  delete object[ANY_KEY];
  const fresh = nodes.filter((node) => !repeatsDeclared(object, plan, node));
  const isReserved = (key: string): boolean => plan.keys.has(key) || isInheritedKey(key) || Object.hasOwn(object, key);
  reader.readInto(object, fresh, undefined, isReserved);
  const open = { nodes, types, fullKeys: shortenKeys(object, types.keys(), isReserved) };
  annotate(object, { ...annotationsOf(object), open });
  for (const value of Object.values(object)) if (isObject(value)) recordOfValue.set(value, open);
}

/** Turns the XML text in the wildcards of values that have just been read into properties, at any depth. */
export function expandOpenContent(values: readonly unknown[], limits: Limits): void {
  const pending = new Set(values);
  let reader: OpenReader | undefined;
  for (const value of pending) {
    if (!isRecord(value) && !Array.isArray(value)) continue;
    for (const child of isMap(value) ? value.values() : Object.values(value)) if (isObject(child)) pending.add(child);
    const plan = planOf(value);
    if (!plan || !isRecord(value) || plan.layout.wildcards.length === 0 || annotationsOf(value)?.open) continue;
    const shared = reader ?? new OpenReader(limits, plan.model.integersAsNumbers);
    reader = shared;
    reporting(() => expandObject(value, plan, shared, limits));
  }
}
