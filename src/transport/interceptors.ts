import { usageError } from '../support/errors.js';
import { isRecord } from '../support/objects.js';
import { textOrBytes } from './bodies.js';
import type { Flight, Send } from './deadline.js';
import { normalizeHeaders } from './headers.js';
import type { HttpRequest, HttpResponse } from './http.js';
import type { Interceptor } from './options.js';

const isBody = (body: unknown): boolean => typeof body === 'string' || body instanceof Uint8Array;

function checkedRequest(request: HttpRequest): HttpRequest {
  const isWhole = isRecord(request) && typeof request.url === 'string' && isRecord(request.headers);
  if (!isWhole || !(request.body === undefined || isBody(request.body)))
    throw usageError('an interceptor must give next a request: { method, url, headers, body }');
  return { ...request, headers: normalizeHeaders(request.headers, "an interceptor's request") };
}

function checkedResponse(response: HttpResponse): HttpResponse {
  if (!isRecord(response) || !Number.isInteger(response.status) || !isBody(response.body))
    throw usageError('an interceptor must return a response: the result of next, or { status, headers, body }');
  const headers = Object.entries(response.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  return { ...response, headers: Object.fromEntries(headers) };
}

const flights = new WeakMap<object, Flight>();

/** For an interceptor that answers in place of a server: fires when the call that gave it this `next` is given up. */
export function signalOf(next: Parameters<Interceptor>[1]): AbortSignal {
  const controller = new AbortController();
  flights.get(next)?.onStop((reason) => controller.abort(reason));
  return controller.signal;
}

/** Each interceptor gets a request of its own, so that a change does not reach a retry or a redirect. */
export function withInterceptors(send: Send, interceptors: readonly Interceptor[]): Send {
  return (first, flight) => {
    const run = async (index: number, given: HttpRequest): Promise<HttpResponse> => {
      const request = checkedRequest(given);
      const interceptor = interceptors[index];
      if (interceptor) {
        const next = (passed: HttpRequest): Promise<HttpResponse> => run(index + 1, passed);
        flights.set(next, flight);
        return checkedResponse(await interceptor(request, next));
      }
      const response = await send(request, flight);
      return { ...response, body: textOrBytes(response.body, response.headers) };
    };
    return run(0, first);
  };
}
