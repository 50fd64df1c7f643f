import type { DeclaredHeader, Operation, Port } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { isAddressingHeader } from '../../envelope/addressing.js';
import { readBody } from '../../envelope/body.js';
import { Dispatcher } from '../../envelope/dispatch.js';
import { Envelope, type HeaderBlock } from '../../envelope/envelope.js';
import { NotUnderstoodError, notUnderstood, readHeaders } from '../../envelope/headers.js';
import type { IncomingMessage } from '../../envelope/message.js';
import type { Fields } from '../../support/objects.js';
import { headerOf } from '../../transport/message.js';
import type { Attachment } from '../../xml/incoming-parts.js';
import { asksFor, declaresHeader, type Engagement, RequestAddressing } from './addressing-service.js';
import type { SoapExchange } from './exchange.js';

export interface AcceptedRequest {
  readonly operation: Operation;
  readonly value: unknown;
  readonly headers: Fields;
  readonly attachments: readonly Attachment<Uint8Array | Blob>[] | undefined;
}

function soapActionOf({ request }: SoapExchange, { action }: IncomingMessage): string | undefined {
  return action ?? headerOf(request.headers, 'soapaction')?.trim().replace(/^"|"$/g, '');
}

/** Reads the requests for one port. */
export class RequestReader {
  private readonly dispatcher: Dispatcher;
  private readonly needsAddressing: boolean;

  constructor(
    private readonly port: Port,
    private readonly settings: CodecSettings,
    private readonly isIgnored: (header: HeaderBlock) => boolean,
  ) {
    this.dispatcher = new Dispatcher(port.operations, settings.model);
    this.needsAddressing = demands(port.policy, 'addressing');
  }

  /** Notes in `exchange` what it learns, also where it then throws. */
  read(exchange: SoapExchange, message: IncomingMessage): AcceptedRequest {
    const { settings } = this;
    const open = (): Envelope => {
      const opened = new Envelope(message.text, settings.limits);
      exchange.dialect = opened.dialect;
      return opened.attach(message.parts).open().checkLinks();
    };
    let envelope = open();
    // A method may write out each field that shares a part.
    envelope.links?.countAll();
    const engagement = this.engagementOf(envelope);
    if (engagement)
      exchange.addressing = new RequestAddressing(envelope, soapActionOf(exchange, message), this.port, engagement);
    const candidates = this.dispatcher.candidates(
      envelope,
      () => exchange.addressing?.dispatchAction ?? soapActionOf(exchange, message),
    );

    let firstError: unknown;
    for (const operation of candidates) {
      exchange.operation = operation;
      try {
        const declared = operation.input.headers;
        this.rejectNotUnderstood(exchange, envelope, declared);
        exchange.addressing?.check(operation);
        envelope.checkEncoding();
        const headers = readHeaders(envelope, declared, settings);
        const value = readBody(envelope, operation, operation.input, settings);
        return { operation, headers, value, attachments: envelope.parts?.attachments };
      } catch (error) {
        // Overloads share an element, so the first whose parameters fit is the one that was meant.
        firstError ??= error;
        if (operation !== candidates.at(-1)) envelope = open();
      }
    }
    if (firstError) throw firstError;
    // Mandatory headers come before the Body, so also before what is wrong with it.
    this.rejectNotUnderstood(exchange, envelope, []);
    exchange.addressing?.check(undefined);
    throw this.dispatcher.whyNoCandidate(envelope);
  }

  private engagementOf(envelope: Envelope): Engagement | undefined {
    const { port } = this;
    const { headers } = envelope;
    if (this.needsAddressing || headers.some((block) => isAddressingHeader(block, '1.0') && this.engages(block)))
      return { version: '1.0' };
    const version = '2004/08';
    const isOfVersion = (block: HeaderBlock): boolean => isAddressingHeader(block, version);
    if (!headers.some(isOfVersion)) return undefined;
    // Methods may handle these as ordinary headers, unless the contract or the caller leaves no doubt that they are ours.
    const isOurs = asksFor(port, version) && !port.operations.some((operation) => declaresHeader(operation, version));
    const isUnknown = (block: HeaderBlock): boolean =>
      isOfVersion(block) && !port.operations.some((operation) => declaresHeader(operation, version, block.name));
    if (isOurs || this.unknownHeaders(envelope, []).some(isUnknown)) return { version };
    return headers.some((block) => isOfVersion(block) && block.name === 'Action')
      ? { version, isLenient: true }
      : undefined;
  }

  /** Where the contract is silent, a `To` that may be ignored, or is the contract's own header, does not make a request an addressed one. */
  private engages({ name, mandatory }: HeaderBlock): boolean {
    if (name === 'Action' || asksFor(this.port, '1.0')) return true;
    return mandatory && !this.port.operations.some((operation) => declaresHeader(operation, '1.0', name));
  }

  private unknownHeaders(envelope: Envelope, declared: readonly DeclaredHeader[]): HeaderBlock[] {
    return notUnderstood(envelope, declared, this.settings.model).filter((block) => !this.isIgnored(block));
  }

  private rejectNotUnderstood(
    { addressing }: SoapExchange,
    envelope: Envelope,
    declared: readonly DeclaredHeader[],
  ): void {
    const blocks = this.unknownHeaders(envelope, declared).filter(
      (block) => !addressing || !isAddressingHeader(block, addressing.version),
    );
    if (blocks.length > 0) throw new NotUnderstoodError(blocks);
  }
}
