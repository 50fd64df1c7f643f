import { asBuffer } from '../../schema/values/binary.js';
import type { PartCollector } from '../../schema/values/codec.js';
import { usageError } from '../../support/errors.js';
import { type Binary, isBlob, lateBytes } from '../../support/late-values.js';
import { isRecord } from '../../support/objects.js';
import { isBytes } from '../../support/realm.js';
import { describeValue, quote } from '../../support/wording.js';
import { ANY_BYTES, type Attachment, findByUrl, type OutgoingAttachment } from '../../xml/incoming-parts.js';
import { XOP_NAMESPACE } from '../../xml/part-links.js';
import { Gaps } from './gaps.js';

type Part = Attachment<Binary>;

/** What may be read while the message is sent. Anything else is read before it is written. */
export type Streaming = 'nothing' | 'blobs' | 'all';

const INCLUDE = /<xop:Include xmlns:xop="[^"]*" href="cid:([^"]*)"\/>/g;
const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+(?: *;\P{Cc}{0,900})?$/u;
const CONTENT_ID = /^[^\p{Cc}<>]{0,900}$/u;

/** Whether it names one type, and can stand in a MIME header. */
export const isMediaType = (type: unknown): type is string => typeof type === 'string' && MEDIA_TYPE.test(type);

const typeOf = (bytes: Binary): string => (isBlob(bytes) && isMediaType(bytes.type) ? bytes.type : ANY_BYTES);

const percentEncoded = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

function checkAttachment(item: unknown, where: string): asserts item is OutgoingAttachment {
  if (!isRecord(item) || !(isBytes(item['bytes']) || isBlob(item['bytes'])))
    throw usageError(`${where} must be { id, contentType, bytes }, with a Uint8Array as its bytes, or a Blob`);
  const { id = '', contentType = ANY_BYTES, bytes: _, ...others } = item;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw usageError(`${where} has ${quote(unknown)}; an attachment has only id, contentType and bytes`);
  if (typeof id !== 'string' || !CONTENT_ID.test(id))
    throw usageError(`${where}.id must be one line with no angle brackets, and is ${describeValue(id)}`);
  if (!isMediaType(contentType))
    throw usageError(`${where}.contentType must be a type such as image/png, and is ${describeValue(contentType)}`);
}

/** The MIME parts that one message gains while it is written. */
export class OutgoingParts implements PartCollector {
  // Most messages have no parts, so the maps are made on first use.
  private included: Map<string, Part> | undefined = undefined;
  private attached: Map<string, Part> | undefined = undefined;
  private holders: Map<Binary, Part> | undefined = undefined;
  /** Those that the user listed, by their bytes. */
  private listed: Map<Binary, OutgoingAttachment & { id: string }> | undefined = undefined;

  /** The message is sent as MTOM, so binary content goes into parts. */
  readonly optimizes: boolean;
  readonly streams: Streaming;
  /** Set once a streamed reply has started. Parts follow the envelope, so their bytes would pile up until its end. */
  keepsBytesInline = false;
  private madeGaps: Gaps | undefined = undefined;
  private readonly newId: () => string;

  constructor({ mtom = false, newId = randomId, streams = 'nothing' as Streaming } = {}) {
    this.streams = streams;
    this.optimizes = mtom;
    this.newId = newId;
  }

  get gaps(): Gaps {
    this.madeGaps ??= new Gaps();
    return this.madeGaps;
  }

  get hasGaps(): boolean {
    return this.madeGaps?.isEmpty === false;
  }

  get all(): Part[] {
    return [...(this.included?.values() ?? []), ...this.attachments];
  }

  /** The parts outside the envelope's content, as in SOAP with Attachments. */
  get attachments(): Part[] {
    const all = [...(this.attached?.values() ?? [])];
    // Receivers that go by position expect the contract's parts first.
    const listedIds = new Set([...(this.listed?.values() ?? [])].map(({ id }) => id));
    const isListed = ({ id }: Part): number => Number(listedIds.has(id));
    return all.sort((a, b) => isListed(a) - isListed(b));
  }

  /** The same, where nothing streams. */
  get attachmentsInMemory(): Attachment[] {
    return this.attachments.map((part) => ({ ...part, bytes: inMemory(part.bytes) }));
  }

  get hasAttachments(): boolean {
    return this.attached !== undefined;
  }

  /** Adds the user's own attachments. This comes before the writing, as fields may refer to them. */
  attachAll(items: readonly unknown[] | undefined, source: string): this {
    for (const [index, item] of items?.entries() ?? []) {
      checkAttachment(item, `${source}[${index}]`);
      const { bytes, contentType } = item;
      const id = item.id || this.newId();
      if (this.attached?.has(id)) throw usageError(`${source} has the id ${quote(id)} twice`);
      this.attach({ id, contentType: contentType ?? typeOf(bytes), bytes });
      this.listed ??= new Map();
      this.listed.set(bytes, { id, contentType, bytes });
    }
    return this;
  }

  /** Adds a part of the WSDL's message, under WS-I's form of id. It replaces a listed attachment with these bytes. */
  attachNamed(name: string, bytes: Binary, contentType = typeOf(bytes)): void {
    const listed = this.listed?.get(bytes);
    if (listed) this.attached?.delete(listed.id);
    this.attach({
      id: `${percentEncoded(name)}=${this.newId()}`,
      contentType: listed?.contentType ?? contentType,
      bytes,
    });
  }

  urlOf(bytes: Binary): string {
    const { id } = this.holders?.get(bytes) ?? this.attach({ id: this.newId(), contentType: typeOf(bytes), bytes });
    return `cid:${percentEncoded(id).replace(/%40|%3D/g, decodeURIComponent)}`;
  }

  has(url: string): boolean {
    return this.attached !== undefined && findByUrl(this.attached, url.trim()) !== undefined;
  }

  /** The `xop:Include` that stands for these bytes. A content type that no header can carry is left out. */
  include(bytes: Binary, contentType?: unknown): string {
    const id = this.newId();
    this.included ??= new Map();
    this.included.set(id, { id, contentType: isMediaType(contentType) ? contentType : ANY_BYTES, bytes });
    return `<xop:Include xmlns:xop="${XOP_NAMESPACE}" href="cid:${id}"/>`;
  }

  /** XML text with base64 in place of each `xop:Include`, which is what a signature covers. */
  inlined(xml: string): string {
    return this.replacing(xml, ({ bytes }) =>
      isBlob(bytes) ? this.gaps.mark(bytes) : asBuffer(bytes).toString('base64'),
    );
  }

  /** The same, for text that will be encrypted: its parts are then no longer sent. */
  absorbed(xml: string): string {
    const whole = this.inlined(xml);
    for (const [, id = ''] of xml.matchAll(INCLUDE)) this.included?.delete(id);
    return whole;
  }

  /** XML text without our own links, so that any `xop:Include` in it is the user's. */
  unlinked(xml: string): string {
    return this.replacing(xml, () => '');
  }

  private replacing(xml: string, replacement: (part: Part) => string): string {
    const { included } = this;
    if (!included) return xml;
    return xml.replace(INCLUDE, (include, id: string) => {
      const part = included.get(id);
      return part ? replacement(part) : include;
    });
  }

  private attach(given: Part): Part {
    const part = this.streams === 'nothing' ? { ...given, bytes: inMemory(given.bytes) } : given;
    this.attached ??= new Map();
    this.holders ??= new Map();
    this.attached.set(part.id, part);
    this.holders.set(given.bytes, part);
    return part;
  }
}

function inMemory(bytes: Binary): Uint8Array {
  const read = isBlob(bytes) ? lateBytes(bytes) : bytes;
  if (!read) throw usageError('only a call or a result can have a Blob as an attachment; give a Uint8Array');
  return read;
}

function randomId(): string {
  return `${crypto.randomUUID()}@castile`;
}
