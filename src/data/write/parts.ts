import { asBuffer } from '../../schema/values/binary.js';
import type { MimePart } from '../../transport/write-multipart.js';
import { XOP_NAMESPACE } from '../../xml/part-links.js';

const INCLUDE = /<xop:Include xmlns:xop="[^"]*" href="cid:([^"]*)"\/>/g;

/** The MIME parts that one message gains while it is written. */
export class OutgoingParts {
  private readonly included = new Map<string, MimePart>();
  private readonly attached: MimePart[] = [];

  /** @param optimizes It is sent as MTOM, so binary content goes into parts. */
  constructor(readonly optimizes: boolean) {}

  get all(): MimePart[] {
    return [...this.included.values(), ...this.attached];
  }

  /** Whether any part is outside the envelope's content, as in SOAP with Attachments. */
  get hasAttachments(): boolean {
    return this.attached.length > 0;
  }

  /** The `xop:Include` that stands for these bytes. */
  include(bytes: Uint8Array, contentType = 'application/octet-stream'): string {
    const id = `${crypto.randomUUID()}@castile`;
    this.included.set(id, { id, contentType, bytes });
    return `<xop:Include xmlns:xop="${XOP_NAMESPACE}" href="cid:${id}"/>`;
  }

  /** XML text with base64 in place of each `xop:Include`, which is what a signature covers. */
  inlined(xml: string): string {
    return xml.replace(INCLUDE, (include, id: string) => {
      const part = this.included.get(id);
      return part ? asBuffer(part.bytes).toString('base64') : include;
    });
  }

  /** The same, for text that will be encrypted: its parts are then no longer sent. */
  absorbed(xml: string): string {
    const whole = this.inlined(xml);
    for (const [, id = ''] of xml.matchAll(INCLUDE)) this.included.delete(id);
    return whole;
  }
}
