import { STATUS_CODES } from 'node:http';
import type { Operation } from '../../contract/model.js';
import { markReceived } from '../../contract/soap-fault.js';
import { codeOf, TransportError, ValidationError } from '../../support/errors.js';
import { isRecord } from '../../support/objects.js';
import type { Exchange } from '../../transport/client.js';
import { jsonOf, unexpectedReply } from '../json/client.js';
import { blamesCaller, faultFromData, faultToData } from '../json/messages.js';
import type { Failure, PlainService } from '../json/service.js';
import type { CodecSettings } from '../soap/codec.js';
import { Envelope, writeEnvelope } from '../soap/envelope.js';
import { readFault } from '../soap/read-fault.js';
import { SOAP11 } from '../soap/versions.js';
import { writeFault } from '../soap/write-fault.js';
import type { WireResponse } from '../wire.js';
import { CONTENT_TYPES, type Format, formatOf, textOfXml } from './formats.js';

export const PROBLEM_TYPE = 'application/problem+json';

const STATUSES: Readonly<Partial<Record<Failure['kind'], number>>> = {
  malformed: 400,
  invalid: 400,
  unknown: 404,
  tooLarge: 413,
  unauthenticated: 401,
};

/** The status of a declared fault, which is an outcome of the request and no failure of the server. */
export function statusOfDeclared(faultName: string): number {
  return /NotFound|^NoSuch/i.test(faultName) ? 404 : /Conflict|AlreadyExists|^Duplicate/i.test(faultName) ? 409 : 422;
}

function statusOf({ kind, fault, cause }: Failure, relays: boolean): number {
  if (kind === 'fault' && fault.faultName !== undefined) return statusOfDeclared(fault.faultName);
  if (kind === 'fault' && blamesCaller(fault)) return 400;
  const upstream = cause instanceof TransportError && codeOf(cause) === 'TIMEOUT' ? 504 : 502;
  return STATUSES[kind] ?? (relays && cause !== undefined ? upstream : 500);
}

/** A failure as RFC 9457's problem details, or in XML as a SOAP 1.1 Fault element. */
export function writeProblem(
  failure: Failure,
  format: Format,
  service: PlainService,
  status = statusOf(failure, service.target.relays === true),
): WireResponse {
  const { fault, operation, headers, cause, kind } = failure;
  const common = { status, headers, operation: operation?.name, fault: fault.code };
  if (format === 'xml') {
    const xml = writeFault(SOAP11, fault, operation, service.resultSettings);
    return {
      ...common,
      contentType: CONTENT_TYPES.xml,
      body: xml.replace('>', ` xmlns:${SOAP11.prefix}="${SOAP11.namespace}">`),
    };
  }
  const path = kind === 'invalid' && cause instanceof ValidationError ? cause.path : undefined;
  const problem = {
    title: STATUS_CODES[status],
    status,
    detail: fault.reason,
    path,
    fault: faultToData(fault, operation, service.resultSettings),
  };
  return { ...common, contentType: PROBLEM_TYPE, body: JSON.stringify(problem) };
}

/** The error that an unsuccessful reply stands for. */
export function readProblem(exchange: Exchange, operation: Operation, settings: CodecSettings): Error {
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
      if (isRecord(problem) && typeof reason === 'string')
        return faultFromData(
          reason,
          problem['fault'] ?? problem,
          status < 500 ? 'Client' : 'Server',
          operation,
          settings,
        );
    }
  } catch (error) {
    if (!(error instanceof ValidationError) || error.code !== 'XML_MALFORMED') throw error;
  }
  return unexpectedReply(exchange, 'REST reply');
}
