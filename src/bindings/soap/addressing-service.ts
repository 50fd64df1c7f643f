import { requestActionOf } from '../../contract/actions.js';
import type { Operation, Port } from '../../contract/model.js';
import { ADDRESSING, addressingHeader, isAddressingHeader, textOf, withOwnHeaders } from '../../envelope/addressing.js';
import type { Envelope } from '../../envelope/envelope.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { quote } from '../../support/wording.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { captureElement } from '../../xml/fragment.js';
import { ADDRESSING_NAMESPACE } from '../../xml/names.js';
import type { XmlReader } from '../../xml/reader.js';

const ANONYMOUS = ADDRESSING['1.0'].anonymous;
const NONE = `${ADDRESSING_NAMESPACE}/none`;
/** The characters of an endpoint's reference parameters, which a reply repeats. */
const LONGEST_PARAMETERS = 65_536;
const RESERVED_NAMESPACE =
  /^http:\/\/(?:www\.w3\.org|schemas\.xmlsoap\.org|docs\.oasis-open\.org)\/.*(?:addressing$|wssecurity|envelope\/?$)/;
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

const problemHeader = (name: string): string => addressingHeader('1.0', 'ProblemHeaderQName', `wsa:${name}`);

function invalid(name: string, problem: string, ...subcodes: string[]): AddressingError {
  const reason = `the header wsa:${name} ${problem}`;
  return new AddressingError(['InvalidAddressingHeader', ...subcodes], reason, problemHeader(name));
}

function unsupported(action: string, operation: Operation | undefined): AddressingError {
  const detail = `<wsa:ProblemAction xmlns:wsa="${ADDRESSING_NAMESPACE}">${addressingHeader('1.0', 'Action', action)}</wsa:ProblemAction>`;
  const problem = operation
    ? `is not that of ${operation.name}, which is ${quote(requestActionOf(operation))}`
    : 'is that of no operation';
  return new AddressingError(['ActionNotSupported'], `the action ${quote(action)} ${problem}`, detail);
}

function missing(name: string): AddressingError {
  return new AddressingError(
    ['MessageAddressingHeaderRequired'],
    `the header wsa:${name} is required`,
    problemHeader(name),
  );
}

/** Whether the operation's binding has this header of WS-Addressing as a `soap:header`. */
export function declaresHeader(operation: Operation, name: string): boolean {
  const headers = unlessBroken(() => operation.input.headers) ?? [];
  return headers.some(({ element }) => element.namespace === ADDRESSING_NAMESPACE && element.name === name);
}

interface EndpointReference {
  readonly address: string;
  /** The headers that a message to it must carry. */
  readonly parameters: readonly string[];
}

