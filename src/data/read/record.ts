import type { Fields } from '../../support/objects.js';
import { isSpace } from '../../xml/scanner.js';
import { newDataObject } from '../object/data-object.js';
import type { RecordPlan } from '../plan/records.js';
import type { Input } from './input.js';
import { parseUnheard } from './simple.js';

const QUOTE = 0x22;
const AMPERSAND = 0x26;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;

function afterSpace(units: Uint16Array, offset: number): number {
  let end = offset;
  while (isSpace(units[end] ?? 0)) end++;
  return end;
}

/** Each of these two gives the offset after what it has read, or -1. */
function readAttributes(input: Input, { attributes }: RecordPlan, object: Fields, offset: number): number {
  const { reader } = input;
  const { units } = reader;
  let position = offset;
  for (const { key, codec, required, spelling } of attributes) {
    if (!spelling.standsAt(reader, position)) {
      if (required) return -1;
      continue;
    }
    const start = position + spelling.length;
    for (position = start; units[position] !== QUOTE; position++) {
      const code = units[position] ?? 0;
      if (code < 0x20 || code === AMPERSAND || code === LESS_THAN) return -1;
    }
    object[key] = parseUnheard(input, codec, reader.text.slice(start, position++));
  }
  return units[position] === GREATER_THAN ? position + 1 : -1;
}

function readFields(input: Input, { fields, tags: outer }: RecordPlan, object: Fields, offset: number): number {
  const { reader } = input;
  const { units, text } = reader;
  let position = afterSpace(units, offset);
  let count = 1;
  for (const { key, codec, required, tags } of fields) {
    if (!tags.start.standsAt(reader, position)) {
      if (required) return -1;
      continue;
    }
    reader.tagStart = position;
    const start = position + tags.start.length;
    let hasReferences = false;
    for (position = start; ; position++) {
      const code = units[position] ?? 0;
      if (code > GREATER_THAN) continue;
      if (code === LESS_THAN) break;
      if (code === AMPERSAND) hasReferences = true;
      else if (code === 0 || code === GREATER_THAN) return -1;
    }
    if (!tags.end.standsAt(reader, position)) return -1;
    const raw = text.slice(start, position);
    object[key] = parseUnheard(input, codec, hasReferences ? reader.expand(raw, start) : raw);
    position = afterSpace(units, position + tags.end.length);
    count++;
  }
  if (!outer.end.standsAt(reader, position)) return -1;
  reader.countElements(count);
  return position + outer.end.length;
}

/** Reads the next child, if it is this record in its plainest form. Otherwise it consumes nothing. */
export function readRecord(input: Input, record: RecordPlan, container: Fields): Fields | undefined {
  const { reader } = input;
  const { tags } = record;
  const prefix = reader.plainPrefix(tags.namespace, 2);
  if (prefix === undefined || record.attributes.length > input.limits.maxAttributes) return undefined;
  if (tags.prefix !== prefix) for (const part of [record, ...record.fields]) part.tags.respell(prefix);
  const start = afterSpace(reader.units, reader.position);
  if (!tags.open.standsAt(reader, start)) return undefined;

  const { tagStart } = reader;
  const object = newDataObject(record.plan, container);
  reader.tagStart = start;
  try {
    const content = readAttributes(input, record, object, start + tags.open.length);
    const end = content < 0 ? -1 : readFields(input, record, object, content);
    if (end >= 0) {
      reader.position = end;
      return object;
    }
  } catch {
    // The general way meets the same error, and knows its path.
  }
  reader.tagStart = tagStart;
  return undefined;
}
