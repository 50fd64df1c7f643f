// How an operation's messages, headers and faults look in JSON, for both of the bindings that use it.

import { SoapHeader } from '../../contract/call-context.js';
import type { DeclaredHeader, Operation } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import { markReceived, SoapFault } from '../../contract/soap-fault.js';
import type { DataModel } from '../../data/model.js';
import { type Json, toJson } from '../../data/object/json.js';
import { ValidationError } from '../../support/errors.js';
import { type Fields, getOwn, isRecord } from '../../support/objects.js';
import { quote, suggest } from '../../support/wording.js';
import { type HeaderFields, headerOf } from '../../transport/http.js';
import type { CodecSettings } from '../soap/codec.js';
import { asciiJson, parseJsonBody } from './text.js';
import { delivered, readJson } from './values.js';

/** The HTTP header that carries, as a JSON object, what SOAP headers would. */
export const HEADERS_FIELD = 'castile-headers';

/** What a call gives its caller: nothing, the one output, or an object of them. */
export function resultToJson(operation: Operation, response: unknown, model: DataModel): Json | undefined {
  const { outputs } = signatureOf(operation, model);
  if (!operation.output || outputs?.length === 0) return undefined;
  const json = toJson(response, operation.output.element.type, model);
  const [only, another] = outputs ?? [];
  return only && !another && isRecord(json) ? (getOwn(json, only.key) as Json | undefined) : json;
}

/** The JSON of the response's element, from that of a result. Null stands for an absent output that cannot be nil. */
export function responseFromResult(operation: Operation, result: unknown, model: DataModel): unknown {
  const { outputs } = signatureOf(operation, model);
  const [only, another] = outputs ?? [];
  if (!outputs || another) return result;
  const isAbsent = result === undefined || (result === null && (only?.many || !only?.declaration.nillable));
  return only && !isAbsent ? { [only.key]: result } : {};
}

function declaredHeader(key: string, declared: readonly DeclaredHeader[]): DeclaredHeader | undefined {
  return declared.find(({ element }) => element.name === key) ?? declared.find(({ name }) => name === key);
}

export function writeHeaderField(
  headers: Readonly<Fields>,
  declared: readonly DeclaredHeader[],
  settings: CodecSettings,
): Record<string, string> {
  const entries = Object.entries(headers).flatMap(([key, given]) => {
    const value = given instanceof SoapHeader ? given.value : given;
    if (value === undefined) return [];
    const element = declaredHeader(key, declared)?.element;
    return [
      element
        ? [element.name, toJson(delivered(element, value, settings), element.type, settings.model)]
        : [key, toJson(value)],
    ];
  });
  return entries.length === 0 ? {} : { [HEADERS_FIELD]: asciiJson(Object.fromEntries(entries)) };
}

/** A service refuses a header that the operation does not declare, as it has no type to check it by. */
export function readHeaderField(
  fields: HeaderFields,
  declared: readonly DeclaredHeader[],
  settings: CodecSettings,
): Fields {
  const text = headerOf(fields, HEADERS_FIELD);
  const json = text === undefined ? {} : parseJsonBody(text, undefined, settings.limits);
  if (!isRecord(json))
    throw new ValidationError({ path: 'Header', expected: 'an object of headers by name', actual: quote(text ?? '') });
  return Object.fromEntries(
    Object.entries(json).map(([key, value]) => {
      const element = declaredHeader(key, declared)?.element;
      if (element) return [element.name, readJson(element, value, settings)];
      if (!settings.validate) return [key, value];
      const reason = `the operation has no header ${quote(key)}${suggest(
        key,
        declared.map((header) => header.element.name),
      )}`;
      throw new ValidationError({ path: 'Header', expected: 'the name of a header', actual: quote(key), reason });
    }),
  );
}

export const blamesCaller = ({ code }: SoapFault): boolean => /^(?:[\w.-]+:)?(?:Client|Sender)\b/.test(code);

/** All of a fault but its reason. Throws where a declared fault's detail does not fit. */
export function faultToData(fault: SoapFault, operation: Operation | undefined, settings: CodecSettings): Json {
  const { faultName, actor, subcodes } = fault;
  const element = operation?.faults.find(({ name }) => name === faultName)?.element;
  if (faultName !== undefined && !element)
    throw new ValidationError({ path: 'Fault', expected: 'a declared fault', actual: quote(faultName) });
  const detail = element
    ? toJson(delivered(element, fault.detail ?? {}, settings), element.type, settings.model)
    : fault.detail;
  const code = fault.code.replace(/^Sender\b/, 'Client').replace(/^Receiver\b/, 'Server');
  return toJson({ code, subcodes: subcodes.length > 0 ? subcodes : undefined, faultName, detail, actor });
}

/** @param fallbackCode For an error that is not one of Castile's, whose whole data is then the detail. */
export function faultFromData(
  reason: string,
  data: unknown,
  fallbackCode: string,
  operation: Operation,
  settings: CodecSettings,
): SoapFault {
  if (!isRecord(data) || typeof data['code'] !== 'string')
    return markReceived(new SoapFault({ code: fallbackCode, reason, detail: data }));
  const { code, subcodes, faultName, actor } = data;
  const declared = operation.faults.find(({ name }) => name === faultName);
  let typed: { faultName?: string; detail: unknown } = { detail: data['detail'] };
  try {
    if (declared)
      typed = { faultName: declared.name, detail: readJson(declared.element, data['detail'] ?? {}, settings) };
  } catch (error) {
    // A detail that does not fit its type must not hide the fault.
    if (settings.validate || !(error instanceof ValidationError)) throw error;
  }
  const more = {
    subcodes: Array.isArray(subcodes) ? subcodes.map(String) : [],
    actor: typeof actor === 'string' ? actor : undefined,
  };
  return markReceived(new SoapFault({ code, reason, ...more, ...typed }));
}
