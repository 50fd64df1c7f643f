import { TransportError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import type { HttpRequest, HttpResponse } from './http.js';
import type { TransportOptions } from './options.js';

export const DEFAULT_TIMEOUT = 60_000;
export const LONGEST_TIMER = 2 ** 31 - 1;

/** One call on its way, through all its redirects and retries. */
export class Flight {
  /** Whether any of its requests may have reached a server. */
  sent = false;
  /** Set once the time is up or the caller has aborted. Nothing is sent after that. */
  stopped: TransportError | undefined;
  private cancels: ((reason: TransportError) => void)[] = [];

  /** `cancel` gives up work in progress. It must do no harm once that work is over. */
  onStop(cancel: (reason: TransportError) => void): void {
    if (this.stopped) cancel(this.stopped);
    else this.cancels.push(cancel);
  }

  stop(reason: TransportError): void {
    this.stopped = reason;
    for (const cancel of this.cancels) cancel(reason);
  }
}

/** A stage of a request's way to the wire. It follows no redirect. */
export type Send = (request: HttpRequest, flight: Flight) => Promise<HttpResponse>;

const listenersBySignal = new WeakMap<AbortSignal, Set<() => void>>();

/** All calls share one listener on a signal, because Node warns of a leak from the eleventh on. */
function listenersOf(signal: AbortSignal): Set<() => void> {
  return cached(listenersBySignal, signal, () => {
    const listeners = new Set<() => void>();
    signal.addEventListener('abort', () => {
      for (const listener of listeners) listener();
    });
    return listeners;
  });
}

/** Runs `work`, and rejects as soon as the time is up or the caller aborts. */
export function withDeadline<Result>(
  url: string,
  { timeout = DEFAULT_TIMEOUT, signal, interceptors }: TransportOptions,
  work: (flight: Flight) => Promise<Result>,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) {
      throw new TransportError('ABORTED', `the request to ${url} was aborted`, {
        cause: signal.reason,
        retrySafe: true,
      });
    }
    const flight = new Flight();
    const listeners = signal && listenersOf(signal);
    const release = (): void => {
      clearTimeout(timer);
      listeners?.delete(stop);
    };
    const stop = (): void => {
      release();
      // An interceptor that is still at work may have sent the request by means of its own.
      const retrySafe = !flight.sent && !interceptors?.length;
      const error = signal?.aborted
        ? new TransportError('ABORTED', `the request to ${url} was aborted`, { cause: signal.reason, retrySafe })
        : new TransportError(
            'TIMEOUT',
            `the request to ${url} timed out after ${timeout} ms; the option timeout sets this limit`,
            { retrySafe },
          );
      reject(error);
      flight.stop(error);
    };
    const timer = setTimeout(stop, Math.min(timeout, LONGEST_TIMER));
    listeners?.add(stop);
    work(flight).then(
      (result) => {
        release();
        resolve(result);
      },
      (error: unknown) => {
        release();
        reject(error);
      },
    );
  });
}
