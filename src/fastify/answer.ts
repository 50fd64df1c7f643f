import type { ServerResponse } from 'node:http';
import type { Route, WireResponse } from '../bindings/wire.js';
import type { Endpoint } from '../runtime/endpoint.js';
import { encodeUtf8 } from '../xml/encoding.js';
import { RefusedBody } from './body.js';
import { type ReceivedRequest, ServerWireRequest } from './wire-request.js';

/** What a server's routes share with whoever stops it. */
export interface Lifecycle {
  /** Each response then closes its connection, and the health route says so. */
  stopping: boolean;
}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string | Uint8Array | undefined;
}

export function httpAnswer(
  { status, contentType, headers: more, body }: WireResponse,
  { stopping }: Lifecycle,
): HttpAnswer {
  const headers: Record<string, string> = more ? { ...more } : {};
  if (stopping || status === 408) headers['connection'] = 'close';
  if (contentType === undefined) return { status, headers, body: undefined };
  headers['content-type'] = contentType;
  // Node would measure a string, join it to the headers and only then encode it.
  return { status, headers, body: typeof body === 'string' && body.length > 4096 ? encodeUtf8(body) : body };
}

/** Answers a call whose body has been read or refused, and logs it. */
export function answerCall(
  endpoint: Endpoint,
  request: ReceivedRequest,
  connection: ServerResponse,
  send: (response: WireResponse) => void,
  route?: Route,
): void {
  const answer = (): void => {
    const { log, body } = request;
    const logs = log.level === 'info' || log.level === 'debug' || log.level === 'trace';
    const started = logs ? performance.now() : 0;
    const respond = (response: WireResponse): void => {
      send(response);
      if (!logs) return;
      const { operation, status, fault } = response;
      const ms = Math.round((performance.now() - started) * 100) / 100;
      log.info({ service: endpoint.target.name, operation, status, fault, ms, caller: request.ip }, 'call');
    };
    const wire = new ServerWireRequest(request, connection, route);
    const handler = endpoint.handlerFor(wire);
    const response =
      body instanceof RefusedBody ? handler.refuse(wire, body.reason, body.status) : handler.handle(wire);
    if (!(response instanceof Promise)) setImmediate(respond, response);
    else {
      response.then(respond).catch((error: unknown) => {
        wire.log.error({ service: endpoint.target.name, err: error }, 'a response could not be sent');
        connection.destroy();
      });
    }
  };
  // Under load, each turn of the event loop then reads all its requests, works on them all, and sends all the answers.
  // Code that stays in the processor's caches so runs about half again as fast as when the stages alternate.
  setImmediate(answer);
}
