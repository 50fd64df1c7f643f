// Reads a reply that the browser has received, to show it as JSON and to point out a fault's place in the request.

import { isJsonType, jsonText, parseJsonBody } from '../bindings/json/text.js';
import { fromXml } from '../bindings/json/values.js';
import { parseFaultReason } from '../contract/fault-reason.js';
import { DriftLog } from '../data/drift.js';
import { readBody } from '../envelope/body.js';
import { Envelope, writeEnvelope } from '../envelope/envelope.js';
import { readFaultHeaders, readHeaders } from '../envelope/headers.js';
import { unpack } from '../envelope/message.js';
import { readFault } from '../envelope/read-fault.js';
import { faultToJson, messageToJson, withoutRoutineHeaders } from '../envelope/saved-messages.js';
import { SOAP11 } from '../envelope/versions.js';
import { ValidationError } from '../support/errors.js';
import { type Fields, isRecord } from '../support/objects.js';
import { parseContentType } from '../transport/message.js';
import type { DecodedReply, Fault } from './protocol.js';
import { problemAt, type Subject } from './subject.js';

/** @param path From a binding whose errors have a field for it. A SOAP fault has its place in its reason. */
function faultOf(subject: Subject, code: string, message: string, path?: unknown): Fault {
  const place = parseFaultReason(message);
  const line = code === 'Client' || code === 'Sender' ? place.line : undefined;
  return { code, ...problemAt(subject, message, { ...place, line, ...(typeof path === 'string' && { path }) }) };
}

function fieldsOf(value: unknown): Fields {
  return isRecord(value) ? value : {};
}

function jsonFault(subject: Subject, reply: Fields, status: number): Fault | undefined {
  const { reason, data, path } = subject.examples?.errorIn(reply, status) ?? {};
  const { faultName, code } = fieldsOf(data);
  return typeof reason === 'string' ? faultOf(subject, String(faultName ?? code ?? ''), reason, path) : undefined;
}

function decodeEnvelope(subject: Subject, envelope: Envelope): DecodedReply {
  const { operation, settings } = subject;
  const { output } = operation;
  const { model } = settings;
  const shown = (headers: Fields): Fields => withoutRoutineHeaders(headers, output, model);
  // JSON has no references, so a shared part counts against the limits each time that it is written out.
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

function decode(subject: Subject, body: Uint8Array, contentType: string, status: number): DecodedReply {
  const { operation, binding, settings } = subject;
  const { limits, model } = settings;
  const type = parseContentType(contentType);
  if (isJsonType(type.mediaType))
    return { fault: jsonFault(subject, fieldsOf(parseJsonBody(body, undefined, limits)), status) };
  const { text, parts } = unpack(body, type, limits);
  if (binding.hasEnvelope) return decodeEnvelope(subject, new Envelope(text, limits).attach(parts).open().checkLinks());
  if (status >= 300) return decodeEnvelope(subject, new Envelope(writeEnvelope(SOAP11, [], text), limits).open());
  const { output } = operation;
  return output ? { json: jsonText(messageToJson(fromXml(output.element, text, settings), {}, output, model)) } : {};
}

/** Gives an empty object for a reply that cannot be read, such as a proxy's error page. The page shows that as it came. */
export function decodeReply(subject: Subject, body: Uint8Array, contentType: string, status: number): DecodedReply {
  try {
    return decode({ ...subject, settings: { ...subject.settings, log: new DriftLog() } }, body, contentType, status);
  } catch (error) {
    if (error instanceof ValidationError) return {};
    throw error;
  }
}
