import type { Contract, Port } from '../../contract/model.js';
import { isRecord } from '../../support/objects.js';
import type { Channels } from '../../transport/channel.js';
import type { Caller } from '../binding.js';
import { JsonCaller, type JsonProtocol, jsonOf, unexpectedReply } from '../json/caller.js';
import { faultFromData, foreignFault, responseFromResult } from '../json/messages.js';
import { toWireJson } from '../json/order.js';
import { JSON_TYPE, jsonText } from '../json/text.js';
import { readJson } from '../json/values.js';
import { INVALID_PARAMS, INVALID_REQUEST, METHOD_NOT_FOUND, PARSE_ERROR } from './codes.js';
import { paramsOf } from './parameters.js';

const WHAT = 'JSON-RPC reply';
const CALLERS_CODES: readonly unknown[] = [PARSE_ERROR, INVALID_REQUEST, METHOD_NOT_FOUND, INVALID_PARAMS];

const FAULT_KEYS = new Set(['code', 'subcodes', 'faultName', 'detail', 'actor', 'path']);

let lastId = 0;

/** A one-way operation is sent as a notification. */
const PROTOCOL: JsonProtocol = {
  kind: 'jsonrpc',
  prepare(_port, operation, value, url, { model }, { paramStructure }) {
    const { name: method, input, output } = operation;
    const id = output && ++lastId;
    const params = paramsOf(
      operation,
      toWireJson(value, input.element.type, model),
      model,
      paramStructure === 'by-position',
    );
    const body = jsonText({ jsonrpc: '2.0', id, method, params });
    return {
      request: { method: 'POST', url, headers: { 'content-type': JSON_TYPE, accept: JSON_TYPE }, body },
      read(exchange, settings) {
        const { status, body: received } = exchange.response;
        if (!output && status < 300 && received.length === 0) return undefined;
        const reply = jsonOf(exchange, WHAT, settings);
        const { error, result, id: answered } = isRecord(reply) ? reply : ({} as Record<string, undefined>);
        if (isRecord(error) && typeof error['code'] === 'number') {
          const code = `${CALLERS_CODES.includes(error['code']) ? 'Client' : 'Server'}.${error['code']}`;
          const { message, data } = error;
          const reason = typeof message === 'string' ? message : '';
          throw isRecord(data) && Object.keys(data).every((key) => FAULT_KEYS.has(key))
            ? faultFromData(reason, data, code, operation, settings)
            : foreignFault(reason, data, code, settings);
        }
        if (status >= 300 || (output && (result === undefined || answered !== id)))
          throw unexpectedReply(exchange, `${WHAT} to this request`);
        return output && readJson(output.element, responseFromResult(operation, result, model), settings);
      },
    };
  },
};

export function createCaller(contract: Contract, port: Port, channels: Channels): Caller {
  return new JsonCaller(contract, port, channels, PROTOCOL);
}
