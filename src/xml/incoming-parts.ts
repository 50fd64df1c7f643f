import type { Binary } from '../support/late-values.js';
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

/** Its bytes may be a view of the whole message. */
export interface ReceivedPart extends Attachment {
  readonly bytes: Buffer;
}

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
  private readonly byId: ReadonlyMap<string, Buffer>;
  private readonly copies = new Map<Buffer, Uint8Array>();
  private readonly included = new Set<Buffer>();

  constructor(private readonly all: readonly ReceivedPart[]) {
    this.byId = new Map(all.filter(({ id }) => id !== '').map(({ id, bytes }) => [id, bytes]));
  }

  /** All but those of MTOM, which are the envelope's own content. A field that holds one has the same `bytes`. */
  get attachments(): Attachment[] {
    return this.all
      .filter(({ bytes }) => !this.included.has(bytes))
      .map(({ id, contentType, bytes }) => ({ id, contentType, bytes: this.bytes(bytes) }));
  }

  find(url: string): Buffer | undefined {
    return findByUrl(this.byId, url);
  }

  noteIncluded(part: Buffer): void {
    this.included.add(part);
  }

  /** One copy for all the links to a part, so that it neither multiplies nor keeps the whole message alive. */
  bytes(part: Buffer): Uint8Array {
    return cached(this.copies, part, () => new Uint8Array(part));
  }

  /**
   * The bytes for each of these WSDL parts. WS-I starts a content id with the part's name and `=`. Other senders use
   * the bare name, or any id at all: then the parts that nothing has read so far are taken in their order.
   */
  named(names: readonly string[]): (Uint8Array | undefined)[] {
    const startingWith = (name: string, ends: readonly string[]): ReceivedPart | undefined =>
      this.all.find(({ id }) => ends.some((end) => `${percentDecoded(id)}@`.startsWith(name + end)));
    const found = names.map((name) => startingWith(name, ['=']) ?? startingWith(name, ['@']));
    const spare = this.all.filter(
      (part) => !found.includes(part) && !this.included.has(part.bytes) && !this.copies.has(part.bytes),
    );
    return found.map((part) => part ?? spare.shift()).map((part) => part && this.bytes(part.bytes));
  }
}
