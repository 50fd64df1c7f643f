import { TransportError } from '../support/errors.js';

export const DEFAULT_TIMEOUT = 60_000;
const LONGEST_TIMER = 2 ** 31 - 1;

export interface Deadline {
  /** Milliseconds for the whole exchange, to the last byte of the reply. */
  readonly timeout?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Runs `work`, and rejects as soon as the time is up or the caller aborts. `work` learns that through its signal. */
export function withDeadline<Result>(
  what: string,
  deadline: Deadline,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { timeout = DEFAULT_TIMEOUT, signal } = deadline;
  const aborted = (retrySafe: boolean): TransportError =>
    new TransportError('ABORTED', `${what} was aborted`, { cause: signal?.reason, retrySafe });
  if (signal?.aborted) return Promise.reject(aborted(true));

  return new Promise((resolve, reject) => {
    const controller = new AbortController();
    const release = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', onAbort);
    };
    const stop = (error: TransportError): void => {
      release();
      reject(error);
      controller.abort(error);
    };
    const onAbort = (): void => stop(aborted(false));
    const onTimeout = (): void =>
      stop(new TransportError('TIMEOUT', `${what} timed out after ${timeout} ms; the option timeout sets this limit`));
    const timer = setTimeout(onTimeout, Math.min(timeout, LONGEST_TIMER));
    signal?.addEventListener('abort', onAbort);
    work(controller.signal).then(resolve, reject).finally(release);
  });
}
