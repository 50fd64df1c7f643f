const IS_BIG_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;
/** The system hands out memory of this size a page at a time, which costs more than filling it. */
const LARGE = 1 << 23;
const KEPT_FOR = 10_000;

export interface CodeUnits {
  readonly units: Uint16Array;
  readonly view: DataView;
}

let spare: Buffer | undefined;
let release: NodeJS.Timeout | undefined;
let mayBorrow = false;

function allocate(size: number): Buffer {
  if (size < LARGE || !mayBorrow) return Buffer.allocUnsafe(size);
  mayBorrow = false;
  if (!spare || spare.length < size) spare = Buffer.allocUnsafe(size);
  clearTimeout(release);
  release = setTimeout(() => {
    spare = undefined;
  }, KEPT_FOR).unref();
  return spare.subarray(0, size);
}

/** Lets the first very long text in `read` use the memory of the last such text. No reader may outlive `read`. */
export function reusingMemory<Result>(read: () => Result): Result {
  mayBorrow = true;
  try {
    return read();
  } finally {
    mayBorrow = false;
  }
}

/** A text's code units, which are quicker to read than its characters. Zeros follow them, and no document holds a zero. */
export function unitsOf(text: string): CodeUnits {
  const bytes = allocate(text.length * 2 + 8);
  bytes.fill(0, bytes.write(text, 'utf16le'));
  if (IS_BIG_ENDIAN) bytes.swap16();
  return {
    units: new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length / 2),
    view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  };
}

/** Whether a text has a control character other than a tab or a line end, or a unit from U+D800 on. It tests eight at a time. */
export function mayHoldForbidden({ units, view }: CodeUnits, length: number): boolean {
  const unusual = (offset: number): number => {
    const pair = view.getInt32(offset, true);
    return pair | (pair - 0x00200020);
  };
  for (let start = 0; start < length; start += 8) {
    const at = start * 2;
    const isWhole = start + 8 <= length;
    if (isWhole && ((unusual(at) | unusual(at + 4) | unusual(at + 8) | unusual(at + 12)) & 0x80008000) === 0) continue;
    for (let index = start; index < start + 8 && index < length; index++) {
      const code = units[index] ?? 0;
      if (code < 0x20 ? code !== 0x0a && code !== 0x09 : code >= 0xd800) return true;
    }
  }
  return false;
}
