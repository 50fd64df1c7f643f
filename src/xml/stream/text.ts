import { isAscii, isUtf8 } from 'node:buffer';
import { setImmediate as nextTurn } from 'node:timers/promises';
import commonjs from '../../support/commonjs.cjs';
import { type Limits, limitExceeded } from '../../support/limits.js';
import {
  declaredEncoding,
  decodeUtf8,
  encodingOf,
  isKnownEncoding,
  isUtf8Name,
  isWideName,
  undecodable,
  unknownEncoding,
} from '../encoding.js';

const CHUNK_SIZE = 1 << 16;
/** The XML declaration is looked for in this many bytes. */
const HEAD_SIZE = 256;
const LONGEST_RUN = 1 << 20;
const NO_BYTES: Buffer = Buffer.alloc(0);

/** The bytes in short chunks, up to `maxStreamSize`. Other work gets its turn even where they are all at hand. */
export async function* paced(source: AsyncIterable<Uint8Array>, { maxStreamSize }: Limits): AsyncGenerator<Buffer> {
  let size = 0;
  let lastTurn = 0;
  for await (const bytes of source) {
    for (let at = 0; at < bytes.length; at += CHUNK_SIZE) {
      const length = Math.min(CHUNK_SIZE, bytes.length - at);
      size += length;
      if (size > maxStreamSize) throw limitExceeded('maxStreamSize', maxStreamSize, 'bytes in a stream');
      yield Buffer.from(bytes.buffer, bytes.byteOffset + at, length);
      if (size - lastTurn < CHUNK_SIZE) continue;
      lastTurn = size;
      await nextTurn();
    }
  }
}

/** The length of the bytes without a UTF-8 character that is unfinished at their end. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= 3; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

export interface DecoderOptions {
  /** The transport's. */
  readonly charset?: string | undefined;
  /** With this, UTF-8 under another label is read as UTF-8, and the function is told of the label. */
  readonly onMislabelled?: ((label: string) => void) | undefined;
}

/** `decodeXml` for bytes that arrive in chunks. Its text has line feeds only. */
export class ChunkDecoder {
  private pending = NO_BYTES;
  private encoding: string | undefined;
  private converter: { write(bytes: Buffer): string; end(): string | undefined } | undefined;
  private isJudged = false;
  private followsReturn = false;

  constructor(private readonly options: DecoderOptions = {}) {}

  write(chunk: Buffer): string {
    const bytes = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
    const hasHead = this.encoding !== undefined || bytes.length >= HEAD_SIZE || bytes.includes('>', 4);
    if (hasHead) this.encoding ??= this.choose(bytes);
    const length = !hasHead ? 0 : this.usableLength(bytes);
    // A copy, as the source may fill its buffer again.
    this.pending = length === bytes.length ? NO_BYTES : Buffer.from(bytes.subarray(length));
    return length === 0 ? '' : this.normalize(this.decode(bytes.subarray(0, length)));
  }

  end(): string {
    this.encoding ??= this.choose(this.pending);
    return this.normalize(this.decode(this.pending) + this.checked(this.converter?.end() ?? ''));
  }

  private usableLength(bytes: Buffer): number {
    if (!this.converter) return wholeLength(bytes);
    if (isWideName(this.encoding ?? '')) return bytes.length;
    // iconv-lite may lose a character after a split one, so cut behind a byte that no code page has inside a character.
    const length = bytes.findLastIndex((byte) => byte < 0x30 || byte === 0x3e) + 1;
    return length > 0 || bytes.length < LONGEST_RUN ? length : wholeLength(bytes);
  }

  private choose(head: Buffer): string {
    const encoding = encodingOf(head, this.options.charset);
    if (isUtf8Name(encoding)) return encoding;
    if (!isKnownEncoding(encoding)) throw unknownEncoding(encoding);
    this.converter = commonjs.iconv().getDecoder(encoding);
    this.isJudged = !this.options.onMislabelled || isWideName(encoding) || !isUtf8Name(declaredEncoding(head) ?? '');
    return encoding;
  }

  private decode(bytes: Buffer): string {
    const { encoding = '' } = this;
    if (this.converter && !this.isJudged && !isAscii(bytes)) {
      this.isJudged = true;
      if (isUtf8(bytes)) {
        this.converter = undefined;
        this.options.onMislabelled?.(encoding);
      }
    }
    return this.converter ? this.checked(this.converter.write(bytes)) : decodeUtf8(bytes);
  }

  private checked(text: string): string {
    const { encoding = '' } = this;
    if (isWideName(encoding) || !text.includes('\uFFFD')) return text;
    throw undecodable(encoding, text);
  }

  private normalize(text: string): string {
    if (text === '') return text;
    const rest = this.followsReturn && text.startsWith('\n') ? text.slice(1) : text;
    this.followsReturn = text.endsWith('\r');
    return rest.includes('\r') ? rest.replace(/\r\n?/g, '\n') : rest;
  }
}
