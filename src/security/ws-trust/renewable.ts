import { TransportError } from '../../support/errors.js';
import type { Issued } from '../tokens/issued.js';

/** A token is given up this long before its end, or a tenth of its life before, so that it does not expire on the way. */
const MARGIN = 60_000;

interface Held {
  readonly token: Promise<Issued>;
  /** Set once it has arrived. */
  issued?: Issued;
  until: number;
}

/** Stops waiting when the caller aborts. The work goes on, as other calls may wait for it too. */
function unlessAborted<Value>(work: Promise<Value>, signal: AbortSignal | undefined): Promise<Value> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void =>
      reject(
        new TransportError('ABORTED', 'the call was aborted while it waited for a token', {
          cause: signal.reason,
          retrySafe: true,
        }),
      );
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** One token that concurrent calls share, and that is got anew when it expires. A failure is not kept. */
export class Renewable {
  private held: Held | undefined;

  /** @param unstatedLifetime How long to keep a token that does not say when it expires. */
  constructor(private readonly unstatedLifetime: number) {}

  /** Whether `get` would give a token that earlier calls have used. */
  get isInUse(): boolean {
    return this.held?.issued !== undefined && Date.now() < this.held.until;
  }

  get(obtain: () => Promise<Issued>, signal: AbortSignal | undefined): Promise<Issued> {
    if (!this.held || Date.now() >= this.held.until) {
      const held: Held = { token: obtain(), until: Infinity };
      this.held = held;
      held.token.then(
        (issued) => {
          const left = issued.expires ? issued.expires.getTime() - Date.now() : this.unstatedLifetime;
          Object.assign(held, { issued, until: Date.now() + left - Math.min(MARGIN, left / 10) });
        },
        () => {
          held.until = 0;
        },
      );
    }
    return unlessAborted(this.held.token, signal);
  }

  /** Forgets this token, unless another call has replaced it already. */
  drop(issued: Issued): void {
    if (this.held?.issued === issued) this.held = undefined;
  }
}
