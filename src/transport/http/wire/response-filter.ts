import { ChunkRepair, repairHead } from './repair.js';

/** Gateways that keep their state in cookies pass Node's 16 KiB. */
export const MAX_HEADER_SIZE = 256 * 1024;

const NOTHING = Buffer.alloc(0);
const STATUS_OFFSET = 'HTTP/1.1 '.length;
const STATUS_LINE = /^HTTP\/\d\.\d[ \t]+(\d{3})/i;

/** Whether the bytes start a response with a status from 200 to 599. */
function startsFinalResponse(bytes: Buffer): boolean {
  const digit = bytes[STATUS_OFFSET] ?? 0;
  return bytes[0] === 0x48 && digit >= 0x32 && digit <= 0x35;
}

/** Takes the interim responses, such as `100 Continue`, from the bytes of one response, and may repair the rest. */
export class ResponseFilter {
  /** All further bytes pass as they are. */
  isDone = false;
  private held: Buffer = NOTHING;
  private chunks: ChunkRepair | undefined;

  constructor(private readonly parsing: 'strict' | 'lenient') {}

  /** The bytes to pass on, which may be none yet. */
  push(bytes: Buffer): Buffer {
    if (this.chunks) {
      const repaired = this.chunks.push(bytes);
      this.isDone = this.chunks.isDone;
      return repaired;
    }
    let rest = this.held.length === 0 ? bytes : Buffer.concat([this.held, bytes]);
    for (;;) {
      if (this.parsing === 'strict' && startsFinalResponse(rest)) return this.finish(rest);
      const text = rest.toString('latin1', 0, MAX_HEADER_SIZE);
      const start = text.search(/[^\r\n\t ]|$/);
      const end = /\n\r?\n/.exec(text.slice(start));
      if (!end) {
        const mayBeHead = 'HTTP/'.startsWith(text.slice(start, start + 5).toUpperCase());
        if (!mayBeHead || rest.length >= MAX_HEADER_SIZE) return this.finish(rest);
        this.held = rest;
        return NOTHING;
      }
      const head = text.slice(start, start + end.index);
      const after = rest.subarray(start + end.index + end[0].length);
      const status = Number(STATUS_LINE.exec(head)?.[1]);
      const isInterim = status >= 100 && status <= 199 && status !== 101;
      if (!isInterim) return this.parsing === 'strict' ? this.finish(rest) : this.repaired(head, after);
      rest = after;
    }
  }

  private finish(bytes: Buffer): Buffer {
    this.isDone = true;
    return bytes;
  }

  private repaired(text: string, body: Buffer): Buffer {
    const { head, isChunked } = repairHead(text);
    if (isChunked) this.chunks = new ChunkRepair();
    return Buffer.concat([Buffer.from(head, 'latin1'), isChunked ? this.push(body) : this.finish(body)]);
  }
}
