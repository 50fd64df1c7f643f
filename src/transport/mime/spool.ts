// Large MIME parts wait in a file that has no name: it is unlinked as soon as it is open. Nothing is left of it however
// the process ends, and its space is freed when its descriptor is closed.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { closeFile, noteHandedOut, sweepIfCrowded } from './spool-files.js';

const CHUNK = 1 << 18;
const MOST_BALLAST = 1 << 25;

const unreferenced = new FinalizationRegistry(closeFile);

/** The parts of one message, end to end. It is closed when no Blob refers to it any more, or by `discard`. */
export class Spool {
  size = 0;
  /** The runtime's own Blob of the file, where it can open one. `new Blob([…])` and `FormData` read only that. */
  native: Blob | undefined;
  /** Never touched, so it takes no memory. It makes the collector count the file, and so come for it in time. */
  ballast: Uint8Array | undefined;
  private descriptor: number | undefined;

  constructor() {
    sweepIfCrowded();
    const path = join(tmpdir(), `castile-${crypto.randomUUID()}`);
    this.descriptor = fs.openSync(path, 'wx+', 0o600);
    unreferenced.register(this, this.descriptor, this);
    fs.unlinkSync(path);
  }

  async append(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      const { bytesWritten } = await promisify(fs.write)(this.open, bytes, done, bytes.length - done, this.size);
      done += bytesWritten;
      this.size += bytesWritten;
    }
  }

  /** After the last part. */
  async finish(): Promise<void> {
    noteHandedOut(this.open, this.size);
    this.ballast = Buffer.allocUnsafeSlow(Math.min(this.size, MOST_BALLAST));
    try {
      const native = await fs.openAsBlob(`/dev/fd/${this.open}`);
      if (native.size === this.size) this.native = native;
    } catch {
      // Windows has no path to an open file.
    }
  }

  async read(start: number, end: number): Promise<Uint8Array<ArrayBuffer>> {
    const bytes = new Uint8Array(end - start);
    for (let done = 0; done < bytes.length; ) {
      const length = Math.min(bytes.length - done, 1 << 30);
      done += this.checked((await promisify(fs.read)(this.open, bytes, done, length, start + done)).bytesRead);
    }
    return bytes;
  }

  readNow(start: number, end: number): Buffer {
    const bytes = Buffer.alloc(end - start);
    for (let done = 0; done < bytes.length; )
      done += this.checked(fs.readSync(this.open, bytes, done, Math.min(bytes.length - done, 1 << 30), start + done));
    return bytes;
  }

  blob(start: number, end: number, type: string): Blob {
    return new SpooledBlob(this, start, end, type);
  }

  discard(): void {
    if (this.descriptor === undefined) return;
    unreferenced.unregister(this);
    closeFile(this.descriptor);
    this.descriptor = undefined;
    this.ballast = undefined;
  }

  private get open(): number {
    if (this.descriptor === undefined) throw new RangeError('the temporary file has been closed');
    return this.descriptor;
  }

  private checked(bytesRead: number): number {
    if (bytesRead === 0) throw new RangeError('the temporary file is shorter than what was written to it');
    return bytesRead;
  }
}

/** A stretch of a spool. It keeps the spool open, and so do its slices and streams. */
class SpooledBlob extends Blob {
  readonly #spool: Spool;
  readonly #start: number;
  readonly #end: number;

  constructor(spool: Spool, start: number, end: number, type: string) {
    super(spool.native ? [spool.native.slice(start, end)] : [], { type });
    this.#spool = spool;
    this.#start = start;
    this.#end = end;
    Object.defineProperty(this, 'size', { value: end - start });
  }

  override slice(start = 0, end = this.size, type = ''): Blob {
    const { size } = this;
    const place = (index: number): number =>
      this.#start + (index < 0 ? Math.max(size + Math.trunc(index), 0) : Math.min(Math.trunc(index) || 0, size));
    return new SpooledBlob(this.#spool, place(start), Math.max(place(start), place(end)), type);
  }

  override bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#spool.read(this.#start, this.#end);
  }

  override async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.bytes()).buffer;
  }

  override async text(): Promise<string> {
    return new TextDecoder().decode(await this.bytes());
  }

  override stream(): ReadableStream<Uint8Array<ArrayBuffer>> {
    let position = this.#start;
    return new ReadableStream({
      type: 'bytes',
      pull: async (controller) => {
        const start = position;
        position = Math.min(start + CHUNK, this.#end);
        if (start < position) controller.enqueue(await this.#spool.read(start, position));
        else {
          controller.close();
          controller.byobRequest?.respond(0);
        }
      },
    });
  }
}
