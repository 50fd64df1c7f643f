import { watchingHeap } from '../../support/heap.js';
import { limitExceeded } from '../../support/limits.js';
import { safeLogger } from '../../support/logger.js';
import { type Fields, isObject, isRecord } from '../../support/objects.js';
import { headerOf, parseContentType } from '../../transport/message.js';
import type { Handler } from '../binding.js';
import { CLAIM, type Claim } from '../binding.js';
import { clientFailure, type Failure } from '../failure.js';
import type { Invoker } from '../invoker.js';
import { LongNumber } from '../json/long-numbers.js';
import { faultToData, resultToJson } from '../json/messages.js';
import { type Admitted, JsonService } from '../json/service.js';
import { isJsonType, JSON_TYPE, jsonText, openingBracket, parseJsonBody, roughText } from '../json/text.js';
import { acceptJson } from '../json/values.js';
import type { RequestHead, WireRequest, WireResponse } from '../wire.js';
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
import { EXAMPLES } from './examples.js';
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
interface CallAnswer extends Pick<WireResponse, 'operation' | 'fault' | 'headers'> {
  readonly text: string | undefined;
}

const isId = (id: unknown): boolean =>
  id === null || typeof id === 'string' || typeof id === 'number' || id instanceof LongNumber;

/** A request's id as JSON text, with all its digits. */
function idOf(call: unknown): string {
  const id = isRecord(call) && isId(call['id']) ? call['id'] : null;
  return id instanceof LongNumber ? id.text : JSON.stringify(id);
}

function problemOf(call: Fields): string | undefined {
  const { jsonrpc, method, params, id } = call;
  if (jsonrpc !== '2.0') return '"jsonrpc" must be "2.0"';
  if (typeof method !== 'string') return '"method" must be a string';
  if (params !== undefined && (!isObject(params) || params instanceof LongNumber))
    return '"params" must be an array or an object';
  return id === undefined || isId(id) ? undefined : '"id" must be a string, a number or null';
}

function toResponse({ text, ...rest }: CallAnswer, status = 200): WireResponse {
  return text === undefined
    ? { ...rest, status: 204, contentType: undefined, body: '' }
    : { ...rest, status, contentType: JSON_TYPE, body: text };
}

/** Answers JSON-RPC 2.0 requests for one service. */
export class JsonRpcHandler implements Handler {
  readonly examples = EXAMPLES;
  private readonly service: JsonService;

  constructor(invoker: Invoker) {
    this.service = new JsonService(invoker);
  }

  claim(mediaType: string, body: string | Uint8Array): Claim {
    if (isJsonType(mediaType)) return /"jsonrpc"\s*:/.test(roughText(body)) ? CLAIM.certain : CLAIM.possible;
    // By default curl labels any body as a form, and fetch labels it as plain text.
    const isUnlabelled = !/^multipart\/|^(?:text|application)\/xml$|\+xml$/.test(mediaType);
    return isUnlabelled && openingBracket(body) ? CLAIM.possible : CLAIM.none;
  }

  describe(address: string): WireResponse {
    return { status: 200, contentType: JSON_TYPE, body: describeOpenRpc(this.service.target, address) };
  }

  handle(request: WireRequest): Promise<WireResponse> {
    return this.receive(request).catch((error: unknown) => {
      const failure = this.service.invoker.failureOf(error, request);
      return toResponse(
        this.failed('null', failure, failure.kind === 'invalid' ? INVALID_REQUEST : undefined),
        STATUSES[failure.kind],
      );
    });
  }

  reject(_request: RequestHead, reason: string, status: number): WireResponse {
    return toResponse(this.failed('null', clientFailure('invalid', reason), INVALID_REQUEST), status);
  }

  private async receive(request: WireRequest): Promise<WireResponse> {
    const { service } = this;
    const { limits } = service.settings;
    const { mediaType, parameters } = parseContentType(headerOf(request.headers, 'content-type'));
    // A page on another site can post a form here without asking, but never one that says it is JSON.
    if (request.headers['origin'] !== undefined && !isJsonType(mediaType))
      return this.reject(request, `the Content-Type must be ${JSON_TYPE}`, 415);
    const admitted = await service.admit(request);
    const message = watchingHeap(() => parseJsonBody(admitted.body, parameters.get('charset'), limits));
    if (!Array.isArray(message)) return toResponse(await this.answer(message, admitted));
    if (message.length === 0) return this.reject(request, 'a batch must hold a request', 200);
    if (message.length > limits.maxBatchSize)
      throw limitExceeded('maxBatchSize', limits.maxBatchSize, 'requests in a batch');

    const texts: string[] = [];
    let size = 0;
    for (const call of message) {
      // A small request may have a large reply, and a batch would multiply that.
      const { text } = await this.answer(call, admitted, { isFull: size > limits.maxMessageSize });
      if (text !== undefined) texts.push(text);
      size += text?.length ?? 0;
    }
    return toResponse({ text: texts.length > 0 ? `[${texts.join(',')}]` : undefined, operation: 'rpc.batch' });
  }

  /** With `isFull`, the batch's reply has no room left, so only a notification is still run. */
  private async answer(call: unknown, admitted: Admitted, { isFull = false } = {}): Promise<CallAnswer> {
    const { service } = this;
    const { model, limits } = service.settings;
    const id = idOf(call);
    const problem = isRecord(call) ? problemOf(call) : 'a request must be an object';
    if (problem !== undefined || !isRecord(call))
      return this.failed(id, clientFailure('invalid', problem ?? ''), INVALID_REQUEST);

    const { method, params = [] } = call as { method: string; params?: unknown[] | Fields };
    const isNotification = call['id'] === undefined;
    const succeeded = (result: string): string => `{"jsonrpc":"2.0","id":${id},"result":${result}}`;
    try {
      if (isFull && !isNotification) {
        const { reason } = limitExceeded('maxMessageSize', limits.maxMessageSize, 'bytes of replies to a batch');
        throw clientFailure('tooLarge', `this request was not run: ${reason}`);
      }
      if (method === 'rpc.discover' && !service.has(method))
        return { text: isNotification ? undefined : succeeded(describeOpenRpc(service.target, undefined)) };
      const { operation, response, headers } = await service.call(admitted, method, (candidate, settings) =>
        acceptJson(candidate.input.element, requestFromParams(candidate, params, model), settings),
      );
      const text = isNotification ? undefined : succeeded(jsonText(resultToJson(operation, response, model) ?? null));
      return { text, operation: operation.name, headers };
    } catch (error) {
      const failure = service.invoker.failureOf(error, admitted.request);
      const answer = this.failed(id, failure);
      if (!isNotification) return answer;
      // A notification gets no error response. An incident is in the log already.
      if (failure.kind !== 'incident')
        safeLogger(admitted.request.log).warn(
          { service: service.target.name, operation: answer.operation, fault: answer.fault },
          'a notification failed',
        );
      return { ...answer, text: undefined };
    }
  }

  /** @param id As JSON text. */
  private failed(id: string, { kind, fault, operation, headers, path }: Failure, code = CODES[kind]): CallAnswer {
    const data = Object.assign({}, faultToData(fault, operation, this.service.resultSettings), { path });
    const error = jsonText({ code, message: fault.reason, data });
    return {
      text: `{"jsonrpc":"2.0","id":${id},"error":${error}}`,
      operation: operation?.name,
      fault: fault.code,
      headers,
    };
  }
}
