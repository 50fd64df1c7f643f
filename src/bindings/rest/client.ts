import type { Operation, Port } from '../../contract/model.js';
import { isSoapFault } from '../../contract/soap-fault.js';
import { type Fields, getOwn } from '../../support/objects.js';
import type { Exchange } from '../../transport/client.js';
import type { HttpRequest } from '../../transport/http.js';
import { jsonOf, type PlainCall, type PlainProtocol, unexpectedReply } from '../json/client.js';
import { responseFromResult } from '../json/messages.js';
import { JSON_TYPE } from '../json/text.js';
import { fromXml, readJson } from '../json/values.js';
import type { CodecSettings } from '../soap/codec.js';
import {
  CONTENT_TYPES,
  entityElement,
  type Format,
  formatOf,
  formatText,
  textOfXml,
  writeBody,
  XML_TYPE,
} from './formats.js';
import { readProblem } from './problems.js';
import { NOT_FOUND_CODE } from './resource.js';
import { type ResourceMethod, resourceOf, segmentOf, type Verb } from './shapes.js';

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

function operationCall(
  operation: Operation,
  value: unknown,
  url: string,
  format: Format,
  settings: CodecSettings,
): PlainCall {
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
      const { body, headers } = exchange.response;
      if (!output) return undefined;
      if (received === 'xml') return fromXml(output.element, textOfXml(body, headers), reading);
      const result = received && jsonOf(exchange, WHAT, reading);
      return readJson(output.element, responseFromResult(operation, result, reading.model) ?? {}, reading);
    },
  };
}

/** What a method that found no entity has returned, as far as its type tells. Undefined where it could not have. */
function nothingFound({ verb, output }: ResourceMethod): Fields | undefined {
  if (!output) return verb === 'delete' ? {} : undefined;
  const { type, nillable } = output.declaration;
  if (type.kind === 'simple' && type.variety.kind === 'atomic' && type.variety.builtIn === 'boolean')
    return { [output.key]: false };
  return nillable ? { [output.key]: null } : output.min === 0 ? {} : undefined;
}

function resourceCall(
  method: ResourceMethod,
  segment: string | undefined,
  value: Fields,
  url: string,
  format: Format,
  settings: CodecSettings,
): PlainCall {
  const { verb, operation, entity, output } = method;
  const body = entity && writeBody(entityElement(entity), getOwn(value, entity.key), format, settings);
  return {
    request: requestTo(url, segment, METHODS[verb], format, body),
    read(exchange, reading) {
      const { status, headers, body: content } = exchange.response;
      const absent = status === 404 && verb !== 'create' ? nothingFound(method) : undefined;
      if (absent) {
        const problem = readProblem(exchange, operation, reading);
        if (isSoapFault(problem) && problem.code !== NOT_FOUND_CODE) throw problem;
        return absent;
      }
      const received = successFormat(exchange, operation, reading);
      if (!output) return {};
      if (!received) return nothingFound(method)?.[output.key] === false ? { [output.key]: true } : {};
      const element = entityElement(output);
      const result =
        received === 'xml'
          ? fromXml(element, textOfXml(content, headers), reading)
          : readJson(element, jsonOf(exchange, WHAT, reading), reading);
      return { [output.key]: result };
    },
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
): PlainCall | undefined {
  const method = resourceOf(port, settings.model)?.[operation.name as Verb];
  if (method?.operation !== operation) return undefined;
  const { id, entity } = method;
  if ([id, entity].some((property) => property && (getOwn(value, property.key) ?? undefined) === undefined))
    return undefined;
  const text = id && formatText(id, getOwn(value, id.key));
  if (text !== undefined && /^\.{0,2}$/.test(text)) return undefined;
  return resourceCall(method, text === undefined ? undefined : segmentOf(text, port), value, url, format, settings);
}

export const REST: PlainProtocol = {
  name: 'rest',
  prepare: (port, operation, value, url, settings, { format = 'json' }) =>
    asResourceCall(port, operation, value as Fields, url, format, settings) ??
    operationCall(operation, value, url, format, settings),
};
