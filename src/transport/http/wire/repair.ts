// What the option insecureHTTPParser forgives. Each repair gives text that a strict parser takes.

const FIELD = /^([\w!#$%&'*+.^`|~-]+)[ \t]*:(.*)$/s;
const CONTROLS = /[^\t -~\x80-\xFF]/g;
const LONGEST_LINE = 16_384;

function fieldsOf(lines: readonly string[]): [name: string, value: string][] {
  const fields: [string, string][] = [];
  for (const line of lines) {
    const [, name, value = ''] = FIELD.exec(line) ?? [];
    const last = fields.at(-1);
    if (name) fields.push([name.toLowerCase(), value.trim()]);
    else if (last && /^[ \t]/.test(line)) last[1] += ` ${line.trim()}`;
  }
  return fields;
}

/** A status line and headers, up to the empty line. Lengths that contradict each other stay, and are refused. */
export function repairHead(text: string): { head: string; isChunked: boolean } {
  const [status = '', ...lines] = text.split('\n').map((line) => line.replace(CONTROLS, ''));
  const fields = fieldsOf(lines);
  const itemsOf = (wanted: string): string[] => [
    ...new Set(fields.flatMap(([name, value]) => (name === wanted && value.toLowerCase().match(/[^\s,]+/g)) || [])),
  ];
  const isChunked = itemsOf('transfer-encoding').includes('chunked');
  const framing = isChunked
    ? ['transfer-encoding: chunked']
    : itemsOf('content-length').map((length) => `content-length: ${length}`);
  const others = fields.filter(([name]) => name !== 'content-length' && name !== 'transfer-encoding');
  const start = status.replace(/^HTTP\/(\d\.\d)\s+(\d{3})\s*/i, 'HTTP/$1 $2 ');
  return { head: [start, ...others.map((field) => field.join(': ')), ...framing, '', ''].join('\r\n'), isChunked };
}

/** Rewrites the lines of a chunked body, which may have stray spaces or end in a bare LF. Trailers are dropped. */
export class ChunkRepair {
  isDone = false;
  private line = '';
  private expects: 'size' | 'end of data' | 'trailer' = 'size';
  private dataLeft = 0;

  push(bytes: Buffer): Buffer {
    const parts: Buffer[] = [];
    let at = 0;
    while (at < bytes.length && !this.isDone) {
      const start = at;
      if (this.dataLeft > 0) {
        at = Math.min(bytes.length, at + this.dataLeft);
        this.dataLeft -= at - start;
        parts.push(bytes.subarray(start, at));
      } else {
        at = bytes.indexOf(0x0a, at) + 1 || bytes.length;
        this.line += bytes.toString('latin1', start, at);
        if (bytes[at - 1] === 0x0a || this.line.length > LONGEST_LINE)
          parts.push(Buffer.from(this.endLine(), 'latin1'));
      }
    }
    return Buffer.concat(parts);
  }

  private endLine(): string {
    const line = this.line.trim();
    this.line = '';
    if (this.expects === 'trailer') {
      this.isDone = line === '';
      return this.isDone ? '\r\n' : '';
    }
    if (this.expects === 'end of data') {
      this.expects = 'size';
      return `${line}\r\n`;
    }
    const size = /^([\da-f]+)\s*(?:;|$)/i.exec(line)?.[1];
    // Whatever is no size is left for the parser to refuse.
    if (size === undefined) return `${line}\r\n`;
    this.dataLeft = Number.parseInt(size, 16);
    this.expects = this.dataLeft === 0 ? 'trailer' : 'end of data';
    return `${size}\r\n`;
  }
}
