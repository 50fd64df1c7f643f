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

/** The XML text of a record whose value is in its plainest form, or else undefined. */
export function writeRecord(
  output: Output,
  element: ElementPlan,
  record: RecordPlan,
  value: unknown,
): string | undefined {
  if (!isRecord(value) || annotationsOf(value) || output.standIn || output.depth + 2 > output.limits.maxDepth)
    return undefined;
  try {
    if (!isSurelyPlain(value)) requirePlainData(record.plan, value);
    const isPlain =
      value[TYPE_KEY] === undefined &&
      value[NIL_KEY] === undefined &&
      !isSparse(value, record.plan) &&
      choosePlan(output, element, value) === record.plan &&
      !undeclaredKeys(output, record.plan, value);
    return isPlain ? recordText(output, element, record, value) : undefined;
  } catch {
    // The general way meets the same error, and knows its path.
    return undefined;
  }
}
