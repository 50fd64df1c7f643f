import { type Binary, blobOf } from '../support/late-values.js';
import { cached } from '../support/objects.js';

/** A MIME part that travels beside an envelope. */
export interface Attachment<Bytes extends Binary = Uint8Array> {
  /** Its content id, without angle brackets; '' where it came with none. */
  readonly id: string;
  readonly contentType: string;
  readonly bytes: Bytes;
}

/** An attachment to send. Its id is random by default, and its content type that of its Blob, or `application/octet-stream`. */
export interface OutgoingAttachment {
  readonly id?: string | undefined;
  readonly contentType?: string | undefined;
  readonly bytes: Uint8Array | Blob;
}

/** A part's bytes in a temporary file. */
export interface StoredContent {
  readonly length: number;
  blob(type: string): Blob;
  /** Brings it into memory, as far as the limits allow. */
  read(): Buffer;
}

/** A Buffer may be a view of the whole message. */
export type PartContent = Buffer | StoredContent;

export interface ReceivedPart<Content = PartContent> extends Omit<Attachment, 'bytes'> {
  readonly bytes: Content;
  /** Whatever holds it gets a Blob. */
  readonly isBlob?: boolean;
}

export const bufferOf = (content: PartContent): Buffer => (Buffer.isBuffer(content) ? content : content.read());

export const asBlobParts = (parts: readonly ReceivedPart[] | undefined): ReceivedPart[] | undefined =>
  parts?.map((part) => ({ ...part, isBlob: true }));

export const ANY_BYTES = 'application/octet-stream';

export const isCid = (url: string): boolean => /^\s*cid:/i.test(url);

function percentDecoded(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** A `cid:` URL is percent-encoded and a content id is not, but some senders write both alike. */
export function findByUrl<Part>(parts: ReadonlyMap<string, Part>, url: string): Part | undefined {
  const id = url.replace(/^cid:/i, '');
  return parts.get(percentDecoded(id).replace(/^<(.*)>$/, '$1')) ?? parts.get(id);
}

/** The parts that came with one envelope, and which of them have been read as values. */
export class IncomingParts {
  private readonly byId: ReadonlyMap<string, PartContent>;
  private readonly copies = new Map<PartContent, Uint8Array>();
  private readonly blobs = new Map<PartContent, Blob>();
  private readonly byContent: ReadonlyMap<PartContent, ReceivedPart>;
  private readonly included = new Set<PartContent>();

  constructor(private readonly all: readonly ReceivedPart[]) {
    this.byId = new Map(all.filter(({ id }) => id !== '').map(({ id, bytes }) => [id, bytes]));
    this.byContent = new Map(all.map((part) => [part.bytes, part]));
  }

  /** All but those of MTOM, which are the envelope's own content. A field that holds one has the same `bytes`. */
  get attachments(): Attachment<Binary>[] {
    return this.all
      .filter(({ bytes }) => !this.included.has(bytes))
      .map(({ id, contentType, bytes }) => ({ id, contentType, bytes: this.blobs.get(bytes) ?? this.bytes(bytes) }));
  }

  find(url: string): PartContent | undefined {
    return findByUrl(this.byId, url);
  }

  noteIncluded(part: PartContent): void {
    this.included.add(part);
  }

  /** One copy for all the links to a part, so that it neither multiplies nor keeps the whole message alive. */
  bytes(part: PartContent): Binary {
    if (this.byContent.get(part)?.isBlob) return this.blob(part);
    return cached(this.copies, part, () => new Uint8Array(bufferOf(part)));
  }

  /** For a field whose type is `Blob`. A part that is in memory may come as bytes, which `withBlobs` then replaces. */
  blobIfStored(part: PartContent): Binary {
    return Buffer.isBuffer(part) ? this.bytes(part) : this.blob(part);
  }

  /**
   * The bytes for each of these WSDL parts. WS-I starts a content id with the part's name and `=`. Other senders use
   * the bare name, or any id at all: then the parts that nothing has read so far are taken in their order.
   */
  named(names: readonly string[]): (Binary | undefined)[] {
    const startingWith = (name: string, ends: readonly string[]): ReceivedPart | undefined =>
      this.all.find(({ id }) => ends.some((end) => `${percentDecoded(id)}@`.startsWith(name + end)));
    const found = names.map((name) => startingWith(name, ['=']) ?? startingWith(name, ['@']));
    const spare = this.all.filter(
      (part) =>
        !found.includes(part) &&
        !this.included.has(part.bytes) &&
        !this.copies.has(part.bytes) &&
        !this.blobs.has(part.bytes),
    );
    return found.map((part) => part ?? spare.shift()).map((part) => part && this.bytes(part.bytes));
  }

  private blob(part: PartContent): Blob {
    const type = this.byContent.get(part)?.contentType ?? ANY_BYTES;
    return cached(this.blobs, part, () => (Buffer.isBuffer(part) ? blobOf(part, type) : part.blob(type)));
  }
}
