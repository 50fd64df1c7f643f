import { usageError } from '../support/errors.js';
import { isRecord } from '../support/objects.js';
import { textOrBytes } from './bodies.js';
import type { PendingCall, Send } from './deadline.js';
import { normalizeHeaders } from './headers.js';
import type { HttpRequest, HttpResponse } from './message.js';
import type { Interceptor } from './options.js';
import { collect, isWhole } from './stream.js';

function checkedRequest(request: HttpRequest): HttpRequest {
  const isComplete = isRecord(request) && typeof request.url === 'string' && isRecord(request.headers);
  if (!isComplete || !(request.body === undefined || isWhole(request.body)))
    throw usageError('an interceptor must give next a request: { method, url, headers, body }');
  return { ...request, headers: normalizeHeaders(request.headers, "an interceptor's request") };
}

function checkedResponse(response: HttpResponse): HttpResponse {
  if (!isRecord(response) || !Number.isInteger(response.status) || !isWhole(response.body))
    throw usageError('an interceptor must return a response: the result of next, or { status, headers, body }');
  const headers = Object.entries(response.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  return { ...response, headers: Object.fromEntries(headers) };
}

const pendingCalls = new WeakMap<object, PendingCall>();

/** For an interceptor that answers in place of a server: fires when the call that gave it this `next` is given up. */
export function signalOf(next: Parameters<Interceptor>[1]): AbortSignal {
  return pendingCalls.get(next)?.signal() ?? new AbortController().signal;
}

/** Each interceptor gets a request of its own, so that a change does not reach a retry or a redirect. */
export function withInterceptors(send: Send, interceptors: readonly Interceptor[]): Send {
  return async (first, call) => {
    const run = async (index: number, given: HttpRequest): Promise<HttpResponse> => {
      const request = checkedRequest(given);
      // A name in lower case may just have been passed on.
      call.spellAs(Object.keys(given.headers).filter((name) => name !== name.toLowerCase()));
      const interceptor = interceptors[index];
      if (interceptor) {
        const next = (passed: HttpRequest): Promise<HttpResponse> => run(index + 1, passed);
        pendingCalls.set(next, call);
        return checkedResponse(await interceptor(request, next));
      }
      const response = await send(request, call);
      return { ...response, body: textOrBytes(response.body, response.headers) };
    };
    const { body } = first;
    return run(0, { ...first, body: body === undefined || isWhole(body) ? body : await collect(body.stream()) });
  };
}
