// Turns the editor's text into the HTTP request that the browser then sends. Nothing here calls anything.
import { settleNumbers } from '../bindings/json/long-numbers.js';
import { HEADERS_FIELD } from '../bindings/json/messages.js';
import { asciiJson, JSON_TYPE, parseJsonBody } from '../bindings/json/text.js';
import { fromXml } from '../bindings/json/values.js';
import { paramsOf } from '../bindings/jsonrpc/parameters.js';
import { CONTENT_TYPES, XML_TYPE } from '../bindings/rest/formats.js';
import { addressRequest, isAddressingHeader } from '../bindings/soap/addressing.js';
import { readBody, writeBody } from '../bindings/soap/body.js';
import { Envelope, writeEnvelope } from '../bindings/soap/envelope.js';
import { readHeaders, writeHeaders } from '../bindings/soap/headers.js';
import { messageToJson } from '../bindings/soap/saved-messages.js';
import { dialectOf, requestHeaders, SOAP11, SOAP12 } from '../bindings/soap/versions.js';
import { requestActionOf } from '../contract/actions.js';
import type { Json } from '../data/object/json.js';
import { writeRoot } from '../data/write/root.js';
import { ValidationError } from '../support/errors.js';
import { type Fields, isRecord } from '../support/objects.js';
import { describeValue } from '../support/wording.js';
import { ADDRESSING_NAMESPACE } from '../xml/names.js';
import { XmlReader } from '../xml/reader.js';
import { curlSnippet } from './curl.js';
import { loginFor } from './login.js';
import type { Format, HttpCall, PreparedRequest, Problem } from './protocol.js';
import { problemAt, type Subject } from './subject.js';
import { type RequestJson, typescriptSnippet } from './typescript.js';

const INDENT = '  ';

function isAddressed({ endpoint, operation }: Subject): boolean {
  const declares = operation.input.headers.some(({ element }) => element.namespace === ADDRESSING_NAMESPACE);
  return declares || endpoint.target.port.addressing === true;
}

/** Reads the JSON that `castile call` takes: the element's children by name, and headers under `$headers`. */
function splitJson({ operation, settings }: Subject, json: unknown): RequestJson {
  if (!isRecord(json))
    throw new ValidationError({ expected: 'an object of the parameters by name', actual: describeValue(json) });
  const { $headers: headers = {}, ...children } = json;
  if (!isRecord(headers))
    throw new ValidationError({ path: 'Header', expected: 'an object of headers', actual: describeValue(headers) });
  const isComplex = settings.model.typePlan(operation.input.element.type).kind === 'complex';
  return { value: (isComplex ? children : (children['value'] ?? null)) as Json, headers };
}

export function jsonFromXml(subject: Subject, xml: string): Json {
  const { operation, binding, settings } = subject;
  const { input } = operation;
  if (binding !== 'soap') return messageToJson(fromXml(input.element, xml, settings), {}, input, settings.model);
  const envelope = new Envelope(xml, settings.limits).open().checkLinks();
  if (isAddressed(subject)) envelope.headers = envelope.headers.filter((block) => !isAddressingHeader(block));
  const headers = readHeaders(envelope, input.headers, settings);
  return messageToJson(readBody(envelope, operation, input, settings), headers, input, settings.model);
}

function xmlFromJson(subject: Subject, { value, headers }: RequestJson, address: string): string {
  const { endpoint, operation, binding } = subject;
  const { contract, port } = endpoint.target;
  const settings = { ...subject.settings, indent: INDENT };
  if (binding !== 'soap') {
    const { model, validate, limits } = settings;
    return writeRoot(model, operation.input.element, { value }, { validate, limits, indent: INDENT, margin: '\n' }).xml;
  }
  const dialect = dialectOf(port.soapVersion);
  const write = (given: Fields): string[] => writeHeaders(dialect, given, operation.input.headers, contract, settings);
  const written = isAddressed(subject) ? addressRequest(operation, address, headers, write).headers : write(headers);
  return writeEnvelope(dialect, written, writeBody(dialect, operation, operation.input, value, settings), INDENT);
}

