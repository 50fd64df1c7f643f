import { escapeAttribute } from './escape.js';
import type { XmlElement } from './tree.js';

/** Replaces a span of a document's text. */
export interface TextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** Where the text is moved from, if it is. Their ends correspond. */
  readonly origin?: { readonly start: number; readonly end: number };
}

/** Sets an attribute. An unqualified one is added where the element lacks it. */
export function setAttribute(element: XmlElement, name: string, value: string, namespace = ''): TextEdit {
  const source = element.document.text;
  const quoted = `"${escapeAttribute(value)}"`;
  const existing = element.attributes.find((attribute) => attribute.name === name && attribute.namespace === namespace);
  if (existing) {
    const start = existing.offset;
    return { start, end: source.indexOf(source.charAt(start), start + 1) + 1, text: quoted };
  }
  const nameEnd = element.start + source.slice(element.start, element.end).search(/[ \t\n/>]/);
  return { start: nameEnd, end: nameEnd, text: ` ${name}=${quoted}` };
}

/** Where the character at `offset` of the edited text was before the edits. */
export function offsetBefore(edits: readonly TextEdit[], offset: number): number {
  let shift = 0;
  for (const { start, end, text, origin } of edits.toSorted((a, b) => a.start - b.start)) {
    if (offset < start + shift) break;
    const toEnd = start + shift + text.length - offset;
    if (toEnd > 0) return origin ? Math.max(origin.start, origin.end - toEnd) : start;
    shift += text.length - (end - start);
  }
  return offset - shift;
}

/** Applies edits that do not overlap, leaving every other character as it was. */
export function applyEdits(source: string, edits: readonly TextEdit[]): string {
  let result = '';
  let done = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    result += source.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + source.slice(done);
}
