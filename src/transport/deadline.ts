import { TransportError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import type { ChannelOptions, ChannelRequest, ChannelResponse, Exchange } from './channel.js';
import { isSuccessful } from './message.js';
import { type ByteStream, streamOf } from './stream.js';

export const DEFAULT_TIMEOUT = 60_000;
export const LONGEST_TIMER = 2 ** 31 - 1;

/** The state of one call, through all its redirects and retries. */
export class PendingCall {
  /** Whether any of its requests may have reached a server. */
  sent = false;
  /** Set once the time is up or the caller has aborted. Nothing is sent after that. */
  stopped: TransportError | undefined;
  /** Settles when the reply's stream has ended, if there is one. The deadline holds until then. */
  streaming: Promise<void> | undefined;
  /** How the user has spelled header names, by the names in lower case. */
  spellings: Map<string, string> | undefined;
  private cancels: ((reason: TransportError) => void)[] = [];

  /** @param streamsReply A successful reply is to be passed on as it arrives. */
  constructor(readonly streamsReply: boolean) {}

  /** Keeps the deadline running after the call has resolved, until the returned function is called. */
  hold(): () => void {
    let release = (): void => {};
    this.streaming = new Promise((resolve) => {
      release = resolve;
    });
    return release;
  }

  /** Notes how these header names are to be spelled on the wire. */
  spellAs(names: readonly string[]): void {
    this.spellings ??= new Map();
    for (const name of names) this.spellings.set(name.toLowerCase(), name);
  }

  /** A signal that fires when the call is stopped. */
  signal(): AbortSignal {
    const controller = new AbortController();
    this.onStop((reason) => controller.abort(reason));
    return controller.signal;
  }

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

/** Sends one request, and follows no redirect. Stages such as retries and cookies wrap one another. */
export type Send = (request: ChannelRequest, call: PendingCall) => Promise<ChannelResponse>;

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

/** Interceptors take whole bodies, so a reply that was to stream may be in memory. */
function asStreamed({ response, url }: Exchange): Exchange {
  if (response.stream || !isSuccessful(response.status)) return { response, url };
  return { response: { ...response, body: '', stream: streamOf(response.body) }, url };
}

/** Calls `stop` where a chunk takes too long. The time that the reader spends between chunks does not count. */
async function* untilSilent(stream: ByteStream, timeout: number, stop: () => void): ByteStream {
  let timer = setTimeout(stop, timeout);
  try {
    for await (const chunk of stream) {
      clearTimeout(timer);
      yield chunk;
      timer = setTimeout(stop, timeout);
    }
  } finally {
    clearTimeout(timer);
  }
}

/** Runs `work`, and rejects as soon as the time is up or the caller aborts. */
export function withDeadline(
  url: string,
  { timeout = DEFAULT_TIMEOUT, signal, interceptors, streamReply = false, timesOutOnSilence }: ChannelOptions,
  work: (call: PendingCall) => Promise<Exchange>,
): Promise<Exchange> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) {
      throw new TransportError('ABORTED', `the request to ${url} was aborted`, {
        cause: signal.reason,
        retrySafe: true,
      });
    }
    const call = new PendingCall(streamReply && !interceptors?.length);
    const listeners = signal && listenersOf(signal);
    const release = (): void => {
      clearTimeout(timer);
      listeners?.delete(stop);
    };
    const stop = (): void => {
      release();
      // An interceptor that is still at work may have sent the request by means of its own.
      const retrySafe = !call.sent && !interceptors?.length;
      const error = signal?.aborted
        ? new TransportError('ABORTED', `the request to ${url} was aborted`, { cause: signal.reason, retrySafe })
        : new TransportError(
            'TIMEOUT',
            `the request to ${url} timed out after ${timeout} ms; the option timeout sets this limit`,
            { retrySafe },
          );
      reject(error);
      call.stop(error);
    };
    const timer = setTimeout(stop, Math.min(timeout, LONGEST_TIMER));
    listeners?.add(stop);
    work(call).then(
      (exchange) => {
        if (call.streaming) void call.streaming.then(release);
        else release();
        const { response } = exchange;
        if (response.stream && timesOutOnSilence) {
          clearTimeout(timer);
          response.stream = untilSilent(response.stream, Math.min(timeout, LONGEST_TIMER), stop);
        }
        resolve(streamReply ? asStreamed(exchange) : exchange);
      },
      (error: unknown) => {
        release();
        reject(error);
      },
    );
  });
}
