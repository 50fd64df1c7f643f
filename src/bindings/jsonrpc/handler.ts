import type { Json } from '../../data/object/json.js';
import { ValidationError } from '../../support/errors.js';
import { limitExceeded } from '../../support/limits.js';
import { type Fields, isObject, isRecord } from '../../support/objects.js';
import { headerOf, parseContentType } from '../../transport/http.js';
import { faultToData, resultToJson } from '../json/messages.js';
import { type Admitted, callersMistake, type Failure, type PlainService } from '../json/service.js';
import { isJsonType, JSON_TYPE, parseJsonBody } from '../json/text.js';
import { acceptJson } from '../json/values.js';
import { isTracing, traceService } from '../tracing.js';
import type { WireHandler, WireRequest, WireResponse } from '../wire.js';
import {
  FAULT,
  INTERNAL_ERROR,
  INVALID_PARAMS,
  INVALID_REQUEST,
  METHOD_NOT_FOUND,
  PARSE_ERROR,
  UNAUTHENTICATED,
} from './codes.js';
import { describeOpenRpc } from './description.js';
import { requestFromParams } from './parameters.js';

const CODES: Readonly<Record<Failure['kind'], number>> = {
  malformed: PARSE_ERROR,
  invalid: INVALID_PARAMS,
  unknown: METHOD_NOT_FOUND,
  tooLarge: INVALID_REQUEST,
  unauthenticated: UNAUTHENTICATED,
  fault: FAULT,
  incident: INTERNAL_ERROR,
};
const STATUSES: Readonly<Partial<Record<Failure['kind'], number>>> = { tooLarge: 413, unauthenticated: 401 };

/** The answer to one request of a message. `text` is undefined for a notification. */
interface Answer extends Pick<WireResponse, 'operation' | 'fault' | 'headers'> {
  readonly text: string | undefined;
}

const isId = (id: unknown): boolean => id === null || typeof id === 'string' || typeof id === 'number';

function flawOf(call: Fields): string | undefined {
  const { jsonrpc, method, params, id } = call;
  if (jsonrpc !== '2.0') return '"jsonrpc" must be "2.0"';
  if (typeof method !== 'string') return '"method" must be a string';
  if (params !== undefined && !isObject(params)) return '"params" must be an array or an object';
  return id === undefined || isId(id) ? undefined : '"id" must be a string, a number or null';
}

function toResponse({ text, ...rest }: Answer, status = 200): WireResponse {
  return text === undefined
    ? { ...rest, status: 204, contentType: undefined, body: '' }
    : { ...rest, status, contentType: JSON_TYPE, body: text };
}

/** Answers JSON-RPC 2.0 requests for one service. */
export class JsonRpcHandler implements WireHandler {
  constructor(private readonly service: PlainService) {}

  handle(request: WireRequest): Promise<WireResponse> {
    const receive = (): Promise<WireResponse> =>
      this.receive(request).catch((error: unknown) => {
        const failure = this.service.failureOf(error, request);
        return toResponse(
          this.failed('null', failure, failure.kind === 'invalid' ? INVALID_REQUEST : undefined),
          STATUSES[failure.kind],
        );
      });
    return isTracing() ? traceService('jsonrpc', this.service.target.name, request.headers, receive) : receive();
  }

  refuse(_request: WireRequest, reason: string, status: number): WireResponse {
    return toResponse(this.failed('null', callersMistake('invalid', reason), INVALID_REQUEST), status);
  }

  private async receive(request: WireRequest): Promise<WireResponse> {
    const { service } = this;
    const { limits } = service.settings;
    const { mediaType, parameters } = parseContentType(headerOf(request.headers, 'content-type'));
    // A page on another site can post a form here without asking, but never one that says it is JSON.
    if (request.headers['origin'] !== undefined && !isJsonType(mediaType))
      return this.refuse(request, `the Content-Type must be ${JSON_TYPE}`, 415);
    const admitted = await service.admit(request);
    const rounded = new Set<string>();
    const message = parseJsonBody(admitted.body, parameters.get('charset'), limits, rounded);
    if (!Array.isArray(message)) return toResponse(await this.answer(message, admitted, rounded));
    if (message.length === 0) return this.refuse(request, 'a batch must hold a request', 200);
    if (message.length > limits.maxBatchSize)
      throw limitExceeded('maxBatchSize', limits.maxBatchSize, 'requests in a batch');

    const texts: string[] = [];
    for (const call of message) {
      const { text } = await this.answer(call, admitted, rounded);
      if (text !== undefined) texts.push(text);
    }
    return toResponse({ text: texts.length > 0 ? `[${texts.join(',')}]` : undefined, operation: 'rpc.batch' });
  }

  private async answer(call: unknown, admitted: Admitted, rounded: ReadonlySet<string>): Promise<Answer> {
    const { service } = this;
    const { settings } = service;
    const given = isRecord(call) && isId(call['id']) ? call['id'] : null;
    const id = typeof given === 'string' && rounded.has(given) ? given : JSON.stringify(given);
    const flaw = isRecord(call) ? flawOf(call) : 'a request must be an object';
    if (flaw !== undefined || !isRecord(call))
      return this.failed(id, callersMistake('invalid', flaw ?? ''), INVALID_REQUEST);

    const { method, params = [] } = call as { method: string; params?: unknown[] | Fields };
    const succeeded = (result: Json | undefined): string =>
      `{"jsonrpc":"2.0","id":${id},"result":${JSON.stringify(result ?? null)}}`;
    let answer: Answer;
    try {
      if (method === 'rpc.discover' && !service.has(method))
        answer = { text: succeeded(describeOpenRpc(service.target, undefined)) };
      else {
        const { operation, response, headers } = await service.call(admitted, method, (candidate) =>
          acceptJson(candidate.input.element, requestFromParams(candidate, params, settings.model), settings),
        );
        answer = {
          text: succeeded(resultToJson(operation, response, settings.model)),
          operation: operation.name,
          headers,
        };
      }
    } catch (error) {
      answer = this.failed(id, service.failureOf(error, admitted.request));
    }
    return call['id'] === undefined ? { ...answer, text: undefined } : answer;
  }

  /** @param id As JSON text. */
  private failed(id: string, { kind, fault, operation, headers, cause }: Failure, code = CODES[kind]): Answer {
    const place = kind === 'invalid' && cause instanceof ValidationError ? { path: cause.path } : {};
    const data = Object.assign({}, faultToData(fault, operation, this.service.resultSettings), place);
    const error = JSON.stringify({ code, message: fault.reason, data });
    return {
      text: `{"jsonrpc":"2.0","id":${id},"error":${error}}`,
      operation: operation?.name,
      fault: fault.code,
      headers,
    };
  }
}
