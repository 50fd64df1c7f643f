import type { Message } from '../../contract/model.js';
import { markReceived } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { describeElement } from '../../data/read/content-drift.js';
import type { Frame } from '../../data/stream/document.js';
import { NotStreamable } from '../../data/stream/not-streamable.js';
import type { RowPath } from '../../data/stream/path.js';
import { isNilTag, RowReader } from '../../data/stream/rows.js';
import { RPC_NAMESPACE } from '../../envelope/body.js';
import { Envelope, writeEnvelope } from '../../envelope/envelope.js';
import { readFault } from '../../envelope/read-fault.js';
import { withoutStrayText } from '../../envelope/stray-text.js';
import { headerOf, parseContentType } from '../../transport/message.js';
import { isMultipart } from '../../transport/mime/multipart.js';
import { captureElement } from '../../xml/fragment.js';
import { IncomingParts } from '../../xml/incoming-parts.js';
import { SOAP_ENCODING_NAMESPACE } from '../../xml/names.js';
import { localName, tagName } from '../../xml/stream/cutter.js';
import type { Place } from '../../xml/stream/place.js';
import type { CallOptions } from '../call-options.js';
import { type ReceivedReply, readReply } from './read-reply.js';

const PART_LINK = /[>"']\s*cid:/;
const FAULT_TAG = /^<(?:[^\s/>:]+:)?Fault[\s/>]/;

/** The envelope around a reply's rows. For a reply that must be read whole, it throws `NotStreamable`. */
export class EnvelopeFrame implements Frame {
  private envelope: Envelope | undefined;
  private readonly hasParts: boolean;
  /** In an rpc response, only the first part may be the return value under another name. */
  private hasPart = false;
  private head = '';
  private endTags = '';

  constructor(
    private readonly reply: ReceivedReply,
    private readonly message: Message,
    private readonly path: RowPath,
    private readonly options: CallOptions,
    private readonly settings: CodecSettings,
  ) {
    this.hasParts = isMultipart(parseContentType(headerOf(reply.exchange.response.headers, 'content-type')));
  }

  roleOf(tag: string, depth: number): 'wrapper' | 'root' | undefined {
    if (depth === 2) return 'root';
    return depth === 0 || localName(tag) === 'Body' ? 'wrapper' : undefined;
  }

  start(head: string, endTags: string, rows: unknown[]): RowReader {
    const { reply, message, path, options, settings } = this;
    const { model, limits, validate, log } = settings;
    const text = head + endTags;
    const first = this.open(text);
    if (first.isFault || !this.isResponse(first))
      throw new NotStreamable("a Body that does not start with the response's element");

    this.head = head;
    this.endTags = endTags;
    const repaired = { text, parts: undefined, isMtom: false, action: undefined };
    const readContent = (envelope: Envelope): void => {
      this.envelope = envelope;
    };
    readReply(reply.exchange, { ...reply.request, repaired, readContent }, options, settings);
    const { reader } = this.envelope ?? first;
    if (!message.encoded && !reader.is(message.element.namespace, message.element.name))
      log?.begin('Body').report(describeElement(message.element), describeElement(reader));
    return new RowReader(
      reader,
      {
        model,
        validate,
        log,
        path,
        root: message.element,
        openContent: options.openContent,
        parts: new IncomingParts([]),
        readerOptions: { limits, isMessage: true },
        references: message.encoded ? 'encoded' : log && 'literal',
        inspect: (xml, place) => this.inspect(xml, place),
      },
      rows,
    );
  }

  finish(text: string): void {
    const { validate, log } = this.settings;
    if (!this.envelope) throw new NotStreamable('a reply with no rows');
    const scan = this.open(text);
    scan.reader.skip();
    while (scan.reader.nextChild()) {
      this.throwIfFault(scan);
      scan.reader.skip();
    }
    if (
      withoutStrayText(text).trimEnd() !== text.trimEnd() &&
      withoutStrayText(this.head + this.endTags).startsWith(this.head)
    )
      log?.begin().report('only an envelope', 'text around it, which is ignored');
    const envelope = this.open(text);
    envelope.reader.skip();
    envelope.close({ strict: validate && !this.message.encoded, log });
  }

  private open(text: string): Envelope {
    return new Envelope(withoutStrayText(text), this.settings.limits).open({ lenient: true });
  }

  private isResponse({ reader, hasPayload }: Envelope): boolean {
    const { element, encoded } = this.message;
    if (!hasPayload || isNilTag(reader) || reader.attribute('root', SOAP_ENCODING_NAMESPACE) === '0') return false;
    if (this.reply.request.operation.style === 'rpc') return true;
    return reader.is(this.settings.validate && !encoded ? element.namespace : reader.namespace, element.name);
  }

  private inspect(xml: string, place: Place): boolean {
    const { reply, message, settings } = this;
    if (this.hasParts && PART_LINK.test(xml)) throw new NotStreamable('a value in a MIME part');
    // A server that fails while it writes has sent its status already, and may put a fault where it stands.
    const { dialect } = this.envelope as Envelope;
    const reader = FAULT_TAG.test(xml) ? place.readChild(xml) : undefined;
    if (reader?.namespace === dialect.namespace)
      this.throwIfFault(this.open(writeEnvelope(dialect, [], captureElement(reader))));
    if (this.hasPart || place.depth > 3 || reply.request.operation.style !== 'rpc') return true;
    const plan = settings.model.typePlan(message.element.type);
    this.hasPart = plan.kind !== 'complex' || plan.layout.elementsNamed(localName(xml)).length > 0;
    if (this.hasPart) return true;
    // SOAP 1.2's pointer to the return value. If that has another name than the contract's, it is refused in its turn.
    const pointer = place.readChild(xml);
    if (pointer.is(RPC_NAMESPACE, 'result') && !pointer.nextChild()) return false;
    throw new NotStreamable(`an rpc response with <${tagName(xml)}>, which is none of its parts,`);
  }

  private throwIfFault(envelope: Envelope): void {
    if (envelope.isFault)
      throw markReceived(readFault(envelope, this.reply.request.operation.faults, this.settings), undefined);
  }
}
