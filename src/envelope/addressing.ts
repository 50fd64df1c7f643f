import { requestActionOf } from '../contract/actions.js';
import type { AddressingVersion, Message, Operation, Port } from '../contract/model.js';
import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import { type Fields, setOwn } from '../support/objects.js';
import { displayUrl } from '../transport/message.js';
import { ADDRESSING_2004_NAMESPACE, ADDRESSING_NAMESPACE, parseName } from '../xml/names.js';
import type { XmlReader } from '../xml/reader.js';
import type { Envelope, HeaderBlock } from './envelope.js';

export type { AddressingVersion };

export const URI_HEADERS = ['Action', 'To', 'MessageID', 'RelatesTo'];
const ENDPOINT_HEADERS = ['ReplyTo', 'FaultTo', 'From'];

interface Vocabulary {
  readonly namespace: string;
  /** The address that stands for the request's own connection. */
  readonly anonymous: string;
  /** The id that stands for a message that had none. */
  readonly unspecified: string;
}

export const ADDRESSING: Readonly<Record<AddressingVersion, Vocabulary>> = {
  '1.0': {
    namespace: ADDRESSING_NAMESPACE,
    anonymous: `${ADDRESSING_NAMESPACE}/anonymous`,
    unspecified: `${ADDRESSING_NAMESPACE}/unspecified`,
  },
  '2004/08': {
    namespace: ADDRESSING_2004_NAMESPACE,
    anonymous: `${ADDRESSING_2004_NAMESPACE}/role/anonymous`,
    unspecified: `${ADDRESSING_2004_NAMESPACE}/id/unspecified`,
  },
};

export function isAddressingNamespace(namespace: string): boolean {
  return namespace === ADDRESSING_NAMESPACE || namespace === ADDRESSING_2004_NAMESPACE;
}

/** The version in which tools write a message: the one that the port asks for, or else that of the headers that it declares. */
export function addressingOfMessage(port: Port, { headers }: Message): AddressingVersion | undefined {
  if (port.addressing) return port.addressingVersion ?? '1.0';
  const declares = (namespace: string): boolean => headers.some(({ element }) => element.namespace === namespace);
  if (declares(ADDRESSING_NAMESPACE)) return '1.0';
  return declares(ADDRESSING_2004_NAMESPACE) ? '2004/08' : undefined;
}

export const newMessageId = (): string => `urn:uuid:${crypto.randomUUID()}`;

export function isAddressingHeader({ namespace, name, forUs }: HeaderBlock, version: AddressingVersion): boolean {
  return (
    forUs &&
    namespace === ADDRESSING[version].namespace &&
    (URI_HEADERS.includes(name) || ENDPOINT_HEADERS.includes(name))
  );
}

/** Reads an element that holds a URI. Undefined where it holds elements. */
export function textOf(reader: XmlReader): string | undefined {
  if (!reader.nextChild()) return reader.characters.trim();
  reader.skip();
  reader.skip();
  return undefined;
}

export function addressingHeader(version: AddressingVersion, name: string, uri: string): string {
  const text = attributeText(uri);
  const content = ENDPOINT_HEADERS.includes(name) ? `<wsa:Address>${text}</wsa:Address>` : text;
  return `<wsa:${name} xmlns:wsa="${ADDRESSING[version].namespace}">${content}</wsa:${name}>`;
}

/** The caller's headers as XML. WS-Addressing's may be given by their bare names, and an endpoint by its address. */
function writeGiven(
  version: AddressingVersion,
  given: Readonly<Fields>,
  operation: Operation,
  write: (headers: Fields) => string[],
): string[] {
  const ours = ADDRESSING[version].namespace;
  return Object.entries(given).flatMap(([key, value]) => {
    const { namespace, name } = parseName(key);
    const isTheContracts = operation.input.headers.some(
      (declared) => declared.element.namespace !== ours && [declared.name, declared.element.name].includes(key),
    );
    const isOurs = namespace === ours || (name === key && !isTheContracts);
    if (isOurs && ENDPOINT_HEADERS.includes(name) && typeof value === 'string')
      return [addressingHeader(version, name, value)];
    const one: Fields = {};
    setOwn(one, isOurs && URI_HEADERS.includes(name) ? `{${ours}}${name}` : key, value);
    return write(one);
  });
}

/** Whether a `RelatesTo` names the request that its message answers. */
function isReply(relatesTo: XmlReader): boolean {
  const type = relatesTo.attribute('RelationshipType')?.trim();
  if (type === undefined) return true;
  if (relatesTo.namespace === ADDRESSING_NAMESPACE) return type === `${ADDRESSING_NAMESPACE}/reply`;
  // The submission has a qualified name where 1.0 has a URI.
  const colon = type.indexOf(':');
  return (
    type.slice(colon + 1) === 'Reply' &&
    relatesTo.resolvePrefix(type.slice(0, Math.max(colon, 0))) === ADDRESSING_2004_NAMESPACE
  );
}

/** Our headers and then the user's, which replace ours of the same name. Their values are noted in `own`. */
export function withOwnHeaders(
  version: AddressingVersion,
  own: Map<string, string>,
  written: readonly string[],
): string[] {
  const replaced = new Set<string>();
  for (const xml of written) {
    withFragment(xml, (reader) => {
      const { namespace, name } = reader;
      if (namespace !== ADDRESSING[version].namespace || (name === 'RelatesTo' && !isReply(reader))) return;
      replaced.add(name);
      own.set(name, textOf(reader) ?? '');
    });
  }
  const kept = [...own].filter(([name]) => !replaced.has(name));
  return [...kept.map(([name, uri]) => addressingHeader(version, name, uri)), ...written];
}

export interface Addressed {
  readonly headers: string[];
  /** The SOAP action, which must be empty or equal to `wsa:Action`. */
  readonly action: string;
  readonly messageId?: string | undefined;
}

function requestUris(version: AddressingVersion, action: string, to: string, messageId: string): Map<string, string> {
  return new Map([
    ['Action', action],
    ['To', displayUrl(to)],
    ['MessageID', messageId],
    ['ReplyTo', ADDRESSING[version].anonymous],
  ]);
}

/** The headers of a request that wants a reply and belongs to no operation. */
export function requestAddressing(
  version: AddressingVersion,
  action: string,
  to: string,
): { headers: string[]; messageId: string } {
  const messageId = newMessageId();
  return { headers: withOwnHeaders(version, requestUris(version, action, to, messageId), []), messageId };
}

/** A request's headers with those of WS-Addressing. One that the caller gives replaces ours. */
export function addressRequest(
  version: AddressingVersion,
  operation: Operation,
  address: string,
  given: Readonly<Fields>,
  write: (headers: Fields) => string[],
): Addressed {
  const own = requestUris(version, requestActionOf(operation, version), address, newMessageId());
  if (!operation.output) own.delete('ReplyTo');
  const headers = withOwnHeaders(version, own, writeGiven(version, given, operation, write));
  return { headers, action: own.get('Action') ?? '', messageId: own.get('MessageID') };
}

/** The id of the request that a reply says it answers, if it names one. */
export function repliesTo(envelope: Envelope): string | undefined {
  const reader = envelope.headers
    .filter((block) => block.forUs && block.name === 'RelatesTo' && isAddressingNamespace(block.namespace))
    .map(({ bookmark }) => envelope.reader.reopen(bookmark))
    .find(isReply);
  const id = reader && textOf(reader);
  return id && !Object.values(ADDRESSING).some(({ unspecified }) => unspecified === id) ? id : undefined;
}
