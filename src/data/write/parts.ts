import { asBuffer } from '../../schema/values/binary.js';
import type { PartCollector } from '../../schema/values/codec.js';
import { usageError } from '../../support/errors.js';
import { isRecord } from '../../support/objects.js';
import { isBytes } from '../../support/realm.js';
import { describeValue, quote } from '../../support/wording.js';
import { ANY_BYTES, type Attachment, findByUrl, type OutgoingAttachment } from '../../xml/incoming-parts.js';
import { XOP_NAMESPACE } from '../../xml/part-links.js';

const INCLUDE = /<xop:Include xmlns:xop="[^"]*" href="cid:([^"]*)"\/>/g;
const MEDIA_TYPE = /^[\w!#$&^.+-]+\/[\w!#$&^.+-]+(?: *;\P{Cc}{0,900})?$/u;
const CONTENT_ID = /^[^\p{Cc}<>]{0,900}$/u;

/** Whether it names one type, and can stand in a MIME header. */
export const isMediaType = (type: unknown): type is string => typeof type === 'string' && MEDIA_TYPE.test(type);

const percentEncoded = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

function checkAttachment(item: unknown, where: string): asserts item is OutgoingAttachment {
  if (!isRecord(item) || !isBytes(item['bytes']))
    throw usageError(`${where} must be { id, contentType, bytes }, with a Uint8Array as its bytes`);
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
  private included: Map<string, Attachment> | undefined = undefined;
  private attached: Map<string, Attachment> | undefined = undefined;
  private holders: Map<Uint8Array, Attachment> | undefined = undefined;
  /** Those that the user listed, by their bytes. */
  private listed: Map<Uint8Array, OutgoingAttachment & { id: string }> | undefined = undefined;

  /** The message is sent as MTOM, so binary content goes into parts. */
  readonly optimizes: boolean;
  private readonly newId: () => string;

  constructor({ mtom = false, newId = randomId } = {}) {
    this.optimizes = mtom;
    this.newId = newId;
  }

  get all(): Attachment[] {
    return [...(this.included?.values() ?? []), ...this.attachments];
  }

  /** The parts outside the envelope's content, as in SOAP with Attachments. */
  get attachments(): Attachment[] {
    const all = [...(this.attached?.values() ?? [])];
    // Receivers that go by position expect the contract's parts first.
    const isListed = ({ id, bytes }: Attachment): number => Number(this.listed?.get(bytes)?.id === id);
    return all.sort((a, b) => isListed(a) - isListed(b));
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
      this.attach({ id, contentType: contentType ?? ANY_BYTES, bytes });
      this.listed ??= new Map();
      this.listed.set(bytes, { id, contentType, bytes });
    }
    return this;
  }

  /** Adds a part of the WSDL's message, under WS-I's form of id. It replaces a listed attachment with these bytes. */
  attachNamed(name: string, bytes: Uint8Array, contentType = ANY_BYTES): void {
    const listed = this.listed?.get(bytes);
    if (listed) this.attached?.delete(listed.id);
    this.attach({
      id: `${percentEncoded(name)}=${this.newId()}`,
      contentType: listed?.contentType ?? contentType,
      bytes,
    });
  }

  urlOf(bytes: Uint8Array): string {
    const { id } = this.holders?.get(bytes) ?? this.attach({ id: this.newId(), contentType: ANY_BYTES, bytes });
    return `cid:${percentEncoded(id).replace(/%40|%3D/g, decodeURIComponent)}`;
  }

  has(url: string): boolean {
    return this.attached !== undefined && findByUrl(this.attached, url.trim()) !== undefined;
  }

  /** The `xop:Include` that stands for these bytes. A content type that no header can carry is left out. */
  include(bytes: Uint8Array, contentType?: unknown): string {
    const id = this.newId();
    this.included ??= new Map();
    this.included.set(id, { id, contentType: isMediaType(contentType) ? contentType : ANY_BYTES, bytes });
    return `<xop:Include xmlns:xop="${XOP_NAMESPACE}" href="cid:${id}"/>`;
  }

  /** XML text with base64 in place of each `xop:Include`, which is what a signature covers. */
  inlined(xml: string): string {
    return this.replacing(xml, ({ bytes }) => asBuffer(bytes).toString('base64'));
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

  private replacing(xml: string, replacement: (part: Attachment) => string): string {
    const { included } = this;
    if (!included) return xml;
    return xml.replace(INCLUDE, (include, id: string) => {
      const part = included.get(id);
      return part ? replacement(part) : include;
    });
  }

  private attach(part: Attachment): Attachment {
    this.attached ??= new Map();
    this.holders ??= new Map();
    this.attached.set(part.id, part);
    this.holders.set(part.bytes, part);
    return part;
  }
}

function randomId(): string {
  return `${crypto.randomUUID()}@castile`;
}
