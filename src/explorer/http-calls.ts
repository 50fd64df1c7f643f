// The HTTP request that carries a message, for each binding.
import type { ExampleCalls } from '../bindings/binding.js';
import { HEADERS_FIELD } from '../bindings/json/messages.js';
import { asciiJson, JSON_TYPE, jsonText } from '../bindings/json/text.js';
import { requestActionOf } from '../contract/actions.js';
import { addressingOfMessage } from '../envelope/addressing.js';
import { dialectOf, requestHeaders, SOAP11, SOAP12 } from '../envelope/versions.js';
import { ValidationError } from '../support/errors.js';
import { XmlReader } from '../xml/reader.js';
import { loginFor } from './login.js';
import type { HttpCall } from './protocol.js';
import type { RequestJson, Subject } from './subject.js';

/** Indented, unless that would drop the sign of a zero. */
export function laidOut(json: unknown, indent: string | undefined): string {
  const exact = jsonText(json);
  return exact === JSON.stringify(json) ? JSON.stringify(json, null, indent) : exact;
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
  const { endpoint, operation, binding, settings } = subject;
  // A service takes both versions, so the user may have written the other one.
  const root = /Envelope\s[^<>]*/.exec(xml)?.[0] ?? '';
  const own = dialectOf(endpoint.target.port.soapVersion);
  const dialect = [own, SOAP11, SOAP12].find(({ namespace }) => root.includes(namespace)) ?? own;
  const version = addressingOfMessage(endpoint.target.port, operation.input);
  const action = version ? requestActionOf(operation, version) : operation.action;
  const body = loginFor(endpoint, binding).token ? cutAtHeader(xml, settings) : [xml];
  return { subpath: '', headers: requestHeaders(dialect, action), body };
}

export function jsonCall(subject: Subject, examples: ExampleCalls, { value, headers: given }: RequestJson): HttpCall {
  const { operation, settings } = subject;
  const headers = {
    'content-type': JSON_TYPE,
    ...(Object.keys(given).length > 0 && { [HEADERS_FIELD]: asciiJson(given) }),
  };
  const body = [laidOut(examples.json(operation, value, settings.model), settings.indent)];
  return { subpath: examples.subpath(operation), headers, body };
}

export function xmlCall(subject: Subject, xml: string): HttpCall {
  const { examples, operation } = subject;
  if (!examples) return soapCall(subject, xml);
  return { subpath: examples.subpath(operation), headers: examples.xmlHeaders ?? {}, body: [xml] };
}