/** An envelope, cut where a first header goes. No line moves. What is no envelope stays whole. */
function cutAtHeader(xml: string, { limits }: Subject['settings']): string[] {
  try {
    const reader = new XmlReader(xml, { limits });
    reader.readRoot();
    const { text, namespace, position: afterRoot } = reader;
    const prefix = text.slice(reader.tagStart + 1, reader.nameEnd - reader.name.length);
    if (reader.name !== 'Envelope' || !reader.nextChild()) return [xml];
    if (!reader.is(namespace, 'Header'))
      return [`${text.slice(0, afterRoot)}<${prefix}Header>`, `</${prefix}Header>${text.slice(afterRoot)}`];
    const [before, after] = [text.slice(0, reader.position), text.slice(reader.position)];
    const tag = text.slice(reader.tagStart + 1, reader.nameEnd);
    return before.endsWith('/>') ? [`${before.slice(0, -2)}>`, `</${tag}>${after}`] : [before, after];
  } catch (error) {
    if (error instanceof ValidationError) return [xml];
    throw error;
  }
}

function soapCall(subject: Subject, xml: string): HttpCall {
  const { endpoint, operation, settings } = subject;
  // A service takes both versions, so the user may have written the other one.
  const root = /Envelope\s[^<>]*/.exec(xml)?.[0] ?? '';
  const own = dialectOf(endpoint.target.port.soapVersion);
  const dialect = [own, SOAP11, SOAP12].find(({ namespace }) => root.includes(namespace)) ?? own;
  const action = isAddressed(subject) ? requestActionOf(operation) : operation.action;
  const body = loginFor(endpoint, 'soap').token ? cutAtHeader(xml, settings) : [xml];
  return { subpath: '', headers: requestHeaders(dialect, action), body };
}

const restPath = ({ operation }: Subject): string => `/${encodeURIComponent(operation.name)}`;

function jsonCall(subject: Subject, { value, headers: given }: RequestJson): HttpCall {
  const { operation, binding, settings } = subject;
  const headers = {
    'content-type': JSON_TYPE,
    ...(Object.keys(given).length > 0 && { [HEADERS_FIELD]: asciiJson(given) }),
  };
  if (binding === 'rest') return { subpath: restPath(subject), headers, body: [JSON.stringify(value, null, INDENT)] };
  const call = { jsonrpc: '2.0', id: 1, method: operation.name, params: paramsOf(operation, value, settings.model) };
  return { subpath: '', headers, body: [JSON.stringify(call, null, INDENT)] };
}

function xmlCall(subject: Subject, xml: string): HttpCall {
  if (subject.binding === 'soap') return soapCall(subject, xml);
  return { subpath: restPath(subject), headers: { 'content-type': CONTENT_TYPES.xml, accept: XML_TYPE }, body: [xml] };
}

/** @param address The endpoint's, as the browser sees it. It is only ever written down. */
export function prepareRequest(subject: Subject, format: Format, text: string, address: string): PreparedRequest {
  const { binding, settings } = subject;
  let problem: Problem | undefined;
  const attempt = <Result>(work: () => Result): Result | undefined => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      problem ??= problemAt(subject, error.message, error.path, error.line);
      return undefined;
    }
  };
  const json = attempt(() =>
    format === 'xml'
      ? jsonFromXml(subject, text)
      : settleNumbers(parseJsonBody(text, undefined, settings.limits), undefined, settings),
  );
  const request = json === undefined ? undefined : attempt(() => splitJson(subject, json));
  const xml = format === 'xml' ? text : request && attempt(() => xmlFromJson(subject, request, address));
  const sendsXml = format === 'xml' || binding === 'soap';
  const call = sendsXml
    ? xml === undefined
      ? undefined
      : xmlCall(subject, xml)
    : request && jsonCall(subject, request);
  return {
    ...(format === 'xml' ? { json: JSON.stringify(json, null, INDENT) } : { xml }),
    call,
    curl: call && curlSnippet(call, address, loginFor(subject.endpoint, binding)),
    typescript: request && !problem ? typescriptSnippet(subject, request, address) : undefined,
    problem,
  };
}
