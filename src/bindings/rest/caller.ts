import type { Contract, Operation, Port } from '../../contract/model.js';
import { isSoapFault } from '../../contract/soap-fault.js';
import type { CodecSettings } from '../../data/codec-settings.js';
import type { ElementProperty } from '../../data/plan/layout.js';
import type { ElementDeclaration } from '../../schema/model.js';
import { isMalformed } from '../../support/errors.js';
import { type Fields, getOwn, isRecord } from '../../support/objects.js';
import type { Channels, Exchange } from '../../transport/channel.js';
import { type HttpRequest, headerOf } from '../../transport/message.js';
import type { Caller } from '../binding.js';
import { type JsonCall, JsonCaller, type JsonProtocol, jsonOf, unexpectedReply } from '../json/caller.js';
import { responseFromResult } from '../json/messages.js';
import { JSON_TYPE } from '../json/text.js';
import { fromXml, readJson } from '../json/values.js';
import {
  CONTENT_TYPES,
  entityElement,
  type Format,
  formatOf,
  formatText,
  parseText,
  rootOf,
  textOfXml,
  writeBody,
  XML_TYPE,
} from './formats.js';
import { NO_ENTITY_CODE, readProblem } from './problems.js';
import { decodePercents } from './query.js';
import { isFlag, LENIENT, RESOURCE_HEADER, type ResourceMethod, resourceOf, segmentOf, VERBS } from './routes.js';

const WHAT = 'REST reply';
const METHODS = { create: 'POST', retrieve: 'GET', update: 'PUT', delete: 'DELETE' } as const;

function requestTo(
  base: string,
  segment: string | undefined,
  method: HttpRequest['method'],
  format: Format,
  body: string | undefined,
): HttpRequest {
  const url = segment === undefined ? base : base.replace(/\/?(?=[?#]|$)/, () => `/${segment}`);
  const accept = format === 'xml' ? XML_TYPE : JSON_TYPE;
  return {
    method,
    url,
    headers: body === undefined ? { accept } : { accept, 'content-type': CONTENT_TYPES[format] },
    body,
  };
}

/** The format of a successful reply; undefined where it has no body. */
function successFormat(exchange: Exchange, operation: Operation, settings: CodecSettings): Format | undefined {
  const { status, headers, body } = exchange.response;
  if (status >= 300) throw readProblem(exchange, operation, settings);
  const format = formatOf(headers);
  if (body.length > 0 && !format) throw unexpectedReply(exchange, WHAT);
  return body.length > 0 ? format : undefined;
}

/** @param name What the root must be called, where that is known. Read leniently, any document would pass for an empty one. */
function xmlOf(exchange: Exchange, element: ElementDeclaration, settings: CodecSettings, name?: string): unknown {
  try {
    const xml = textOfXml(exchange.response.body, exchange.response.headers);
    if (name !== undefined && rootOf(xml, settings).name !== name) throw unexpectedReply(exchange, WHAT);
    return fromXml(element, xml, settings);
  } catch (error) {
    throw isMalformed(error) ? unexpectedReply(exchange, WHAT, error) : error;
  }
}

function operationCall(
  operation: Operation,
  value: unknown,
  url: string,
  format: Format,
  settings: CodecSettings,
): JsonCall {
  const { name, input, output } = operation;
  return {
    request: requestTo(
      url,
      encodeURIComponent(name),
      'POST',
      format,
      writeBody(input.element, value, format, settings),
    ),
    read(exchange, reading) {
      const received = successFormat(exchange, operation, reading);
      if (!output) return undefined;
      if (received === 'xml') return xmlOf(exchange, output.element, reading, output.element.name);
      const result = received && jsonOf(exchange, WHAT, reading);
      return readJson(output.element, responseFromResult(operation, result, reading.model) ?? {}, reading);
    },
  };
}

/** What a method that found no entity has returned, as far as its type tells. Undefined where it could not have. */
function nothingFound({ verb, output }: ResourceMethod): Fields | undefined {
  if (!output || verb === 'create') return undefined;
  if (verb !== 'retrieve' && isFlag(output)) return { [output.key]: false };
  return output.declaration.nillable ? { [output.key]: null } : output.min === 0 ? {} : undefined;
}

/** What a successful reply with no body says: that it is done, or in `Location`, the new id. */
function impliedResult({ response }: Exchange, output: ElementProperty, settings: CodecSettings): unknown {
  if (isFlag(output)) return true;
  const id = /([^/]+)\/?$/.exec(headerOf(response.headers, 'location')?.replace(/[?#].*/, '') ?? '')?.[1];
  if (id !== undefined && output.declaration.type.kind === 'simple')
    return parseText(output, decodePercents(id), settings);
  return output.declaration.nillable ? null : undefined;
}

function readResource(method: ResourceMethod, exchange: Exchange, settings: CodecSettings): Fields {
  const { operation, output } = method;
  const absent = exchange.response.status === 404 && nothingFound(method);
  if (absent) {
    const problem = readProblem(exchange, operation, settings, { isEntity: true });
    if (isSoapFault(problem) && problem.code !== NO_ENTITY_CODE) throw problem;
    return absent;
  }
  const received = successFormat(exchange, operation, settings);
  if (!output) return {};
  if (!received) return { [output.key]: impliedResult(exchange, output, settings) };
  const element = entityElement(output);
  return {
    [output.key]:
      received === 'xml'
        ? xmlOf(exchange, element, settings)
        : readJson(element, jsonOf(exchange, WHAT, settings), settings),
  };
}

/** A resource's method under its own verb. A value that a path or a body cannot carry goes by POST, like any operation. */
function asResourceCall(
  port: Port,
  operation: Operation,
  value: Fields,
  url: string,
  format: Format,
  settings: CodecSettings,
): JsonCall | undefined {
  const resource = resourceOf(port, settings.model);
  const method = VERBS.map((verb) => resource?.[verb]).find((each) => each?.operation === operation);
  if (!resource || !method) return undefined;
  const { verb, id, idKey, entity, output } = method;
  const given = entity && getOwn(value, entity.key);
  if (entity && (given ?? undefined) === undefined) return undefined;
  let segment: string | undefined;
  if (verb !== 'create') {
    const key = id ? getOwn(value, id.key) : isRecord(given) && idKey ? getOwn(given, idKey) : undefined;
    const text = key === undefined || key === null ? '' : formatText(resource.id, key);
    // A server or a proxy on the way may decode an escaped id, and would then call the operation of that name.
    const isSafe = !port.operations.some(({ name }) => name === text);
    segment = isSafe ? segmentOf(text, port) : undefined;
    if (segment === undefined) return undefined;
  }
  const body = entity && writeBody(entityElement(entity), given, format, settings);
  const request = requestTo(url, segment, METHODS[verb], format, body);
  if (!output && verb !== 'create') request.headers['prefer'] = LENIENT;
  return {
    request,
    read: (exchange, reading) => readResource(method, exchange, reading),
    instead: ({ response }) =>
      response.status >= 400 && headerOf(response.headers, RESOURCE_HEADER) === 'none'
        ? operationCall(operation, value, url, format, settings)
        : undefined,
  };
}

const PROTOCOL: JsonProtocol = {
  kind: 'rest',
  prepare: (port, operation, value, url, settings, { format = 'json' }) =>
    asResourceCall(port, operation, value as Fields, url, format, settings) ??
    operationCall(operation, value, url, format, settings),
};

export function createCaller(contract: Contract, port: Port, channels: Channels): Caller {
  return new JsonCaller(contract, port, channels, PROTOCOL);
}
