import { ValidationError } from '../../support/errors.js';
import { limitExceeded } from '../../support/limits.js';
import { type Fields, isObject, isRecord } from '../../support/objects.js';
import { headerOf, parseContentType } from '../../transport/http.js';
import { LongNumber } from '../json/long-numbers.js';
import { faultToData, resultToJson } from '../json/messages.js';
import { type Admitted, callersMistake, type Failure, type PlainService } from '../json/service.js';
import { isJsonType, JSON_TYPE, jsonText, parseJsonBody } from '../json/text.js';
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

const isId = (id: unknown): boolean =>
  id === null || typeof id === 'string' || typeof id === 'number' || id instanceof LongNumber;

/** A request's id as JSON text, with all its digits. */
function idOf(call: unknown): string {
  const id = isRecord(call) && isId(call['id']) ? call['id'] : null;
  return id instanceof LongNumber ? id.text : JSON.stringify(id);
}

function flawOf(call: Fields): string | undefined {
  const { jsonrpc, method, params, id } = call;
  if (jsonrpc !== '2.0') return '"jsonrpc" must be "2.0"';
  if (typeof method !== 'string') return '"method" must be a string';
  if (params !== undefined && (!isObject(params) || params instanceof LongNumber))
    return '"params" must be an array or an object';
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
    const message = parseJsonBody(admitted.body, parameters.get('charset'), limits);
    if (!Array.isArray(message)) return toResponse(await this.answer(message, admitted, false));
    if (message.length === 0) return this.refuse(request, 'a batch must hold a request', 200);
    if (message.length > limits.maxBatchSize)
      throw limitExceeded('maxBatchSize', limits.maxBatchSize, 'requests in a batch');

    const texts: string[] = [];
    let size = 0;
    for (const call of message) {
      // A small request may have a large reply, and a batch would multiply that.
      const { text } = await this.answer(call, admitted, size > limits.maxMessageSize);
      if (text !== undefined) texts.push(text);
      size += text?.length ?? 0;
    }
    return toResponse({ text: texts.length > 0 ? `[${texts.join(',')}]` : undefined, operation: 'rpc.batch' });
  }

  /** @param isFull The batch's reply has no room left, so only a notification is still run. */
  private async answer(call: unknown, admitted: Admitted, isFull: boolean): Promise<Answer> {
    const { service } = this;
    const { model, limits } = service.settings;
    const id = idOf(call);
    const flaw = isRecord(call) ? flawOf(call) : 'a request must be an object';
    if (flaw !== undefined || !isRecord(call))
      return this.failed(id, callersMistake('invalid', flaw ?? ''), INVALID_REQUEST);

    const { method, params = [] } = call as { method: string; params?: unknown[] | Fields };
    const isNotification = call['id'] === undefined;
    const succeeded = (result: string): string => `{"jsonrpc":"2.0","id":${id},"result":${result}}`;
    try {
      if (isFull && !isNotification) {
        const { reason } = limitExceeded('maxMessageSize', limits.maxMessageSize, 'bytes of replies to a batch');
        throw callersMistake('tooLarge', `this request was not run: ${reason}`);
      }
      if (method === 'rpc.discover' && !service.has(method))
        return { text: isNotification ? undefined : succeeded(describeOpenRpc(service.target, undefined)) };
      const { operation, response, headers } = await service.call(admitted, method, (candidate, settings) =>
        acceptJson(candidate.input.element, requestFromParams(candidate, params, model), settings),
      );
      const text = isNotification ? undefined : succeeded(jsonText(resultToJson(operation, response, model) ?? null));
      return { text, operation: operation.name, headers };
    } catch (error) {
      const failure = service.failureOf(error, admitted.request);
      const answer = this.failed(id, failure);
      if (!isNotification) return answer;
      // Its sender is never told. An incident is in the log already.
      if (failure.kind !== 'incident')
        admitted.request.log.warn(
          { service: service.target.name, operation: answer.operation, fault: answer.fault },
          'a notification failed',
        );
      return { ...answer, text: undefined };
    }
  }

  /** @param id As JSON text. */
  private failed(id: string, { kind, fault, operation, headers, cause }: Failure, code = CODES[kind]): Answer {
    const place = kind === 'invalid' && cause instanceof ValidationError ? { path: cause.path } : {};
    const data = Object.assign({}, faultToData(fault, operation, this.service.resultSettings), place);
    const error = jsonText({ code, message: fault.reason, data });
    return {
      text: `{"jsonrpc":"2.0","id":${id},"error":${error}}`,
      operation: operation?.name,
      fault: fault.code,
      headers,
    };
  }
}
