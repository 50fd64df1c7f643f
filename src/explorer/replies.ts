// Reads a reply that the browser has received, to show it as JSON and to point out a fault's place in the request.
import { isJsonType, jsonText, parseJsonBody } from '../bindings/json/text.js';
import { fromXml } from '../bindings/json/values.js';
import { readBody } from '../bindings/soap/body.js';
import { Envelope, writeEnvelope } from '../bindings/soap/envelope.js';
import { readFaultHeaders, readHeaders } from '../bindings/soap/headers.js';
import { unpack } from '../bindings/soap/message.js';
import { readFault } from '../bindings/soap/read-fault.js';
import { faultToJson, messageToJson, withoutRoutineHeaders } from '../bindings/soap/saved-messages.js';
import { SOAP11 } from '../bindings/soap/versions.js';
import { ValidationError } from '../support/errors.js';
import { type Fields, isRecord } from '../support/objects.js';
import { parseContentType } from '../transport/http.js';
import type { DecodedReply, Fault } from './protocol.js';
import { problemAt, type Subject } from './subject.js';

/** A service that refuses a value gives the reason as `path: what is wrong (line 7)`. */
function faultOf(subject: Subject, code: string, reason: string): Fault {
  const [start = ''] = reason.split(': ', 1);
  const line = /^(?:Client|Sender)$/.test(code) ? /\(line (\d+)\)$/.exec(reason)?.[1] : undefined;
  const path = start === reason || /\s/.test(start) ? '' : start;
  return { code, ...problemAt(subject, reason, path, line === undefined ? undefined : Number(line)) };
}

function fieldsOf(value: unknown): Fields {
  return isRecord(value) ? value : {};
}

function jsonFault(subject: Subject, reply: Fields, failed: boolean): Fault | undefined {
  const error = fieldsOf(reply['error']);
  const [reason, data] =
    subject.binding === 'jsonrpc' ? [error['message'], error['data']] : failed ? [reply['detail'], reply['fault']] : [];
  const { faultName, code } = fieldsOf(data);
  return typeof reason === 'string' ? faultOf(subject, String(faultName ?? code ?? ''), reason) : undefined;
}

function decodeEnvelope(subject: Subject, envelope: Envelope): DecodedReply {
  const { operation, settings } = subject;
  const { output } = operation;
  const { model } = settings;
  const shown = (headers: Fields): Fields => withoutRoutineHeaders(headers, output, model);
  // JSON cannot share a part among the fields that point to it.
  envelope.links?.countAll();
  if (envelope.isFault) {
    const headers = shown(readFaultHeaders(envelope, output?.headers ?? [], settings));
    const fault = readFault(envelope, operation.faults, settings);
    return {
      json: jsonText(faultToJson(fault, headers, model)),
      fault: faultOf(subject, fault.faultName ?? fault.code.replace(/^\{[^}]*\}/, ''), fault.reason),
    };
  }
  if (!output) return {};
  const headers = shown(readHeaders(envelope, output.headers, settings));
  return {
    json: jsonText(messageToJson(readBody(envelope, operation, output, settings), headers, output, model)),
  };
}

function decode(subject: Subject, body: Uint8Array, contentType: string, failed: boolean): DecodedReply {
  const { operation, binding, settings } = subject;
  const { limits, model } = settings;
  const type = parseContentType(contentType);
  if (isJsonType(type.mediaType))
    return { fault: jsonFault(subject, fieldsOf(parseJsonBody(body, undefined, limits)), failed) };
  const { text, parts } = unpack(body, type, limits);
  if (binding === 'soap') return decodeEnvelope(subject, new Envelope(text, limits).attach(parts).open().checkLinks());
  if (failed) return decodeEnvelope(subject, new Envelope(writeEnvelope(SOAP11, [], text), limits).open());
  const { output } = operation;
  return output ? { json: jsonText(messageToJson(fromXml(output.element, text, settings), {}, output, model)) } : {};
}

/** Of a reply that cannot be read, such as a proxy's error page, nothing is said: the page shows it as it came. */
export function decodeReply(subject: Subject, body: Uint8Array, contentType: string, status: number): DecodedReply {
  try {
    return decode(subject, body, contentType, status >= 300);
  } catch (error) {
    if (error instanceof ValidationError) return {};
    throw error;
  }
}
