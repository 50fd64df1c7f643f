import { requestActionOf } from '../../contract/actions.js';
import type { Operation } from '../../contract/model.js';
import { quote } from '../../support/wording.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { captureElement } from '../../xml/fragment.js';
import { ADDRESSING_NAMESPACE } from '../../xml/names.js';
import type { XmlReader } from '../../xml/reader.js';
import { ANONYMOUS, addressingHeader, isAddressingHeader, textOf, withOwnHeaders } from './addressing.js';
import type { Envelope } from './envelope.js';

const NONE = `${ADDRESSING_NAMESPACE}/none`;
export const ADDRESSING_FAULT_ACTION = `${ADDRESSING_NAMESPACE}/fault`;
export const SOAP_FAULT_ACTION = `${ADDRESSING_NAMESPACE}/soap/fault`;

/** One of WS-Addressing's own faults. */
export class AddressingError extends Error {
  /** @param detail XML text. */
  constructor(
    readonly codes: readonly string[],
    reason: string,
    readonly detail: string,
  ) {
    super(reason);
  }
}

const problemHeader = (name: string): string => addressingHeader('ProblemHeaderQName', `wsa:${name}`);

function invalid(name: string, code: string, problem: string): AddressingError {
  return new AddressingError(
    ['InvalidAddressingHeader', code],
    `the header wsa:${name} ${problem}`,
    problemHeader(name),
  );
}

function missing(name: string): AddressingError {
  return new AddressingError(
    ['MessageAddressingHeaderRequired'],
    `the header wsa:${name} is required`,
    problemHeader(name),
  );
}

interface EndpointReference {
  readonly address: string | undefined;
  /** The headers that a message to it must carry. */
  readonly parameters: readonly string[];
}

function asReferenceParameter(reader: XmlReader): string {
  const nameLength = reader.nameEnd - reader.tagStart;
  const isMarked = reader.attribute('IsReferenceParameter', ADDRESSING_NAMESPACE) !== undefined;
  const xml = captureElement(reader);
  let prefix = 'wsa';
  while (xml.includes(`xmlns:${prefix}`)) prefix += 'r';
  const mark = `${namespaceDeclaration(prefix, ADDRESSING_NAMESPACE)} ${prefix}:IsReferenceParameter="true"`;
  return isMarked ? xml : xml.slice(0, nameLength) + mark + xml.slice(nameLength);
}

function readEndpoint(reader: XmlReader, name: string): EndpointReference {
  let address: string | undefined;
  const parameters: string[] = [];
  while (reader.nextChild()) {
    if (reader.is(ADDRESSING_NAMESPACE, 'Address')) address = textOf(reader);
    else if (!reader.is(ADDRESSING_NAMESPACE, 'ReferenceParameters')) reader.skip();
    else {
      while (reader.nextChild()) {
        // The reply's own addressing and security are not the caller's to write.
        if (/addressing$|wssecurity|\/envelope\/$|soap-envelope$/.test(reader.namespace))
          throw invalid(name, 'InvalidEPR', 'has a reference parameter that only the service may send');
        parameters.push(asReferenceParameter(reader));
      }
    }
  }
  return { address, parameters };
}

/** A request's WS-Addressing headers. A reply only ever goes back over the request's own connection. */
export class RequestAddressing {
  action: string | undefined;
  private messageId: string | undefined;
  private readonly endpoints = new Map<string, EndpointReference>();

  /** Throws an `AddressingError`. The fault for it still relates to the request, where that has one id. */
  read(envelope: Envelope, soapAction: string | undefined): void {
    const blocks = envelope.headers.filter(isAddressingHeader);
    const only = (name: string): XmlReader | undefined => {
      const [block, another] = blocks.filter((candidate) => candidate.name === name);
      if (another) throw invalid(name, 'InvalidCardinality', 'occurs more than once');
      return block && envelope.reader.reopen(block.bookmark);
    };
    const uri = (name: string): string | undefined => {
      const reader = only(name);
      const text = reader && textOf(reader);
      if (reader && !text) throw invalid(name, 'InvalidAddress', 'must hold a URI');
      return text;
    };
    this.messageId = uri('MessageID');
    this.action = uri('Action');
    only('To');
    only('From');
    for (const name of ['FaultTo', 'ReplyTo']) {
      const reader = only(name);
      if (!reader) continue;
      const endpoint = readEndpoint(reader, name);
      if (!endpoint.address) throw invalid(name, 'MissingAddressInEPR', 'has no Address');
      if (endpoint.address !== ANONYMOUS && endpoint.address !== NONE)
        throw invalid(
          name,
          'OnlyAnonymousAddressSupported',
          'must be anonymous: this service replies over the same connection',
        );
      this.endpoints.set(name, endpoint);
    }
    if (this.action === undefined) throw missing('Action');
    if (soapAction && soapAction !== this.action && soapAction !== encodeURI(this.action))
      throw invalid('Action', 'ActionMismatch', `differs from the SOAP action ${quote(soapAction)}`);
  }

  /** For a port that uses addressing: checks the headers against the operation that the Body names. */
  check(operation: Operation): void {
    if (this.action !== requestActionOf(operation)) throw this.unknownAction();
    if (operation.output && this.messageId === undefined && !this.discards(false)) throw missing('MessageID');
  }

  unknownAction(): AddressingError {
    const action = this.action ?? '';
    const detail = `<wsa:ProblemAction xmlns:wsa="${ADDRESSING_NAMESPACE}">${addressingHeader('Action', action)}</wsa:ProblemAction>`;
    return new AddressingError(
      ['ActionNotSupported'],
      `the action ${quote(action)} is not that of the operation`,
      detail,
    );
  }

  /** Whether the caller has asked for no reply of this kind. */
  discards(isFault: boolean): boolean {
    return this.destination(isFault)?.address === NONE;
  }

  /** @param written The reply's other headers. One of WS-Addressing's among them replaces ours. */
  replyHeaders(action: string, isFault: boolean, written: readonly string[]): string[] {
    const own = new Map([
      ['Action', action],
      ['To', ANONYMOUS],
      ['MessageID', `urn:uuid:${crypto.randomUUID()}`],
    ]);
    if (this.messageId !== undefined) own.set('RelatesTo', this.messageId);
    return [...withOwnHeaders(own, written), ...(this.destination(isFault)?.parameters ?? [])];
  }

  private destination(isFault: boolean): EndpointReference | undefined {
    return (isFault ? this.endpoints.get('FaultTo') : undefined) ?? this.endpoints.get('ReplyTo');
  }
}
