/** More memory than this is kept for the next message only for a while. */
const LARGE = 1 << 16;
const KEPT_FOR = 10_000;

/** Stands for any code unit beyond Latin-1. Markup is ASCII, so only names need the text itself. */
export const WIDE = 0x80;
const BEYOND_LATIN_1 = /[\u0100-\uffff]/;
/** A comparison may read this far past the end. */
const PADDING = 16;

/** A text with a byte for each of its code units, which is quicker to read and can be compared several at a time. */
export interface CodeUnits {
  readonly text: string;
  /** Zeros follow them, and no document holds a zero. */
  readonly units: Uint8Array;
  readonly view: DataView;
}

interface Memory {
  readonly units: Buffer;
  readonly view: DataView;
}

function allocate(size: number): Memory {
  const units = Buffer.allocUnsafe(size);
  return { units, view: new DataView(units.buffer, units.byteOffset, size) };
}

let spare: Memory | undefined;
let release: NodeJS.Timeout | undefined;
/** The text that may use the spare memory now. */
let borrower: string | undefined;

function borrow(size: number): Memory {
  if (!spare || spare.units.length < size) spare = allocate(Math.max(size, LARGE));
  if (size > LARGE) {
    release ??= setTimeout(() => {
      spare = release = undefined;
    }, KEPT_FOR).unref();
  }
  return spare;
}

let isLending = false;

function lend(text: string): void {
  borrower ??= text;
}

/**
 * Lets the readers of one text use the memory of the last such text, which is quicker than getting more.
 * @param read Names that text to `lend`. None of its readers may outlive the call.
 */
export function reusingMemory<Result>(read: (lend: (text: string) => void) => Result): Result {
  if (isLending) return read(() => {});
  isLending = true;
  try {
    return read(lend);
  } finally {
    isLending = false;
    borrower = undefined;
  }
}

export function unitsOf(text: string): CodeUnits {
  const { length } = text;
  const { units, view } = text === borrower ? borrow(length + PADDING) : allocate(length + PADDING);
  units.write(text, 'latin1');
  for (let at = length; at < length + PADDING; at += 4) view.setInt32(at, 0);
  const firstWide = text.search(BEYOND_LATIN_1);
  if (firstWide >= 0)
    for (let index = firstWide; index < text.length; index++) if (text.charCodeAt(index) > 0xff) units[index] = WIDE;
  return { text, units, view };
}

/** The high bit is set in each of these four bytes that is a control character other than a tab or a line end. */
function controlsIn(word: number): number {
  const low = word & 0x7f7f7f7f;
  const isPrintable = (low + 0x60606060) | word;
  const isTabOrLineEnd = (low + 0x77777777) & ~(low + 0x75757575);
  return ~(isPrintable | isTabOrLineEnd);
}

/** Whether a text has a control character other than a tab or a line end, or a unit from U+D800 on. */
export function mayHoldForbidden({ text, units, view }: CodeUnits): boolean {
  const { length } = text;
  const whole = length - (length % 16);
  let found = 0;
  for (let at = 0; at < whole; at += 16) {
    found |= controlsIn(view.getInt32(at, true)) | controlsIn(view.getInt32(at + 4, true));
    found |= controlsIn(view.getInt32(at + 8, true)) | controlsIn(view.getInt32(at + 12, true));
  }
  for (let at = whole; at < length; at++) found |= controlsIn((units[at] ?? 0) | 0x20202000);
  return (found & 0x80808080) !== 0 || /[\ud800-\uffff]/.test(text);
}

/** The offset of the next `<`, or one at or past the end of the text. It tests four units at a time. */
export function nextMarkup({ text, view }: CodeUnits, offset: number): number {
  const { length } = text;
  let at = offset;
  for (; at < length; at += 4) {
    const word = view.getInt32(at, true) ^ 0x3c3c3c3c;
    const found = (word - 0x01010101) & ~word & 0x80808080;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
    // The engine's own search is quicker on a long text, and slower to start.
    if (at - offset > 48) {
      const far = text.indexOf('<', at);
      return far < 0 ? length : far;
    }
  }
  return at;
}

/** The offset of the first unit that is no white space. */
export function afterSpace({ units, view }: CodeUnits, offset: number): number {
  let at = offset;
  for (let code = units[at] ?? 0; code <= 0x20 && code !== 0; code = units[at] ?? 0) {
    at++;
    while (view.getInt32(at, true) === 0x20202020) at += 4;
  }
  return at;
}
