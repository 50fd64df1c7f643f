import { type CodeUnits, unitsOf } from './code-units.js';

const maskOf = (bytes: number): number => (bytes >= 4 ? -1 : (1 << (8 * Math.max(bytes, 0))) - 1);

/** A piece of markup, for comparing in place. Read as doubles, eight code units are compared at once. */
export class Spelling {
  readonly length: number;
  /** All but the last eight units, which overlap these where the length is no multiple of eight. */
  private readonly words: Float64Array;
  /** The last eight units in two halves, or as many as there are. */
  private readonly tailStart: number;
  private readonly low: number;
  private readonly high: number;
  private readonly lowMask: number;
  private readonly highMask: number;
  /** Set where it has characters that the code units do not tell apart. */
  private readonly exact: string | undefined;

  /** @param markup Must be no slice of a large text, which it would keep alive. */
  constructor(markup: string) {
    const { view } = unitsOf(markup);
    const { length } = markup;
    this.length = length;
    this.tailStart = Math.max(0, length - 8);
    this.words = new Float64Array(Math.ceil(this.tailStart / 8));
    for (let index = 0; index < this.words.length; index++) this.words[index] = view.getFloat64(index * 8, true);
    this.lowMask = maskOf(length);
    this.highMask = maskOf(length - 4);
    this.low = view.getInt32(this.tailStart, true) & this.lowMask;
    this.high = view.getInt32(this.tailStart + 4, true) & this.highMask;
    this.exact = /[^\0-\x7f]/.test(markup) ? markup : undefined;
  }

  /** It may miss a name whose words are NaN, so a caller needs a general way to fall back on. */
  standsAt({ text, view }: CodeUnits, offset: number): boolean {
    if (offset + this.length > text.length) return false;
    const tail = offset + this.tailStart;
    if ((view.getInt32(tail, true) & this.lowMask) !== this.low) return false;
    if ((view.getInt32(tail + 4, true) & this.highMask) !== this.high) return false;
    const { words } = this;
    for (let index = 0; index < words.length; index++)
      if (view.getFloat64(offset + index * 8, true) !== words[index]) return false;
    return this.exact === undefined || text.startsWith(this.exact, offset);
  }
}
