import type { Limits } from '../../support/limits.js';
import type { ReceivedPart } from '../../xml/incoming-parts.js';
import { checkSize } from '../body-limit.js';
import { type ContentType, parseContentType } from '../message.js';
import { bareId, LONGEST_HEAD, parseHeaders, parseMultipart } from './multipart.js';

const CR = 0x0d;
const LF = 0x0a;

/** The root of a `multipart/related` body, as it arrives. */
export interface StreamedRoot {
  readonly charset: string | undefined;
  /** It ends only once the whole package has been read and checked. */
  readonly content: AsyncIterable<Buffer>;
  /** The other parts, once `content` has ended. */
  readonly parts: readonly ReceivedPart[];
}

/** Undefined where the root is not the first part, or has a transfer encoding. It does not close `chunks`. */
export async function streamRoot(
  chunks: AsyncIterable<Buffer>,
  type: ContentType,
  limits: Limits,
): Promise<StreamedRoot | undefined> {
  const marker = `--${type.parameters.get('boundary')}`;
  let text = '';
  let opening = -1;
  let blankLine: RegExpExecArray | null = null;
  for await (const chunk of chunks) {
    text += chunk.toString('latin1');
    opening = text.indexOf(marker);
    blankLine = opening < 0 ? null : /\n\r?\n/.exec(text.slice(opening));
    if (blankLine || text.length > LONGEST_HEAD) break;
  }
  if (!blankLine) return undefined;
  const head = text.slice(0, opening + blankLine.index + blankLine[0].length);
  const headers = parseHeaders(head.slice(opening + marker.length));
  const start = bareId(type.parameters.get('start'));
  const isPlain = /^(binary|[78]bit)$/i.test(headers.get('content-transfer-encoding') ?? 'binary');
  if (!isPlain || (start !== undefined && start !== bareId(headers.get('content-id')))) return undefined;

  const parts: ReceivedPart[] = [];
  const delimiter = Buffer.from(`\n${marker}`, 'latin1');
  /** Where the root ends in `bytes`, or else how much of them is surely within it. */
  const search = (bytes: Buffer): { length: number; isEnd: boolean } => {
    for (let at = bytes.indexOf(delimiter); at >= 0; at = bytes.indexOf(delimiter, at + 1)) {
      const after = bytes.toString('latin1', at + delimiter.length, at + delimiter.length + 100);
      const isEnd = /^(?:--|[ \t]*\r?\n)/.test(after);
      if (isEnd || /^(?:-|[ \t]*\r?)$/.test(after)) return { length: bytes[at - 1] === CR ? at - 1 : at, isEnd };
    }
    const lineEnd = bytes.indexOf(LF, Math.max(0, bytes.length - delimiter.length));
    const length = lineEnd < 0 ? bytes.length : lineEnd;
    return { length: bytes[length - 1] === CR ? length - 1 : length, isEnd: false };
  };
  async function* content(): AsyncGenerator<Buffer> {
    let bytes = Buffer.from(text.slice(head.length), 'latin1');
    const source = chunks[Symbol.asyncIterator]();
    for (;;) {
      const { length, isEnd } = search(bytes);
      yield bytes.subarray(0, length);
      bytes = bytes.subarray(length);
      const next = isEnd ? undefined : await source.next();
      if (!next || next.done) break;
      bytes = Buffer.concat([bytes, next.value]);
    }
    const rest: Buffer[] = [Buffer.from(head, 'latin1'), bytes];
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      checkSize(limits, 'maxAttachmentSize', size - LONGEST_HEAD, 'bytes of attachments');
      rest.push(chunk);
    }
    for (const part of parseMultipart(Buffer.concat(rest), type, limits).parts) parts.push(part);
  }
  return {
    charset: parseContentType(headers.get('content-type')).parameters.get('charset'),
    content: content(),
    parts,
  };
}
