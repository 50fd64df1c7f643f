import { hasRequestAction, requestActionOf } from '../../contract/actions.js';
import type { Operation, Port } from '../../contract/model.js';
import { withFragment } from '../../data/object/entries.js';
import {
  ADDRESSING,
  type AddressingVersion,
  isAddressingHeader,
  newMessageId,
  textOf,
  withOwnHeaders,
} from '../../envelope/addressing.js';
import type { Envelope } from '../../envelope/envelope.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { quote } from '../../support/wording.js';
import { namespaceDeclaration } from '../../xml/escape.js';
import { captureElement } from '../../xml/fragment.js';
import { ADDRESSING_NAMESPACE } from '../../xml/names.js';
import type { XmlReader } from '../../xml/reader.js';
import { AddressingError, invalid, missing, unsupported } from './addressing-faults.js';

const NONE = `${ADDRESSING_NAMESPACE}/none`;
/** The characters of an endpoint's reference parameters, which a reply repeats. */
const LONGEST_PARAMETERS = 65_536;
const RESERVED_NAMESPACE =
  /^http:\/\/(?:www\.w3\.org|schemas\.xmlsoap\.org|docs\.oasis-open\.org)\/.*(?:addressing$|wssecurity|envelope\/?$)/;

/** Whether the operation's binding has this header of WS-Addressing, or else any, as a `soap:header`. */
export function declaresHeader(operation: Operation, version: AddressingVersion, name?: string): boolean {
  const headers = unlessBroken(() => operation.input.headers) ?? [];
  return headers.some(
    ({ element }) => element.namespace === ADDRESSING[version].namespace && element.name === (name ?? element.name),
  );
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

function readEndpoint(version: AddressingVersion, reader: XmlReader, name: string): EndpointReference {
  const { namespace } = ADDRESSING[version];
  const lists = version === '1.0' ? ['ReferenceParameters'] : ['ReferenceProperties', 'ReferenceParameters'];
  let address: string | undefined;
  const parameters: string[] = [];
  let room = LONGEST_PARAMETERS;
  while (reader.nextChild()) {
    if (reader.is(namespace, 'Address')) {
      if (address !== undefined) throw invalid(version, name, 'has more than one Address', 'InvalidEPR');
      address = textOf(reader) ?? '';
    } else if (!lists.some((list) => reader.is(namespace, list))) reader.skip();
    else {
      while (reader.nextChild()) {
        // The caller must not be able to inject addressing or security headers into the reply.
        if (RESERVED_NAMESPACE.test(reader.namespace))
          throw invalid(version, name, 'has a reference parameter that only the service may send', 'InvalidEPR');
        const parameter = version === '1.0' ? asReferenceParameter(reader) : captureElement(reader);
        room -= parameter.length;
        if (room < 0)
          throw invalid(
            version,
            name,
            `has over ${LONGEST_PARAMETERS} characters of reference parameters`,
            'InvalidEPR',
          );
        parameters.push(parameter);
      }
    }
  }
  if (!address) throw invalid(version, name, 'has no Address', 'MissingAddressInEPR');
  return { address, parameters };
}

type ReplyKind = 'response' | 'fault';

/** How a service takes a request's headers. */
export interface Engagement {
  readonly version: AddressingVersion;
  /** They may be the method's own business: it gets a reply's headers where it sets none, and nothing is refused. */
  readonly isLenient?: boolean;
}

/** Whether the WSDL asks for this version. */
export const asksFor = (port: Port, version: AddressingVersion): boolean =>
  port.addressing === true && (port.addressingVersion ?? '1.0') === version;

/** A request's WS-Addressing headers. A reply only ever goes back over the request's own connection. */
export class RequestAddressing {
  readonly version: AddressingVersion;
  private readonly isLenient: boolean;
  private action: string | undefined;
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
    { version, isLenient = false }: Engagement,
  ) {
    this.version = version;
    this.isLenient = isLenient;
    try {
      this.read(envelope);
    } catch (error) {
      if (!(error instanceof AddressingError)) throw error;
      this.flaw = error;
    }
  }

  /** The action that decides among operations that share an element. */
  get dispatchAction(): string | undefined {
    return (this.isLenient && this.soapAction) || (this.action ?? this.soapAction);
  }

  /** The action of a fault that the contract does not declare. */
  get faultAction(): string {
    return `${ADDRESSING[this.version].namespace}${this.version === '1.0' ? '/soap' : ''}/fault`;
  }

  /**
   * Throws an `AddressingError`. The fault for it still relates to the request, where that has one id.
   * @param operation The one that the Body names, if any.
   */
  check(operation: Operation | undefined): void {
    const { action, soapAction, port, version } = this;
    if (this.isLenient) return;
    if (this.flaw) throw this.flaw;
    // A one-way operation leaves it to the method to call back. In 1.0 it must declare the header for that.
    const foreign = this.elsewhere.find(
      (name) => !operation || operation.output || (version === '1.0' && !declaresHeader(operation, version, name)),
    );
    if (foreign) {
      const problem = 'must be anonymous: this service replies over the same connection';
      throw invalid(version, foreign, problem, 'OnlyAnonymousAddressSupported');
    }
    if (action === undefined) throw missing(version, 'Action');

    const named = (operation ? [operation] : port.operations).find((other) =>
      version === '1.0' ? requestActionOf(other) === action : hasRequestAction(other, action),
    );
    // Some WSDLs give an operation two different actions, and their clients send both.
    if (soapAction && ![action, named?.action].includes(soapAction) && soapAction !== encodeURI(action))
      throw invalid(version, 'Action', `differs from the SOAP action ${quote(soapAction)}`, 'ActionMismatch');
    const isAsked = asksFor(port, version);
    if (!named && (isAsked || !operation)) throw unsupported(version, action, operation);
    const wantsReply = version === '1.0' ? operation?.output && !this.discards('response') : this.endpoints.size > 0;
    if (isAsked && wantsReply && this.messageId === undefined) throw missing(version, 'MessageID');
  }

  /** Whether the caller has asked for no reply of this kind. */
  discards(kind: ReplyKind): boolean {
    return this.destination(kind)?.address === NONE;
  }

  /** @param written The reply's other headers. One of WS-Addressing's among them replaces ours. */
  replyHeaders(action: string, kind: ReplyKind, written: readonly string[]): string[] {
    const { namespace, anonymous } = ADDRESSING[this.version];
    if (this.isLenient && written.some((xml) => withFragment(xml, (header) => header.namespace === namespace)))
      return [...written];
    const own = new Map([
      ['Action', action],
      ['To', anonymous],
      ['MessageID', newMessageId()],
    ]);
    if (this.messageId !== undefined) own.set('RelatesTo', this.messageId);
    return [...withOwnHeaders(this.version, own, written), ...(this.destination(kind)?.parameters ?? [])];
  }

  private read(envelope: Envelope): void {
    const { version } = this;
    const local = version === '1.0' ? [ADDRESSING[version].anonymous, NONE] : [ADDRESSING[version].anonymous];
    const blocks = envelope.headers.filter((block) => isAddressingHeader(block, version));
    const only = (name: string): XmlReader | undefined => {
      const [block, another] = blocks.filter((candidate) => candidate.name === name);
      if (another) throw invalid(version, name, 'occurs more than once', 'InvalidCardinality');
      return block && envelope.reader.reopen(block.bookmark);
    };
    const uri = (name: string): string | undefined => {
      const reader = only(name);
      const text = reader && textOf(reader);
      if (reader && !text) throw invalid(version, name, 'must hold a URI');
      return text;
    };
    this.messageId = uri('MessageID');
    this.action = uri('Action');
    only('To');
    only('From');
    for (const name of ['FaultTo', 'ReplyTo']) {
      const reader = only(name);
      if (!reader) continue;
      const endpoint = readEndpoint(version, reader, name);
      if (local.includes(endpoint.address)) this.endpoints.set(name, endpoint);
      else this.elsewhere.push(name);
    }
  }

  private destination(kind: ReplyKind): EndpointReference | undefined {
    // A FaultTo that we refuse still takes faults away from ReplyTo, which may discard them.
    if (kind === 'fault' && this.elsewhere.includes('FaultTo')) return undefined;
    return (kind === 'fault' ? this.endpoints.get('FaultTo') : undefined) ?? this.endpoints.get('ReplyTo');
  }
}
