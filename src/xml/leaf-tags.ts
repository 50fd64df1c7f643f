import { intern, type XmlName } from './names.js';
import { unitsOf } from './scanner.js';

/** A tag as 32-bit words of two code units each. The last word overlaps the one before it where the length is odd. */
function wordsOf(tag: string): Int32Array {
  const { view } = unitsOf(tag);
  return Int32Array.from({ length: Math.ceil(tag.length / 2) }, (_, index) =>
    view.getInt32(Math.min(index * 2, tag.length - 2) * 2, true),
  );
}

/** Whether the tag of `length` code units stands at `offset`. The text must go on for at least that long. */
export function standsAt(view: DataView, offset: number, words: Int32Array, length: number): boolean {
  const last = words.length - 1;
  if (view.getInt32((offset + length - 2) * 2, true) !== words[last]) return false;
  for (let index = 0; index < last; index++)
    if (view.getInt32(offset * 2 + index * 4, true) !== words[index]) return false;
  return true;
}

/** An element's start and end tag, spelt with the prefix that it had last, for comparing in place. */
export class LeafTags implements XmlName {
  readonly namespace: string;
  readonly name: string;
  prefix: string | undefined = undefined;
  start: Int32Array = new Int32Array();
  end: Int32Array = this.start;
  /** Of the start tag. The end tag has one more. */
  length = 0;

  constructor({ namespace, name }: XmlName) {
    this.namespace = namespace;
    this.name = name;
  }

  respell(prefix: string): void {
    const qname = prefix === '' ? this.name : `${prefix}:${this.name}`;
    this.prefix = intern(prefix);
    this.start = wordsOf(`<${qname}>`);
    this.end = wordsOf(`</${qname}>`);
    this.length = qname.length + 2;
  }
}
