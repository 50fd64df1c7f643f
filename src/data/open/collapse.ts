// The reverse of expand.ts: properties that no schema declares become XML text under `$any`, for the writer.

import { isCdata } from '../../support/cdata.js';
import type { Limits } from '../../support/limits.js';
import { type Fields, getOwn, isObject, isRecord, isTable, setOwn } from '../../support/objects.js';
import { parseName } from '../../xml/names.js';
import type { DataModel } from '../model.js';
import { annotate, annotationsOf, isDataObject, newDataObject } from '../object/data-object.js';
import { ANY_KEY, TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import { openElementName } from '../plan/open-content.js';
import type { ComplexPlan } from '../plan/plans.js';
import { nodeOfObject, type OpenRecord, recordOfValue } from './node.js';
import { OpenWriter } from './write.js';

const NO_RECORD: OpenRecord = { nodes: [], types: new Map(), fullKeys: new Map() };

const isOpenObject = (value: unknown): boolean => isObject(value) && nodeOfObject.has(value);
const holdsOpenObject = (held: unknown): boolean =>
  Array.isArray(held) ? held.some(isOpenObject) : isOpenObject(held);

function recordOf(object: Fields): OpenRecord | undefined {
  const own = annotationsOf(object)?.open;
  if (own) return own;
  let found: OpenRecord | undefined;
  for (const key in object) {
    const value = object[key];
    if (isObject(value)) found = recordOfValue.get(value) ?? found ?? (holdsOpenObject(value) ? NO_RECORD : undefined);
  }
  return found;
}

function boxed(held: unknown, labels: readonly unknown[]): unknown {
  const box = (value: unknown, index: number): unknown => {
    const label = labels[index] ?? labels.at(-1);
    const isSimple = value !== null && value !== undefined && (!isRecord(value) || isCdata(value));
    return label && isSimple ? { [TYPE_KEY]: label, [VALUE_KEY]: value } : value;
  };
  return Array.isArray(held) ? held.map(box) : box(held, 0);
}

/** The object as it would have been read without `openContent: 'objects'`. Any other object is given back as it is. */
export function collapseOpenContent(object: Fields, plan: ComplexPlan, limits: Limits): Fields {
  const record = recordOf(object);
  if (!record) return object;
  const { nodes, types, fullKeys } = record;
  const keys = new Set(nodes.map(({ key }) => key));
  const copy: Fields = newDataObject(plan, undefined);
  annotate(copy, annotationsOf(object));
  const open: [string, unknown][] = [];
  for (const [key, held] of Object.entries(object)) {
    const fullKey = fullKeys.get(key) ?? key;
    const labels = types.get(fullKey);
    if (plan.keys.has(key)) {
      setOwn(copy, key, held);
      // Only a declared value that came twice is sent twice.
      if (nodes.some((node) => node.key === key && !('value' in node))) open.push([key, held]);
    } else if (keys.has(key) || holdsOpenObject(held)) open.push([key, held]);
    else setOwn(copy, fullKey, labels ? boxed(held, labels) : held);
  }
  const namespace = openElementName(plan.layout, '_')?.namespace ?? '';
  copy[ANY_KEY] = [...new OpenWriter(limits).write(open, nodes, namespace), ...[getOwn(object, ANY_KEY) ?? []].flat()];
  return copy;
}

function isTyped(value: unknown, depth: number): boolean {
  if (!isObject(value) || depth === 0 || !(isRecord(value) || Array.isArray(value))) return false;
  return isDataObject(value) || TYPE_KEY in value || Object.values(value).some((held) => isTyped(held, depth - 1));
}

/** How deep `isTyped` looks. A bound is needed, as an object may contain itself. */
const TYPED_DEPTH = 6;

/**
 * The content of an element that no schema declares, with its children in its own namespace and with no `xsi:type`.
 * A child that names a type or a global element is left to the writer.
 */
export function withUntypedChildren(value: unknown, namespace: string, model: DataModel, limits: Limits): unknown {
  if (!isTable(value) || isDataObject(value) || TYPE_KEY in value) return value;
  const isKept = ([key, held]: [string, unknown]): boolean =>
    /^[$@]/.test(key) ||
    isTyped(held, TYPED_DEPTH) ||
    (key.startsWith('{')
      ? model.schemas.findElement(parseName(key))
      : model.schemas.findElement({ namespace, name: key })) !== undefined;
  const entries = Object.entries(value);
  const untyped = new OpenWriter(limits).write(
    entries.filter((entry) => !isKept(entry)),
    [],
    namespace,
  );
  return { ...Object.fromEntries(entries.filter(isKept)), [ANY_KEY]: [...untyped, ...[value[ANY_KEY] ?? []].flat()] };
}
