import { getService } from 'castile';
import { writeFiles } from '../helpers/files.js';
import { element, qualified, schema, sequence } from '../helpers/schemas.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, find, parse, XSD } from '../helpers/soap.js';

/** A WSDL in which t stands for urn:t, and xs, soap and soap12 are declared. */
export const definitions = (content: string, namespace = 'urn:t') =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="${namespace}" xmlns:t="urn:t" xmlns:xs="${XSD}"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/">
    ${content}</definitions>`;

export const types = (...content: string[]) => `<types>${schema(content.join(''), qualified('urn:t'))}</types>`;

export const wrapper = (name: string, ...children: string[]) =>
  `<xs:element name="${name}"><xs:complexType>${sequence(...children)}</xs:complexType></xs:element>`;

/** @param parts By name: an element such as `t:ping`, or a built-in type such as `xs:int`. */
export const message = (name: string, parts: Record<string, string> = {}) =>
  `<message name="${name}">${Object.entries(parts)
    .map(([part, target]) => `<part name="${part}" ${target.startsWith('xs:') ? 'type' : 'element'}="${target}"/>`)
    .join('')}</message>`;

export const operation = (name: string, input = `${name}In`, output: string | false = `${name}Out`) =>
  `<operation name="${name}"><input message="t:${input}"/>${output ? `<output message="t:${output}"/>` : ''}</operation>`;

export const portType = (...operations: string[]) => `<portType name="P">${operations.join('')}</portType>`;

export const LITERAL = '<soap:body use="literal"/>';

export const bound = (name: string, input = LITERAL, output = LITERAL) =>
  `<operation name="${name}"><soap:operation soapAction="urn:t#${name}"/><input>${input}</input><output>${output}</output></operation>`;

export const binding = (operations: string, { name = 'B', style = 'document', prefix = 'soap' } = {}) =>
  `<binding name="${name}" type="t:P"><soap:binding style="${style}"/>${operations}</binding>`.replaceAll(
    '<soap:',
    `<${prefix}:`,
  );

export const port = (name: string, address: string, bindingName = 'B') =>
  `<port name="${name}" binding="t:${bindingName}"><soap:address location="${address}"/></port>`;

export const service = (ports: string, name = 'S') => `<service name="${name}">${ports}</service>`;

/** The parts of a contract with one wrapped operation, `ping(text): pong`. */
export const PING_ELEMENTS = wrapper('ping', element('text')) + wrapper('pingResponse', element('pong'));
export const PING_MESSAGES = message('pingIn', { body: 't:ping' }) + message('pingOut', { body: 't:pingResponse' });
export const PING_ABSTRACT = types(PING_ELEMENTS) + PING_MESSAGES + portType(operation('ping'));
export const PING = PING_ABSTRACT + binding(bound('ping'));
export const PONG = '<pingResponse xmlns="urn:t"><pong>é</pong></pingResponse>';

let answer: Parameters<typeof stubServer>[0] = () => '';

/** One server for a test file. `replyWith` sets what it answers. */
export const stub = await stubServer((request, response) => answer(request, response));

export function replyWith(reply: string | typeof answer) {
  answer = typeof reply === 'string' ? () => envelope(reply) : reply;
}

export const lastRequest = () => stub.requests.at(-1);

/** The children of the Body or the Header of the last request. */
export const sent = (section = 'Body') => find(parse(lastRequest().body), section)?.children ?? [];

export const nameOf = ({ namespace, name }) => (namespace ? `{${namespace}}${name}` : name);

export const wsdlFile = (content: string, files = {}) =>
  writeFiles({ 'main.wsdl': definitions(content), ...files })('main.wsdl');

/** A proxy that calls the stub, and the warnings of its contract so far. */
export async function connect(content: string, options = {}, files = {}) {
  const warnings: string[] = [];
  const config = { location: stub.base, offline: true, onWarning: (text) => warnings.push(text), ...options };
  return { proxy: await getService(wsdlFile(content, files), config), warnings };
}
