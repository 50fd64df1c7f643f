import { type Limits, limitExceeded } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { ANY_BYTES, type PartContent, type ReceivedPart } from '../../xml/incoming-parts.js';
import { checkSize, TooLargeError } from '../body-limit.js';
import { type ContentType, parseContentType } from '../message.js';
import type { ByteStream } from '../stream.js';
import { bareId, boundaryOf, LONGEST_HEAD, type Multipart, mostParts, splitHead } from './multipart.js';
import { PartStream } from './part-stream.js';
import { Spool } from './spool.js';
import { decodeTransferStream, malformedMime } from './transfer-encoding.js';

/** Bytes of one message's parts that stay in memory. The file is written in blocks of this size, too. */
export const MOST_IN_MEMORY = 1 << 20;

type Root = Omit<Multipart, 'parts'>;

export function checkStreamSize({ maxStreamSize }: Limits, size: number): void {
  if (size > maxStreamSize)
    throw new TooLargeError(limitExceeded('maxStreamSize', maxStreamSize, 'bytes in a message'));
}

async function* bounded(body: ByteStream, limits: Limits): ByteStream {
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    checkStreamSize(limits, size);
    yield chunk;
  }
}

/** A part's headers, and the rest of its chunks. */
async function openPart(chunks: AsyncGenerator<Buffer>): Promise<[Map<string, string>, AsyncIterable<Buffer>]> {
  let start = Buffer.alloc(0);
  for (;;) {
    const step = await chunks.next();
    if (!step.done) start = Buffer.concat([start, step.value]);
    const text = start.toString('latin1', 0, LONGEST_HEAD + 2);
    if (step.done || start.length > LONGEST_HEAD + 2 || /(?:^|\n)\r?\n/.test(text)) break;
  }
  const { headers, content } = splitHead(start);
  async function* whole(): AsyncGenerator<Buffer> {
    yield content;
    yield* chunks;
  }
  return [headers, decodeTransferStream(whole(), headers.get('content-transfer-encoding'))];
}

/**
 * Reads a `multipart/related` body as it arrives. The envelope is held to `maxMessageSize`, and the whole to
 * `maxStreamSize`. After any failure, call `discard`.
 */
export class MultipartReceiver {
  private readonly source: PartStream;
  private readonly start: string | undefined;
  private readonly parts: ReceivedPart[] = [];
  private readonly ids = new Set<string>();
  private count = 0;
  private inMemory = 0;
  private readBack = 0;
  private root: Root | undefined;
  private spool: Spool | undefined;

  constructor(
    body: ByteStream,
    type: ContentType,
    private readonly limits: Limits,
    /** Is awaited before more bytes of the envelope are held. */
    private readonly makeRoom?: (bytes: number) => Promise<void>,
  ) {
    this.source = new PartStream(bounded(body, limits), boundaryOf(type));
    this.start = bareId(type.parameters.get('start'));
  }

  /** Reads as far as the end of the envelope, which nearly always comes first. */
  async readRoot(): Promise<Root> {
    const { source, start, limits } = this;
    let skipped = 0;
    for await (const { length } of source.next()) {
      skipped += length;
      checkSize(limits, 'maxMessageSize', skipped, 'bytes before the first MIME part');
    }
    while (!this.root && !source.isAtEnd) await this.readPart();
    if (!this.root) throw malformedMime(start === undefined ? 'a part' : `the start part ${quote(start)}`, 'none');
    return this.root;
  }

  /** After `readRoot`, all the other parts. */
  async readParts(): Promise<readonly ReceivedPart[]> {
    while (!this.source.isAtEnd) await this.readPart();
    await this.source.finish();
    await this.spool?.finish();
    return this.parts;
  }

  /** Frees the temporary file at once, for a message whose values nobody has got. */
  discard(): void {
    this.source.close();
    this.spool?.discard();
  }

  private async readPart(): Promise<void> {
    const { limits, start, ids } = this;
    const most = mostParts(limits);
    if (++this.count > most) throw limitExceeded('maxMessageSize', most, 'MIME parts');
    const [headers, content] = await openPart(this.source.next());
    const id = bareId(headers.get('content-id'));
    if (id !== undefined && ids.has(id)) throw malformedMime('each content id once', `${quote(id)} twice`);
    if (id !== undefined) ids.add(id);
    const contentType = headers.get('content-type');
    this.inMemory += (id?.length ?? 0) + (contentType?.length ?? 0);
    checkSize(limits, 'maxMessageSize', this.inMemory - MOST_IN_MEMORY, "bytes in MIME parts' headers");
    if (start === undefined ? this.count === 1 : id === start)
      this.root = { root: await this.hold(content), rootType: parseContentType(contentType) };
    else this.parts.push({ id: id ?? '', contentType: contentType || ANY_BYTES, bytes: await this.store(content) });
  }

  private async hold(content: AsyncIterable<Buffer>): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of content) {
      size += chunk.length;
      checkSize(this.limits, 'maxMessageSize', size, 'bytes in an envelope');
      await this.makeRoom?.(chunk.length);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks, size);
  }

  private async store(content: AsyncIterable<Buffer>): Promise<PartContent> {
    const start = this.spool?.size ?? 0;
    let chunks: Buffer[] = [];
    let waiting = 0;
    let size = 0;
    const write = async (): Promise<Spool> => {
      this.spool ??= new Spool();
      await this.spool.append(Buffer.concat(chunks, waiting));
      chunks = [];
      waiting = 0;
      return this.spool;
    };
    for await (const chunk of content) {
      chunks.push(chunk);
      waiting += chunk.length;
      size += chunk.length;
      if (waiting > MOST_IN_MEMORY) await write();
    }
    if (this.inMemory + size <= MOST_IN_MEMORY) {
      this.inMemory += size;
      return Buffer.concat(chunks, size);
    }
    const spool = await write();
    return {
      length: size,
      blob: (type) => spool.blob(start, start + size, type),
      read: () => {
        this.readBack += size;
        checkSize(this.limits, 'maxAttachmentSize', this.readBack, 'bytes of attachments that cannot be Blobs');
        return spool.readNow(start, start + size);
      },
    };
  }
}
