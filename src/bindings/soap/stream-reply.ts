import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TextSink } from '../../data/write/gaps.js';
import type { OutgoingParts } from '../../data/write/parts.js';
import { type Frame, frameOf, type Package, pack, usesXop } from '../../envelope/message.js';
import { usageError } from '../../support/errors.js';
import { isBlob } from '../../support/late-values.js';
import { base64Of, chunksOf } from '../../transport/blobs.js';
import { BrokenOffError, nodeStreams } from '../../transport/stream.js';
import { encodeUtf8 } from '../../xml/encoding.js';
import type { ResultFeed } from '../result-feed.js';

/** Rows are sent when they fill this many characters, or the first of them has waited this many milliseconds. */
const BATCH_LENGTH = 1 << 16;
const BATCH_TIME = 50;

export type StreamedPackage = Package | { readonly contentType: string; readonly body: Readable };

/** Sends an envelope that has gaps for rows. One that ends within its first batch is sent as any other. */
export class ReplyStream implements TextSink {
  readonly open: TextSink['open'];
  private batch: (string | (() => string))[] = [];
  private length = 0;
  private timer: NodeJS.Timeout | undefined;
  private isXop = false;
  /** Both are set with the first byte. */
  private body: Readable | undefined;
  private frame: Frame | undefined;
  /** Set while the caller is behind. */
  private room: Promise<void> | undefined;
  private makeRoom = (): void => {};
  private resolve = (_started: StreamedPackage): void => {};
  private reject = (_error: unknown): void => {};
  private hasFailed = false;

  /** @param contentType That of the envelope on its own. */
  constructor(
    private readonly contentType: string,
    private readonly parts: OutgoingParts,
    private readonly feed: ResultFeed,
  ) {
    this.open = feed.open;
  }

  /** Resolves with the first batch, and rejects for a failure before it. */
  start(envelope: string): Promise<StreamedPackage> {
    this.isXop = usesXop(envelope, this.parts);
    return new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
      Promise.race([this.run(envelope), this.feed.interrupted]).catch((error: unknown) => this.fail(error));
    });
  }

  write(written: string): Promise<void> | undefined {
    const { parts } = this;
    const text = parts.optimizes && !this.isXop ? parts.absorbed(written) : written;
    return parts.gaps.isEmpty ? this.add(text) : this.fill(text);
  }

  private async run(envelope: string): Promise<void> {
    await this.write(envelope);
    const { body, frame, parts } = this;
    if (!body) this.resolve(pack(this.takeBatch(), this.contentType, parts));
    else {
      if (!frame && parts.hasAttachments)
        throw usageError('a row has an attachment, and the reply has started with none; use MTOM, or give an array');
      await this.push(body, encodeUtf8(this.takeBatch()));
      for await (const chunk of chunksOf(frame?.tail() ?? [])) await this.push(body, chunk);
      body.push(null);
    }
    this.feed.close();
  }

  private async fill(text: string): Promise<void> {
    const { gaps } = this.parts;
    this.feed.expect(gaps.sources);
    for (const piece of gaps.split(text)) {
      if (typeof piece === 'function') this.batch.push(piece);
      else if (typeof piece === 'string') await this.add(piece);
      else if (isBlob(piece)) for await (const base64 of base64Of(piece)) await this.add(base64);
      else await piece.fill(this);
    }
  }

  private add(text: string): Promise<void> | undefined {
    if (this.hasFailed || this.body?.destroyed) throw new BrokenOffError();
    this.batch.push(text);
    this.length += text.length;
    if (this.length >= BATCH_LENGTH) return this.flush();
    this.timer ??= setTimeout(() => this.flush().catch((error: unknown) => this.fail(error)), BATCH_TIME);
    return this.room;
  }

  private takeBatch(): string {
    const { batch } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.batch = [];
    this.length = 0;
    return batch.map((piece) => (typeof piece === 'string' ? piece : piece())).join('');
  }

  private async flush(): Promise<void> {
    const text = this.takeBatch();
    await this.push(this.body ?? this.begin(), encodeUtf8(text));
    // Neither the rows nor the socket may ever wait, and other calls need their turn.
    await nextTurn();
  }

  private begin(): Readable {
    const { parts, feed } = this;
    const body = new (nodeStreams().Readable)({
      read: () => this.makeRoom(),
      destroy: (error, done) => {
        clearTimeout(this.timer);
        this.hasFailed = true;
        this.makeRoom();
        feed.close();
        done(error);
      },
    });
    // The host may not be listening yet.
    body.on('error', () => {});
    this.body = body;
    this.frame = frameOf(this.contentType, parts, { isXop: this.isXop });
    parts.keepsBytesInline = true;
    if (this.frame) body.push(this.frame.head);
    this.resolve({ contentType: this.frame?.contentType ?? this.contentType, body });
    return body;
  }

  private push(body: Readable, chunk: Uint8Array): Promise<void> | undefined {
    if (body.destroyed) throw new BrokenOffError();
    if (chunk.length === 0 || body.push(chunk)) return undefined;
    this.room ??= new Promise((resolve) => {
      this.makeRoom = () => {
        this.room = undefined;
        resolve();
      };
    });
    return this.room;
  }

  private fail(error: unknown): void {
    if (this.hasFailed) return;
    this.hasFailed = true;
    clearTimeout(this.timer);
    this.feed.expect(this.parts.gaps.sources);
    if (!this.body) this.reject(error);
    else {
      this.feed.report(error);
      this.body.destroy(new BrokenOffError());
    }
  }
}
