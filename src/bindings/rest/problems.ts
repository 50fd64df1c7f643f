import { STATUS_CODES } from 'node:http';
import type { Operation } from '../../contract/model.js';
import { markReceived, SoapFault } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import { Envelope, writeEnvelope } from '../../envelope/envelope.js';
import { readFault } from '../../envelope/read-fault.js';
import { SOAP11 } from '../../envelope/versions.js';
import { writeFault } from '../../envelope/write-fault.js';
import { TransportError, ValidationError } from '../../support/errors.js';
import { isOverLimit } from '../../support/limits.js';
import { isRecord } from '../../support/objects.js';
import type { Exchange } from '../../transport/channel.js';
import { isNcName, parseName } from '../../xml/names.js';
import type { Failure } from '../failure.js';
import { jsonOf, unexpectedReply } from '../json/caller.js';
import { blamesCaller, faultFromData, faultToData, foreignFault } from '../json/messages.js';
import type { JsonService } from '../json/service.js';
import type { WireResponse } from '../wire.js';
import { formatOf, textOfXml } from './formats.js';
import type { Offer } from './negotiation.js';

export const PROBLEM_TYPE = 'application/problem+json';

/** The code of the fault that says there is no such entity, by which a proxy tells it from a method's own faults. */
export const NO_ENTITY_CODE = 'Client.NoEntity';

const STATUSES: Readonly<Partial<Record<Failure['kind'], number>>> = {
  malformed: 400,
  invalid: 400,
  unknown: 404,
  tooLarge: 413,
  unauthenticated: 401,
};

/** The status of a declared fault, which is an outcome of the request and no failure of the server. */
export function statusOfDeclared(faultName: string): number {
  if (/NotFound|NoSuch|DoesNotExist|^Unknown(?!$|Error|Exception|Fault)/i.test(faultName)) return 404;
  return /Conflict|AlreadyExists|Duplicate/i.test(faultName) ? 409 : 422;
}

export function statusOf({ kind, fault }: Failure): number {
  if (kind === 'fault' && fault.faultName !== undefined) return statusOfDeclared(fault.faultName);
  if (kind === 'fault' && blamesCaller(fault)) return 400;
  return STATUSES[kind] ?? 500;
}

/** Through a gateway, a fault's code may be no XML name, such as `500`. It then stands before the reason. */
function withWritableCode(fault: SoapFault): SoapFault {
  const { code, reason, faultName, detail } = fault;
  if (isNcName(parseName(code).name) || /^(?:[\w.-]+:)?(?:Client|Server|Sender|Receiver)$/.test(code)) return fault;
  return new SoapFault({
    code: blamesCaller(fault) ? 'Client' : 'Server',
    reason: `${code}: ${reason}`,
    faultName,
    detail,
  });
}

/** A failure as RFC 9457's problem details, or in XML as a SOAP 1.1 Fault element. */
export function writeProblem(
  failure: Failure,
  { format, contentType }: Offer,
  service: JsonService,
  status: number,
): WireResponse {
  const { fault, operation, headers, path } = failure;
  const common = { status, headers, operation: operation?.name, fault: fault.code };
  if (format === 'xml') {
    const xml = writeFault(SOAP11, withWritableCode(fault), operation, service.resultSettings);
    return {
      ...common,
      contentType,
      body: xml.replace('>', ` xmlns:${SOAP11.prefix}="${SOAP11.namespace}">`),
    };
  }

  const problem = {
    title: STATUS_CODES[status],
    status,
    detail: fault.reason,
    path,
    fault: faultToData(fault, operation, service.resultSettings),
  };
  return { ...common, contentType: PROBLEM_TYPE, body: JSON.stringify(problem) };
}

/**
 * The error that an unsuccessful reply stands for.
 * With `isEntity`, the request was for one, so another server's 404 says that there is none.
 */
export function readProblem(
  exchange: Exchange,
  operation: Operation,
  settings: CodecSettings,
  { isEntity = false } = {},
): Error {
  const { status, headers, body } = exchange.response;
  const format = formatOf(headers);
  try {
    if (format === 'xml') {
      const xml = textOfXml(body, headers).replace(/^\uFEFF?\s*<\?xml[^>]*>/, '');
      const envelope = new Envelope(writeEnvelope(SOAP11, [], xml), settings.limits).open();
      if (envelope.isFault) return markReceived(readFault(envelope, operation.faults, settings));
    } else if (format === 'json') {
      const problem = jsonOf(exchange, 'REST reply', settings);
      const reason = isRecord(problem) ? (problem['detail'] ?? problem['title']) : undefined;
      if (isRecord(problem) && typeof reason === 'string') {
        const code = status === 404 && isEntity ? NO_ENTITY_CODE : status < 500 ? 'Client' : 'Server';
        return isRecord(problem['fault'])
          ? faultFromData(reason, problem['fault'], code, operation, settings)
          : foreignFault(reason, problem, code, settings);
      }
    }
  } catch (error) {
    if (error instanceof TransportError) return error;
    if (
      !(error instanceof ValidationError) ||
      isOverLimit(error) ||
      (settings.validate && error.code !== 'XML_MALFORMED')
    )
      throw error;
  }
  return unexpectedReply(exchange, 'REST reply');
}