function asReferenceParameter(reader: XmlReader): string {
  const nameLength = reader.nameEnd - reader.tagStart;
  const isMarked = reader.attribute('IsReferenceParameter', ADDRESSING_NAMESPACE) !== undefined;
  const xml = captureElement(reader);
  const [start, rest] = [xml.slice(0, nameLength), xml.slice(nameLength)];
  if (isMarked) {
    const setMark = (attribute: string, name: string): string =>
      name.endsWith(':IsReferenceParameter') ? ` ${name}="true"` : attribute;
    return start + rest.replace(/\s+([^\s=>]+)\s*=\s*(?:"[^"]*"|'[^']*')/gy, setMark);
  }
  const taken = new Set(xml.match(/(?<=xmlns:)wsa\d*/g));
  let prefix = 'wsa';
  for (let number = 2; taken.has(prefix); number++) prefix = `wsa${number}`;
  return `${start}${namespaceDeclaration(prefix, ADDRESSING_NAMESPACE)} ${prefix}:IsReferenceParameter="true"${rest}`;
}

function readEndpoint(reader: XmlReader, name: string): EndpointReference {
  let address: string | undefined;
  const parameters: string[] = [];
  let room = LONGEST_PARAMETERS;
  while (reader.nextChild()) {
    if (reader.is(ADDRESSING_NAMESPACE, 'Address')) {
      if (address !== undefined) throw invalid(name, 'has more than one Address', 'InvalidEPR');
      address = textOf(reader) ?? '';
    } else if (!reader.is(ADDRESSING_NAMESPACE, 'ReferenceParameters')) reader.skip();
    else {
      while (reader.nextChild()) {
        // The caller must not be able to inject addressing or security headers into the reply.
        if (RESERVED_NAMESPACE.test(reader.namespace))
          throw invalid(name, 'has a reference parameter that only the service may send', 'InvalidEPR');
        const parameter = asReferenceParameter(reader);
        room -= parameter.length;
        if (room < 0)
          throw invalid(name, `has over ${LONGEST_PARAMETERS} characters of reference parameters`, 'InvalidEPR');
        parameters.push(parameter);
      }
    }
  }
  if (!address) throw invalid(name, 'has no Address', 'MissingAddressInEPR');
  return { address, parameters };
}

type ReplyKind = 'response' | 'fault';

/** A request's WS-Addressing headers. A reply only ever goes back over the request's own connection. */
export class RequestAddressing {
  action: string | undefined;
  private messageId: string | undefined;
  private readonly endpoints = new Map<string, EndpointReference>();
  /** The headers that ask for a message to another address. */
  private readonly elsewhere: string[] = [];
  private readonly flaw: AddressingError | undefined;

  /** What is wrong with the headers waits for `check`, since SOAP puts the fault for a mandatory header first. */
  constructor(
    envelope: Envelope,
    private readonly soapAction: string | undefined,
    private readonly port: Port,
  ) {
    try {
      this.read(envelope);
    } catch (error) {
      if (!(error instanceof AddressingError)) throw error;
      this.flaw = error;
    }
  }

  /**
   * Throws an `AddressingError`. The fault for it still relates to the request, where that has one id.
   * @param operation The one that the Body names, if any.
   */
  check(operation: Operation | undefined): void {
    const { action, soapAction, port } = this;
    if (this.flaw) throw this.flaw;
    // A one-way operation that declares the header leaves it to the method to call back.
    const foreign = this.elsewhere.find((name) => !operation || operation.output || !declaresHeader(operation, name));
    if (foreign) {
      const problem = 'must be anonymous: this service replies over the same connection';
      throw invalid(foreign, problem, 'OnlyAnonymousAddressSupported');
    }
    if (action === undefined) throw missing('Action');

    const named = (operation ? [operation] : port.operations).find((other) => requestActionOf(other) === action);
    // Some WSDLs give an operation two different actions, and their clients send both.
    if (soapAction && ![action, named?.action].includes(soapAction) && soapAction !== encodeURI(action))
      throw invalid('Action', `differs from the SOAP action ${quote(soapAction)}`, 'ActionMismatch');
    if (!named && (port.addressing || !operation)) throw unsupported(action, operation);
    if (port.addressing && operation?.output && this.messageId === undefined && !this.discards('response'))
      throw missing('MessageID');
  }

  /** Whether the caller has asked for no reply of this kind. */
  discards(kind: ReplyKind): boolean {
    return this.destination(kind)?.address === NONE;
  }

  /** @param written The reply's other headers. One of WS-Addressing's among them replaces ours. */
  replyHeaders(action: string, kind: ReplyKind, written: readonly string[]): string[] {
    const own = new Map([
      ['Action', action],
      ['To', ANONYMOUS],
      ['MessageID', `urn:uuid:${crypto.randomUUID()}`],
    ]);
    if (this.messageId !== undefined) own.set('RelatesTo', this.messageId);
    return [...withOwnHeaders('1.0', own, written), ...(this.destination(kind)?.parameters ?? [])];
  }

  private read(envelope: Envelope): void {
    const blocks = envelope.headers.filter((block) => isAddressingHeader(block, '1.0'));
    const only = (name: string): XmlReader | undefined => {
      const [block, another] = blocks.filter((candidate) => candidate.name === name);
      if (another) throw invalid(name, 'occurs more than once', 'InvalidCardinality');
      return block && envelope.reader.reopen(block.bookmark);
    };
    const uri = (name: string): string | undefined => {
      const reader = only(name);
      const text = reader && textOf(reader);
      if (reader && !text) throw invalid(name, 'must hold a URI');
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
      if (endpoint.address === ANONYMOUS || endpoint.address === NONE) this.endpoints.set(name, endpoint);
      else this.elsewhere.push(name);
    }
  }

  private destination(kind: ReplyKind): EndpointReference | undefined {
    // A FaultTo that we refuse still takes faults away from ReplyTo, which may discard them.
    if (kind === 'fault' && this.elsewhere.includes('FaultTo')) return undefined;
    return (kind === 'fault' ? this.endpoints.get('FaultTo') : undefined) ?? this.endpoints.get('ReplyTo');
  }
}
