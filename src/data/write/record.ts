import { type Fields, isRecord } from '../../support/objects.js';
import { isDate } from '../../support/realm.js';
import { annotationsOf } from '../object/data-object.js';
import { isSparse } from '../object/entries.js';
import { NIL_KEY, TYPE_KEY } from '../plan/layout.js';
import type { ElementPlan } from '../plan/plans.js';
import type { RecordPlan } from '../plan/records.js';
import { choosePlan } from './choose-type.js';
import { undeclaredKeys } from './keys.js';
import { attributeText, escapedValue, type Output } from './output.js';
import { isSurelyPlain, requirePlainData } from './plain-data.js';
import { endAfter, startAfter } from './prefixes.js';

function recordText(output: Output, element: ElementPlan, record: RecordPlan, object: Fields): string | undefined {
  const tags = output.tagsOf(element);
  let text = tags.open;
  let owed = '>';
  for (const { key, codec, required, start } of record.attributes) {
    const value = object[key];
    if (value === undefined ? required : value === null) return undefined;
    if (value === undefined) continue;
    const formatted = codec.format(value, output);
    text += owed === '>' ? start : `"${start}`;
    text += codec.freeText ? attributeText(formatted) : formatted;
    owed = '">';
  }
  let isEmpty = true;
  for (const { key, codec, required, element: leaf } of record.fields) {
    const value = object[key];
    if (value === undefined ? required : typeof value === 'object' && !isDate(value)) return undefined;
    if (value === undefined) continue;
    if (leaf.isBase64 && output.parts) return undefined;
    const leafTags = output.tagsOf(leaf);
    text += startAfter(leafTags, owed);
    text += escapedValue(output, codec, codec.format(value, output));
    owed = leafTags.end;
    isEmpty = false;
  }
  return isEmpty ? undefined : text + endAfter(tags, owed);
}

/** Whether a value is this record and nothing more. It may throw, as the general way then does. */
export function isPlainRecord(
  output: Output,
  element: ElementPlan,
  { plan }: RecordPlan,
  value: unknown,
): value is Fields {
  if (!isRecord(value) || annotationsOf(value) || output.standIn || output.depth + 2 > output.limits.maxDepth)
    return false;
  if (!isSurelyPlain(value)) requirePlainData(plan, value);
  return (
    value[TYPE_KEY] === undefined &&
    value[NIL_KEY] === undefined &&
    !isSparse(value, plan) &&
    choosePlan(output, element, value) === plan &&
    !undeclaredKeys(output, plan, value)
  );
}

/** The XML text of a record whose value is in its plainest form, or else undefined. */
export function writeRecord(
  output: Output,
  element: ElementPlan,
  record: RecordPlan,
  value: unknown,
): string | undefined {
  try {
    return isPlainRecord(output, element, record, value) ? recordText(output, element, record, value) : undefined;
  } catch {
    // The general way meets the same error, and knows its path.
    return undefined;
  }
}
