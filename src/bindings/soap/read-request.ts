import type { Operation, Port } from '../../contract/model.js';
import { demands } from '../../contract/policy.js';
import type { Fields } from '../../support/objects.js';
import { listOf, quote } from '../../support/wording.js';
import { headerOf } from '../../transport/http.js';
import type { Attachment } from '../../xml/incoming-parts.js';
import { formatName, SECURITY_NAMESPACE } from '../../xml/names.js';
import { isAddressingHeader } from './addressing.js';
import { declaresHeader, RequestAddressing } from './addressing-service.js';
import { readBody } from './body.js';
import type { Call } from './call.js';
import type { CodecSettings } from './codec.js';
import { Dispatcher } from './dispatch.js';
import { Envelope, type HeaderBlock } from './envelope.js';
import { notUnderstood, readHeaders } from './headers.js';
import type { IncomingMessage } from './message.js';

export interface AcceptedRequest {
  readonly operation: Operation;
  readonly value: unknown;
  readonly headers: Fields;
  readonly attachments: readonly Attachment[] | undefined;
}

export class NotUnderstoodError extends Error {
  constructor(readonly blocks: readonly HeaderBlock[]) {
    const names = blocks.map((block) => quote(formatName(block)));
    const subject = names.length === 1 ? `header ${names[0]} is` : `headers ${listOf(names, 'and')} are`;
    const isSecured = blocks.some(({ namespace }) => namespace === SECURITY_NAMESPACE);
    const cause = isSecured ? '; this service is not set up to check or decrypt WS-Security' : '';
    super(`the mandatory ${subject} not understood${cause}`);
  }
}

function soapActionOf({ request }: Call, { action }: IncomingMessage): string | undefined {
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

  /** Notes in `call` what it learns, also where it then throws. */
  read(call: Call, message: IncomingMessage): AcceptedRequest {
    const { settings } = this;
    const open = (): Envelope => {
      const opened = new Envelope(message.text, settings.limits);
      call.dialect = opened.dialect;
      return opened.attach(message.parts).open().checkLinks();
    };
    let envelope = open();
    // A method may write out each field that shares a part.
    envelope.links?.countAll();
    if (this.needsAddressing || envelope.headers.some((block) => isAddressingHeader(block) && this.engages(block))) {
      call.addressing = new RequestAddressing(envelope, soapActionOf(call, message), this.port);
    }
    const candidates = this.dispatcher.candidates(
      envelope,
      () => call.addressing?.action ?? soapActionOf(call, message),
    );

    let firstError: unknown;
    for (const operation of candidates) {
      call.operation = operation;
      try {
        const declared = operation.input.headers;
        this.refuseStrangers(envelope, declared);
        call.addressing?.check(operation);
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
    this.refuseStrangers(envelope, []);
    call.addressing?.check(undefined);
    throw this.dispatcher.refusal(envelope);
  }

  /** Where the contract is silent, a `To` that may be ignored, or is the contract's own header, does not make a request an addressed one. */
  private engages({ name, mandatory }: HeaderBlock): boolean {
    const { addressing, operations } = this.port;
    if (name === 'Action' || addressing) return true;
    return mandatory && !operations.some((operation) => declaresHeader(operation, name));
  }

  private refuseStrangers(envelope: Envelope, declared: Operation['input']['headers']): void {
    const strangers = notUnderstood(envelope, declared, this.settings.model).filter((block) => !this.isIgnored(block));
    if (strangers.length > 0) throw new NotUnderstoodError(strangers);
  }
}
