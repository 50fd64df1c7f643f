import { TransportError } from '../support/errors.js';
import { DEFAULT_TIMEOUT, LONGEST_TIMER, type PendingCall, type Send } from './deadline.js';
import { type HttpResponse, headerOf, previewOf } from './message.js';
import type { RetryOptions } from './options.js';
import { withReply } from './raw-reply.js';

const BUSY_STATUSES = new Set([429, 502, 503, 504]);

function busyError(url: string, response: HttpResponse): TransportError {
  const { status, body } = response;
  const details = { status, body: previewOf(body) };
  return withReply(new TransportError('BAD_RESPONSE', `${url} answered with HTTP ${status}`, details), response);
}

/** The milliseconds that a `Retry-After` header asks for, as seconds or as a date. */
function askedPause({ headers }: HttpResponse): number {
  const value = headerOf(headers, 'retry-after') ?? '';
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

function pause(milliseconds: number, call: PendingCall): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER));
    call.onStop((reason) => {
      clearTimeout(timer);
      reject(reason);
    });
  });
}

/** Gives up, with the last outcome, where the next pause would outlast the timeout. */
export function withRetries(send: Send, retry: number | RetryOptions, timeout = DEFAULT_TIMEOUT): Send {
  const settings: RetryOptions = typeof retry === 'number' ? { retries: retry } : retry;
  const { retries, delay = 100, when = (error) => error.retrySafe } = settings;
  return async (request, call) => {
    const end = performance.now() + timeout;
    for (let attempt = 0; ; attempt++) {
      // Jitter keeps clients that failed together from retrying together.
      let wait = delay * 2 ** attempt * (1 + Math.random() / 4);
      const mayRetry = (error: TransportError): boolean =>
        attempt < retries && !call.stopped && performance.now() + wait < end && when(error);
      const outcome = await send(request, call).catch((error: unknown) => {
        if (error instanceof TransportError && mayRetry(error)) return undefined;
        throw error;
      });
      if (outcome) {
        wait = Math.max(wait, askedPause(outcome));
        if (!BUSY_STATUSES.has(outcome.status) || !mayRetry(busyError(request.url, outcome))) return outcome;
      }
      await pause(wait, call);
    }
  };
}
