import { escapeAttribute } from './escape.js';
import type { XmlElement } from './tree.js';

/** Replaces a span of a document's text. */
export interface TextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Sets an unqualified attribute, adding it where the element lacks it. */
export function setAttribute(element: XmlElement, name: string, value: string): TextEdit {
  const source = element.document.text;
  const quoted = `"${escapeAttribute(value)}"`;
  const existing = element.attributes.find((attribute) => attribute.name === name && attribute.namespace === '');
  if (existing) {
    const start = existing.offset;
    return { start, end: source.indexOf(source.charAt(start), start + 1) + 1, text: quoted };
  }
  const nameEnd = element.start + source.slice(element.start, element.end).search(/[ \t\n/>]/);
  return { start: nameEnd, end: nameEnd, text: ` ${name}=${quoted}` };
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
