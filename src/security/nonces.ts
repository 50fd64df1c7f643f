import cluster from 'node:cluster';
import { createHash } from 'node:crypto';
import { untrusted } from '../envelope/protection.js';
import { CastileError } from '../support/errors.js';
import { A_POSITIVE_NUMBER, checkOptions } from '../support/options.js';
import { hasRole } from '../support/worker-role.js';

/** Remembers what has been seen, so that a request cannot be replayed. */
export interface NonceStore {
  /** Remembers a key for `lifetime` milliseconds, in one atomic step. False where it is remembered already. */
  add(key: string, lifetime: number): boolean | Promise<boolean>;
  /** Is asked at start: what could make it forget or miss a key, if anything. */
  weakness?(): string | undefined | Promise<string | undefined>;
}

/** A nonce or a signature. A second request with the same bytes is a replay. */
export interface ReplayKey {
  readonly what: 'nonce' | 'signature';
  readonly bytes: Uint8Array;
  /** The time until which it must be remembered. */
  readonly until: number;
  readonly store: NonceStore;
}

export async function rejectReplay({ what, bytes, until, store }: ReplayKey): Promise<void> {
  const lifetime = until - Date.now();
  // The store may have forgotten the original while a password was looked up.
  if (lifetime <= 0) throw untrusted(`its ${what} went stale while it was checked`);
  const key = createHash('sha256').update(what).update(bytes).digest('base64url').slice(0, 22);
  if ((await store.add(key, lifetime)) !== true) throw untrusted(`its ${what} has been seen before`);
}

const SWEEP_PAUSE = 1000;

class MemoryNonceStore implements NonceStore {
  private readonly expiries = new Map<string, number>();
  private nextSweep = 0;
  private sizeAfterSweep = 0;

  constructor(private readonly capacity: number) {}

  add(key: string, lifetime: number): boolean {
    const { expiries, capacity } = this;
    const now = Date.now();
    if ((expiries.get(key) ?? 0) > now) return false;
    if (now >= this.nextSweep && expiries.size >= Math.min(capacity, 2 * this.sizeAfterSweep + 1000)) this.sweep(now);
    // Forgetting a fresh nonce to make room would let its request be replayed.
    if (expiries.size >= capacity)
      throw new CastileError(
        'NONCES_FULL',
        `the nonce store holds ${capacity} fresh nonces; give it a larger capacity`,
      );
    expiries.set(key, now + lifetime);
    return true;
  }

  weakness(): string | undefined {
    return cluster.isWorker && !hasRole('sole')
      ? 'each worker has its own nonces in memory, so a request can be replayed to another; give the option nonces a redisNonceStore'
      : undefined;
  }

  private sweep(now: number): void {
    for (const [key, expiry] of this.expiries) if (expiry <= now) this.expiries.delete(key);
    this.sizeAfterSweep = this.expiries.size;
    this.nextSweep = now + SWEEP_PAUSE;
  }
}

/** A store in this process. While it is full of fresh nonces, requests fail. */
export function memoryNonceStore(options: { readonly capacity?: number | undefined } = {}): NonceStore {
  checkOptions(options, { capacity: A_POSITIVE_NUMBER });
  return new MemoryNonceStore(options.capacity ?? 1_000_000);
}

/** All services share it, so that a request to one cannot be replayed to another. */
export const DEFAULT_NONCES = memoryNonceStore();
