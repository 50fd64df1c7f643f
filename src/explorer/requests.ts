// Turns the editor's text into its other forms, and into the request that the browser then sends. It calls nothing.
import { settleNumbers } from '../bindings/json/long-numbers.js';
import { parseJsonBody } from '../bindings/json/text.js';
import { fromXml } from '../bindings/json/values.js';
import type { Json } from '../data/object/json.js';
import { writeRoot } from '../data/write/root.js';
import { addressingOfMessage, addressRequest, isAddressingHeader } from '../envelope/addressing.js';
import { readBody, writeBody } from '../envelope/body.js';
import { Envelope, writeEnvelope } from '../envelope/envelope.js';
import { readHeaders, writeHeaders } from '../envelope/headers.js';
import { messageToJson } from '../envelope/saved-messages.js';
import { dialectOf } from '../envelope/versions.js';
import { ValidationError } from '../support/errors.js';
import { type Fields, isObject, isRecord } from '../support/objects.js';
import { describeValue } from '../support/wording.js';
import { curlSnippet } from './curl.js';
import { jsonCall, laidOut, xmlCall } from './http-calls.js';
import { loginFor } from './login.js';
import type { Format, PreparedRequest, Problem } from './protocol.js';
import { problemAt, type RequestJson, type Subject } from './subject.js';
import { typescriptSnippet } from './typescript.js';

/** Levels of indentation in all the lines of a message together. Deep nesting would make a small text a huge one. */
const MOST_INDENTS = 200_000;

function indentsIn(json: unknown, depth = 0): number {
  const inner = isObject(json) ? Object.values(json) : [];
  return inner.reduce<number>((sum, value) => sum + indentsIn(value, depth + 1), depth);
}

/** Reads the JSON that `castile call` takes: the element's children by name, and headers under `$headers`. */
function splitJson({ operation, settings }: Subject, json: unknown): RequestJson {
  if (!isRecord(json))
    throw new ValidationError({ expected: 'an object of the parameters by name', actual: describeValue(json) });
  const { $headers: headers = {}, ...children } = json;
  if (!isRecord(headers))
    throw new ValidationError({ path: 'Header', expected: 'an object of headers', actual: describeValue(headers) });
  const { element } = operation.input;
  const value = settings.model.typePlan(element.type).kind === 'complex' ? children : (children['value'] ?? null);
  return {
    value: settleNumbers(value, element.type, settings) as Json,
    headers: settleNumbers(headers, undefined, settings) as Fields,
  };
}

export function jsonFromXml(subject: Subject, xml: string): Json {
  const { operation, binding, settings } = subject;
  const { input } = operation;
  if (!binding.hasEnvelope) return messageToJson(fromXml(input.element, xml, settings), {}, input, settings.model);
  const envelope = new Envelope(xml, settings.limits).open().checkLinks();
  const version = addressingOfMessage(subject.endpoint.target.port, input);
  if (version) envelope.headers = envelope.headers.filter((block) => !isAddressingHeader(block, version));
  const headers = readHeaders(envelope, input.headers, settings);
  return messageToJson(readBody(envelope, operation, input, settings), headers, input, settings.model);
}

function xmlFromJson(subject: Subject, { value, headers }: RequestJson, address: string): string {
  const { endpoint, operation, binding, settings } = subject;
  const { contract, port } = endpoint.target;
  const { model, validate, limits, indent = '' } = settings;
  if (!binding.hasEnvelope)
    return writeRoot(model, operation.input.element, { value }, { validate, limits, indent, margin: indent && '\n' })
      .xml;
  const dialect = dialectOf(port.soapVersion);
  const write = (given: Fields): string[] => writeHeaders(dialect, given, operation.input.headers, contract, settings);
  const version = addressingOfMessage(port, operation.input);
  const written = version ? addressRequest(version, operation, address, headers, write).headers : write(headers);
  return writeEnvelope(dialect, written, writeBody(dialect, operation, operation.input, value, settings), indent);
}

/** Where `JSON.parse` stopped, if it caused this error. The engine gives that only in its message. */
function syntaxErrorOffset(error: unknown): number | undefined {
  if (!(error instanceof SyntaxError)) return error instanceof Error ? syntaxErrorOffset(error.cause) : undefined;
  const position = / at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(error.message)?.[1];
  return position === undefined ? undefined : Number(position);
}

/** @param address The endpoint's address, as the browser sees it. It goes into the snippets and is never called. */
export function prepareRequest(subject: Subject, format: Format, text: string, address: string): PreparedRequest {
  const { binding, examples, settings } = subject;
  let problem: Problem | undefined;
  const attempt = <Result>(work: () => Result): Result | undefined => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      problem ??= { ...problemAt(subject, error.message, error), offset: syntaxErrorOffset(error) };
      return undefined;
    }
  };
  const json = attempt(() =>
    format === 'xml' ? jsonFromXml(subject, text) : parseJsonBody(text, undefined, settings.limits),
  );
  const indent = indentsIn(json) > MOST_INDENTS ? '' : '  ';
  const writing = { ...subject, settings: { ...settings, indent } };
  const request = json === undefined ? undefined : attempt(() => splitJson(subject, json));
  const xml = format === 'xml' ? text : request && attempt(() => xmlFromJson(writing, request, address));

  const asXml = xml === undefined ? undefined : xmlCall(subject, xml);
  const call = format === 'xml' || !examples ? asXml : request && jsonCall(writing, examples, request);
  return {
    ...(format === 'xml' ? { json: laidOut(json, indent) } : { xml }),
    call,
    curl: call && curlSnippet(call, address, loginFor(subject.endpoint, binding)),
    typescript: request && !problem && indent !== '' ? typescriptSnippet(subject, request, address) : undefined,
    problem,
  };
}
