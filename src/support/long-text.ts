// The engine keeps some 32 bytes for each piece that was joined or replaced, until the text is first read.
import { checkHeap } from './heap.js';

/** A text up to this length is harmless in any number of pieces. */
export const SLICE = 1 << 16;
const BYTES_PER_PIECE = 64;

/** `whole + part`, with the pieces of `part` made one. */
export function appendFlat(whole: string, part: string): string {
  // Reading a character makes the engine join the pieces.
  part.charCodeAt(0);
  // The whole will be copied once, at up to two bytes a character.
  checkHeap(2 * (whole.length + part.length));
  return whole + part;
}

/** Changes a text a slice at a time. No slice ends inside a CRLF. */
export function mapSlices(text: string, change: (slice: string) => string): string {
  if (text.length <= SLICE) return change(text);
  let result = '';
  for (let start = 0; start < text.length; ) {
    const end = start + SLICE + (text.startsWith('\r\n', start + SLICE - 1) ? 1 : 0);
    result = appendFlat(result, change(text.slice(start, end)));
    start = end;
  }
  return result;
}

const withoutSpaceIn = (slice: string): string => slice.replace(/[ \t\r\n]+/g, '');

export const withoutSpace = (text: string): string => (/[ \t\r\n]/.test(text) ? mapSlices(text, withoutSpaceIn) : text);

/** Gives the text back, if the heap has room for a value at each `separator`. */
export function checkPieces(text: string, separator: string, bytesEach = BYTES_PER_PIECE): string {
  if (text.length <= SLICE) return text;
  let count = 0;
  for (let index = text.indexOf(separator); index >= 0; index = text.indexOf(separator, index + 1)) count++;
  checkHeap(count * bytesEach);
  return text;
}
