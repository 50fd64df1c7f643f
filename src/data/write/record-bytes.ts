// A long list of records on its way to the wire is written as bytes at once. Joining its many short strings, and then
// encoding them, would take longer than all the rest of the writing.
import type { SimpleCodec } from '../../schema/values/codec.js';
import { cached, type Fields } from '../../support/objects.js';
import { isDate } from '../../support/realm.js';
import { ByteWriter, Markup } from '../../xml/byte-writer.js';
import type { ElementPlan } from '../plan/plans.js';
import type { RecordPlan } from '../plan/records.js';
import { attributeText, contentText, type Output } from './output.js';
import type { Tags } from './prefixes.js';
import { isPlainRecord } from './record.js';

interface Column {
  readonly key: string;
  readonly codec: SimpleCodec;
  readonly required: boolean;
  readonly start: Markup;
  readonly end: Markup;
  readonly escaping: (text: string) => string;
}

interface RowMarkup {
  readonly open: Markup;
  readonly attributes: readonly Column[];
  readonly fields: readonly Column[];
  readonly end: Markup;
}

const QUOTE = new Markup('"');
const TAG_END = new Markup('>');
const markups = new WeakMap<Tags, RowMarkup>();
const writer = new ByteWriter();
/** A getter of a row may itself write a message. */
let isWriting = false;

function markupOf(output: Output, tags: Tags, { attributes, fields }: RecordPlan): RowMarkup {
  return {
    open: new Markup(tags.open),
    attributes: attributes.map(({ key, codec, required, start }) => ({
      key,
      codec,
      required,
      start: new Markup(start),
      end: QUOTE,
      escaping: attributeText,
    })),
    fields: fields.map(({ key, codec, required, element }) => {
      const { start, end } = output.tagsOf(element);
      return { key, codec, required, start: new Markup(start), end: new Markup(end), escaping: contentText };
    }),
    end: new Markup(tags.end),
  };
}

/** The number of values that were written, or -1. */
function writeColumns(output: Output, columns: readonly Column[], row: Fields): number {
  let count = 0;
  for (const { key, codec, required, start, end, escaping } of columns) {
    const value = row[key];
    if (value === undefined ? required : typeof value === 'object' && !isDate(value)) return -1;
    if (value === undefined) continue;
    const text = codec.format(value, output);
    const isWritten =
      writer.markup(start) &&
      (writer.plainText(text) || (text.length < 4096 && writer.escapedText(escaping(text)))) &&
      writer.markup(end);
    if (!isWritten) return -1;
    count++;
  }
  return count;
}

const writeRow = (output: Output, { open, attributes, fields, end }: RowMarkup, row: Fields): boolean =>
  writer.markup(open) &&
  writeColumns(output, attributes, row) >= 0 &&
  writer.markup(TAG_END) &&
  writeColumns(output, fields, row) > 0 &&
  writer.markup(end);

/**
 * Writes items from `from` and before `to`, as far as they are plain records. Returns the index of the first that it
 * has left for the other ways.
 */
export function writeRecordBytes(
  output: Output,
  element: ElementPlan,
  record: RecordPlan,
  items: readonly unknown[],
  from: number,
  to: number,
): number {
  const tags = output.tagsOf(element);
  if (isWriting || !tags.table || !output.takesBytes || record.fields.some((field) => field.element.isBase64))
    return from;
  const markup = cached(markups, tags, () => markupOf(output, tags, record));
  let index = from;
  writer.begin();
  let end = writer.position;
  isWriting = true;
  try {
    for (; index < to; index++) {
      const row = items[index];
      if (!isPlainRecord(output, element, record, row) || !writeRow(output, markup, row)) break;
      end = writer.position;
    }
  } catch {
    // The general way meets the same error, and knows its path.
  }
  isWriting = false;
  writer.position = end;
  if (index > from) output.writeBytes(writer.piece());
  return index;
}
