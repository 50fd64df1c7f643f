import { requestActionOf } from '../contract/actions.js';
import type { Operation } from '../contract/model.js';
import { withFragment } from '../data/object/entries.js';
import { attributeText } from '../data/write/output.js';
import { type Fields, setOwn } from '../support/objects.js';
import { displayUrl } from '../transport/message.js';
import { ADDRESSING_NAMESPACE, parseName } from '../xml/names.js';
import type { XmlReader } from '../xml/reader.js';
import type { Envelope, HeaderBlock } from './envelope.js';

export const URI_HEADERS = ['Action', 'To', 'MessageID', 'RelatesTo'];
const ENDPOINT_HEADERS = ['ReplyTo', 'FaultTo', 'From'];

const REPLY = `${ADDRESSING_NAMESPACE}/reply`;
export const ANONYMOUS = `${ADDRESSING_NAMESPACE}/anonymous`;

export function isAddressingHeader({ namespace, name, forUs }: HeaderBlock): boolean {
  return forUs && namespace === ADDRESSING_NAMESPACE && (URI_HEADERS.includes(name) || ENDPOINT_HEADERS.includes(name));
}

/** Reads an element that holds a URI. Undefined where it holds elements. */
export function textOf(reader: XmlReader): string | undefined {
  if (!reader.nextChild()) return reader.characters.trim();
  reader.skip();
  reader.skip();
  return undefined;
}

export function addressingHeader(name: string, uri: string): string {
  const text = attributeText(uri);
  const content = ENDPOINT_HEADERS.includes(name) ? `<wsa:Address>${text}</wsa:Address>` : text;
  return `<wsa:${name} xmlns:wsa="${ADDRESSING_NAMESPACE}">${content}</wsa:${name}>`;
}

/** The caller's headers as XML. WS-Addressing's may be given by their bare names, and an endpoint by its address. */
function writeGiven(given: Readonly<Fields>, operation: Operation, write: (headers: Fields) => string[]): string[] {
  return Object.entries(given).flatMap(([key, value]) => {
    const { namespace, name } = parseName(key);
    const isTheContracts = operation.input.headers.some(
      (declared) =>
        declared.element.namespace !== ADDRESSING_NAMESPACE && [declared.name, declared.element.name].includes(key),
    );
    const isOurs = namespace === ADDRESSING_NAMESPACE || (name === key && !isTheContracts);
    if (isOurs && ENDPOINT_HEADERS.includes(name) && typeof value === 'string') return [addressingHeader(name, value)];
    const one: Fields = {};
    setOwn(one, isOurs && URI_HEADERS.includes(name) ? `{${ADDRESSING_NAMESPACE}}${name}` : key, value);
    return write(one);
  });
}

/** Whether a `RelatesTo` names the request that its message answers. */
function isReply(relatesTo: XmlReader): boolean {
  return (relatesTo.attribute('RelationshipType')?.trim() ?? REPLY) === REPLY;
}

/** Our headers and then the user's, which replace ours of the same name. Their values are noted in `own`. */
export function withOwnHeaders(own: Map<string, string>, written: readonly string[]): string[] {
  const replaced = new Set<string>();
  for (const xml of written) {
    withFragment(xml, (reader) => {
      const { namespace, name } = reader;
      if (namespace !== ADDRESSING_NAMESPACE || (name === 'RelatesTo' && !isReply(reader))) return;
      replaced.add(name);
      own.set(name, textOf(reader) ?? '');
    });
  }
  const kept = [...own].filter(([name]) => !replaced.has(name));
  return [...kept.map(([name, uri]) => addressingHeader(name, uri)), ...written];
}

export interface Addressed {
  readonly headers: string[];
  /** The SOAP action, which must be empty or equal to `wsa:Action`. */
  readonly action: string;
  readonly messageId?: string | undefined;
}

/** A request's headers with those of WS-Addressing 1.0. One that the caller gives replaces ours. */
export function addressRequest(
  operation: Operation,
  address: string,
  given: Readonly<Fields>,
  write: (headers: Fields) => string[],
): Addressed {
  const own = new Map([
    ['Action', requestActionOf(operation)],
    ['To', displayUrl(address)],
    ['MessageID', `urn:uuid:${crypto.randomUUID()}`],
  ]);
  if (operation.output) own.set('ReplyTo', ANONYMOUS);
  const headers = withOwnHeaders(own, writeGiven(given, operation, write));
  return { headers, action: own.get('Action') ?? '', messageId: own.get('MessageID') };
}

/** The id of the request that a reply says it answers, if it names one. */
export function repliesTo(envelope: Envelope): string | undefined {
  const reader = envelope.headers
    .filter((block) => isAddressingHeader(block) && block.name === 'RelatesTo')
    .map(({ bookmark }) => envelope.reader.reopen(bookmark))
    .find(isReply);
  const id = reader && textOf(reader);
  return id && id !== `${ADDRESSING_NAMESPACE}/unspecified` ? id : undefined;
}
