// A document as its owner has it: text or bytes, with whatever encoding, byte-order mark and line ends.
import { asBuffer } from '../../schema/values/binary.js';
import commonjs from '../../support/commonjs.cjs';
import { usageError } from '../../support/errors.js';
import { isBytes } from '../../support/realm.js';
import { describeValue, quote } from '../../support/wording.js';
import type { TextEdit } from '../../xml/edit.js';
import { decodeXml, encodingOf, isUtf8Name } from '../../xml/encoding.js';

export type Source = string | Uint8Array;

export function checkSource(taker: string, xml: unknown): void {
  if (typeof xml !== 'string' && !isBytes(xml))
    throw usageError(`${taker} takes XML as text or bytes, not ${describeValue(xml)}`);
}

export const textOf = (source: Source): string => (typeof source === 'string' ? source : decodeXml(source));

/** A reader's offsets count no byte-order mark, and one character for a CRLF. */
function offsetIn(text: string, readerOffset: number): number {
  let offset = readerOffset + (text.startsWith('\uFEFF') ? 1 : 0);
  for (let at = text.indexOf('\r\n'); at >= 0 && at < offset; at = text.indexOf('\r\n', at + 2)) offset++;
  return offset;
}

/** Makes an edit whose offsets are a reader's, and leaves every other character or byte as it was. */
export function edited(source: Source, edit: TextEdit): Source {
  const text = textOf(source);
  const [start, end] = [offsetIn(text, edit.start), offsetIn(text, edit.end)];
  const result = text.slice(0, start) + edit.text + text.slice(end);
  if (typeof source === 'string') return result;

  const bytes = asBuffer(source);
  const encoding = encodingOf(bytes);
  const encode = (part: string): Buffer =>
    isUtf8Name(encoding) ? Buffer.from(part) : commonjs.iconv().encode(part, encoding);
  // Counted from the end, where no byte-order mark is in the way.
  const byteAt = (offset: number): number => bytes.length - encode(text.slice(offset)).length;
  const spliced = Buffer.concat([bytes.subarray(0, byteAt(start)), encode(edit.text), bytes.subarray(byteAt(end))]);
  if (decodeXml(spliced) !== result)
    throw usageError(`the signature cannot be written in ${quote(encoding)}; save the document as UTF-8`);
  return spliced;
}
