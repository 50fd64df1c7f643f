import { type CodeUnits, unitsOf } from './code-units.js';
import { intern, type XmlName } from './names.js';

const UNITS_PER_WORD = 4;

/** A piece of markup, for comparing in place. Read as doubles, four code units are compared at once. */
export class Spelling {
  readonly length: number;
  /** The last overlaps the one before it, where the length is no multiple of four. */
  private readonly words: Float64Array;

  constructor(private readonly text: string) {
    const { view } = unitsOf(text);
    const { length } = text;
    this.length = length;
    const count = length < UNITS_PER_WORD ? 0 : Math.ceil(length / UNITS_PER_WORD);
    const wordAt = (index: number): number => view.getFloat64(Math.min(index * 8, length * 2 - 8), true);
    this.words = Float64Array.from({ length: count }, (_, index) => wordAt(index));
  }

  /** It may miss a name in some scripts, whose words are NaN, so a caller needs a general way to fall back on. */
  standsAt({ units, view }: CodeUnits, offset: number): boolean {
    const { words, length } = this;
    if (offset + length > units.length) return false;
    const last = words.length - 1;
    if (last < 0) {
      for (let index = 0; index < length; index++)
        if (units[offset + index] !== this.text.charCodeAt(index)) return false;
      return true;
    }
    if (view.getFloat64((offset + length) * 2 - 8, true) !== words[last]) return false;
    for (let index = 0; index < last; index++)
      if (view.getFloat64(offset * 2 + index * 8, true) !== words[index]) return false;
    return true;
  }
}

const UNSPELT = new Spelling('<>');

/** An element's tags, spelt with the prefix that it had last. */
export class LeafTags implements XmlName {
  readonly namespace: string;
  readonly name: string;
  prefix: string | undefined = undefined;
  /** `<p:name`, `<p:name>` and `</p:name>`. */
  open = UNSPELT;
  start = UNSPELT;
  end = UNSPELT;

  constructor({ namespace, name }: XmlName) {
    this.namespace = namespace;
    this.name = name;
  }

  respell(prefix: string): void {
    const qname = prefix === '' ? this.name : `${prefix}:${this.name}`;
    this.prefix = intern(prefix);
    this.open = new Spelling(`<${qname}`);
    this.start = new Spelling(`<${qname}>`);
    this.end = new Spelling(`</${qname}>`);
  }
}
