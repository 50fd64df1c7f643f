import type { Operation } from '../../contract/model.js';
import { withFragment } from '../../data/object/entries.js';
import { attributeText } from '../../data/write/output.js';
import { type Fields, setOwn } from '../../support/objects.js';
import { displayUrl } from '../../transport/http.js';
import { ADDRESSING_NAMESPACE, parseName } from '../../xml/names.js';

const URI_HEADERS = ['Action', 'To', 'MessageID', 'RelatesTo'];
const ENDPOINT_HEADERS = ['ReplyTo', 'FaultTo', 'From'];

function header(name: string, uri: string): string {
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
    if (isOurs && ENDPOINT_HEADERS.includes(name) && typeof value === 'string') return [header(name, value)];
    const one: Fields = {};
    setOwn(one, isOurs && URI_HEADERS.includes(name) ? `{${ADDRESSING_NAMESPACE}}${name}` : key, value);
    return write(one);
  });
}

export interface Addressed {
  readonly headers: string[];
  /** The SOAP action, which must be empty or equal to `wsa:Action`. */
  readonly action: string;
}

/** A request's headers with those of WS-Addressing 1.0. One that the caller gives replaces ours. */
export function addressRequest(
  operation: Operation,
  address: string,
  given: Readonly<Fields>,
  write: (headers: Fields) => string[],
): Addressed {
  const own = new Map([
    ['Action', operation.addressingAction ?? operation.action],
    ['To', displayUrl(address)],
    ['MessageID', `urn:uuid:${crypto.randomUUID()}`],
  ]);
  if (operation.output) own.set('ReplyTo', `${ADDRESSING_NAMESPACE}/anonymous`);
  let action = own.get('Action') ?? '';

  const written = writeGiven(given, operation, write);
  for (const xml of written) {
    withFragment(xml, (reader) => {
      if (reader.namespace !== ADDRESSING_NAMESPACE) return;
      own.delete(reader.name);
      if (reader.name === 'Action' && !reader.nextChild()) action = reader.characters.trim();
    });
  }
  return { headers: [...[...own].map(([name, uri]) => header(name, uri)), ...written], action };
}
