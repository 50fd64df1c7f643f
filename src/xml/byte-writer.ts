const SLAB = 1 << 18;
/** Markup is copied eight bytes at a time, and may run over by that much. */
const SLACK = 8;
/** From this length, the engine's encoder is quicker than a loop. */
const LONG = 96;

/** A piece of markup in UTF-8, as whole words. */
export class Markup {
  readonly length: number;
  readonly words: readonly number[];

  constructor(text: string) {
    const bytes = Buffer.from(`${text}\0\0\0\0\0\0\0`);
    this.length = bytes.length - 7;
    this.words = Array.from({ length: 2 * Math.ceil(this.length / 8) }, (_, index) => bytes.readInt32LE(4 * index));
  }
}

/**
 * Writes UTF-8 with no string in between. Its memory is handed out in pieces and never used twice. A method returns
 * false where there is no room or the text needs more care, and `position` must then be set back.
 */
export class ByteWriter {
  position = 0;
  private start = 0;
  private bytes = Buffer.alloc(0);
  private view = new DataView(this.bytes.buffer, 0, 0);

  /** Whether a quarter of a slab is left. */
  get hasRoom(): boolean {
    return this.bytes.length - this.position >= SLAB / 4;
  }

  /** Starts a piece, with room for it. */
  begin(): void {
    if (!this.hasRoom) {
      this.bytes = Buffer.allocUnsafeSlow(SLAB);
      this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, SLAB);
      this.position = 0;
    }
    this.start = this.position;
  }

  /** What has been written since `begin`. */
  piece(): Buffer {
    return this.bytes.subarray(this.start, this.position);
  }

  markup({ length, words }: Markup): boolean {
    const { view, position } = this;
    if (position + length + SLACK > SLAB) return false;
    for (let index = 0; index < words.length; index += 2) {
      view.setInt32(position + 4 * index, words[index] ?? 0, true);
      view.setInt32(position + 4 * index + 4, words[index + 1] ?? 0, true);
    }
    this.position = position + length;
    return true;
  }

  /** Text that needs no escaping, in content or in an attribute. It leaves `position` alone where it returns false. */
  plainText(text: string): boolean {
    const { bytes } = this;
    const { length } = text;
    let at = this.position;
    if (length > LONG || at + 3 * length > SLAB) return false;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x80) {
        if (code < 0x3f && (code < 0x20 || code === 0x22 || code === 0x26 || code === 0x3c || code === 0x3e))
          return false;
        bytes[at++] = code;
      } else if (code < 0x800) {
        bytes[at++] = 0xc0 | (code >> 6);
        bytes[at++] = 0x80 | (code & 0x3f);
      } else if (code < 0xd800) {
        bytes[at++] = 0xe0 | (code >> 12);
        bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
        bytes[at++] = 0x80 | (code & 0x3f);
      } else return false;
    }
    this.position = at;
    return true;
  }

  /** Text that has been escaped. */
  escapedText(text: string): boolean {
    if (this.position + 3 * text.length > SLAB) return false;
    this.position += this.bytes.write(text, this.position);
    return true;
  }
}
