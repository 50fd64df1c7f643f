// How an operation's messages and faults look in JSON, for both of the bindings that use it.

import type { Operation } from '../../contract/model.js';
import { signatureOf } from '../../contract/signature.js';
import { markReceived, SoapFault } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { reporting } from '../../data/mismatch.js';
import type { DataModel } from '../../data/model.js';
import { type Json, toJson } from '../../data/object/json.js';
import { requirePlainThroughout } from '../../data/write/plain-data.js';
import { messageOf, ValidationError } from '../../support/errors.js';
import { getOwn, isRecord } from '../../support/objects.js';
import { quote } from '../../support/wording.js';
import { settleNumbers } from './long-numbers.js';
import { toWireJson } from './order.js';
import { outgoing, readJson } from './values.js';

/** The HTTP header that carries, as a JSON object, what SOAP headers would. */
export const HEADERS_FIELD = 'castile-headers';

/** What a call gives its caller: nothing, the one output, or an object of them. */
export function resultToJson(operation: Operation, response: unknown, model: DataModel): Json | undefined {
  const { outputs } = signatureOf(operation, model);
  if (!operation.output || outputs?.length === 0) return undefined;
  const [only, another] = outputs ?? [];
  if (!only || another || !isRecord(response)) return toWireJson(response, operation.output.element.type, model);
  // On its own, so that the `$ref` of a cycle starts from the result.
  const value = getOwn(response, only.key);
  return value === undefined ? undefined : toWireJson(value, only.declaration.type, model);
}

/** The JSON of the response's element, from that of a result. Null stands for an absent output that cannot be nil. */
export function responseFromResult(operation: Operation, result: unknown, model: DataModel): unknown {
  const { outputs } = signatureOf(operation, model);
  const [only, another] = outputs ?? [];
  if (!outputs || another) return result;
  const isAbsent =
    result === undefined || (result === null && (only?.many || (only?.min === 0 && !only.declaration.nillable)));
  return only && !isAbsent ? { [only.key]: result } : {};
}

export const blamesCaller = ({ code }: SoapFault): boolean => /^(?:[\w.-]+:)?(?:Client|Sender)\b/.test(code);

/** All of a fault but its reason. Throws where a declared fault's detail does not fit. */
export function faultToData(fault: SoapFault, operation: Operation | undefined, settings: CodecSettings): Json {
  const { faultName, actor, subcodes } = fault;
  const { element, encoded } = operation?.faults.find(({ name }) => name === faultName) ?? {};
  if (faultName !== undefined && !element)
    throw new ValidationError({ path: 'Fault', expected: 'a declared fault', actual: quote(faultName) });
  if (!element) reporting(() => requirePlainThroughout(fault.detail), 'Fault/detail');
  const detail = element
    ? toWireJson(outgoing(element, fault.detail ?? {}, { ...settings, encoded }), element.type, settings.model)
    : fault.detail;
  const code = fault.code.replace(/^Sender\b/, 'Client').replace(/^Receiver\b/, 'Server');
  return toJson({ code, subcodes: subcodes.length > 0 ? subcodes : undefined, faultName, detail, actor });
}

export function foreignFault(reason: string, data: unknown, code: string, settings: CodecSettings): SoapFault {
  return markReceived(new SoapFault({ code, reason, detail: settleNumbers(data, undefined, settings) }));
}

/** @param fallbackCode For an error that is not one of Castile's, whose whole data is then the detail. */
export function faultFromData(
  reason: string,
  data: unknown,
  fallbackCode: string,
  operation: Operation,
  settings: CodecSettings,
): SoapFault {
  if (!isRecord(data) || typeof data['code'] !== 'string') return foreignFault(reason, data, fallbackCode, settings);
  const { code, subcodes, faultName, actor } = data;
  const declared = operation.faults.find(({ name }) => name === faultName);
  let typed: { faultName?: string; detail: unknown } = { detail: settleNumbers(data['detail'], undefined, settings) };
  try {
    if (declared)
      typed = {
        faultName: declared.name,
        detail: readJson(declared.element, data['detail'] ?? {}, { ...settings, encoded: declared.encoded }),
      };
  } catch (error) {
    // A detail that does not fit its type must not hide the fault.
    if (settings.validate || !(error instanceof ValidationError || settings.log?.isRefusal(error))) throw error;
    settings.log
      ?.begin('Fault')
      .report(`a detail that fits its type (${messageOf(error)})`, 'a detail that is kept as JSON', 'detail');
  }
  const more = {
    subcodes: Array.isArray(subcodes) ? subcodes.map(String) : [],
    actor: typeof actor === 'string' ? actor : undefined,
  };
  return markReceived(new SoapFault({ code, reason, ...more, ...typed }));
}
