/** The part of the budget that small requests get, however much the bodies that are still arriving hold. */
const SMALL_SHARE = 1 / 8;
/** A request within this part of the budget does not queue behind larger ones. */
const SMALL_REQUEST = 1 / 64;

/** Once half-read bodies hold this part of the budget, those that are moving get to finish before more join them. */
const CROWDED = 1 / 4;
/** A moving body then has room kept for its rest, but for no more than this many times what it has sent. */
const CREDIT = 8;

interface Waiter {
  readonly bytes: number;
  readonly resume: () => void;
}

/**
 * Bounds the bytes that all requests in flight hold together. Only bytes that have arrived are charged, so a stated
 * length reserves nothing.
 *
 * Half-read bodies cannot deadlock. One of known length grows only while all its rest would fit. Of the others, one at
 * a time may overdraw the budget, which is also how a request that is larger than the whole budget gets through.
 */
export class MemoryBudget {
  /** The bytes of bodies that are not yet whole. */
  private arriving = 0;
  /** The bytes of requests that are being answered. */
  private atWork = 0;
  /** The sum of the leases' claims. */
  private claimed = 0;
  private overdrawing: Lease | undefined;
  /** In the order in which they began to wait. */
  private readonly waiters = new Map<Lease, Waiter>();

  constructor(readonly size: number) {}

  get used(): number {
    return this.arriving + this.atWork;
  }

  take(lease: Lease, bytes: number): boolean {
    return !(this.waiters.size > 0 && this.queues(lease, bytes)) && this.grant(lease, bytes);
  }

  wait(lease: Lease, waiter: Waiter): void {
    this.waiters.set(lease, waiter);
    if (lease.claim === 0) return;
    this.setClaim(lease, 0);
    this.wake();
  }

  stopWaiting(lease: Lease): void {
    if (this.waiters.delete(lease)) this.wake();
  }

  settle(lease: Lease): void {
    this.setClaim(lease, 0);
    this.arriving -= lease.bytes;
    this.atWork += lease.bytes;
    if (this.overdrawing === lease) this.overdrawing = undefined;
  }

  free(lease: Lease): void {
    this.atWork -= lease.bytes;
    if (this.waiters.size === 0) return;
    this.waiters.delete(lease);
    this.wake();
  }

  private wake(): void {
    let isBlocked = false;
    for (const [waiting, { bytes, resume }] of this.waiters) {
      if (isBlocked && this.queues(waiting, bytes)) continue;
      if (this.grant(waiting, bytes)) {
        this.waiters.delete(waiting);
        queueMicrotask(resume);
      } else isBlocked = true;
    }
  }

  /** A body that has begun goes on whenever it can, as that is what frees its bytes. */
  private queues(lease: Lease, bytes: number): boolean {
    return lease.bytes === 0 && (lease.expected ?? bytes) > this.size * SMALL_REQUEST;
  }

  private grant(lease: Lease, bytes: number): boolean {
    if (!this.admits(lease, bytes)) return false;
    lease.bytes += bytes;
    this.arriving += bytes;
    this.setClaim(lease, Math.max(0, Math.min((lease.expected ?? 0) - lease.bytes, lease.bytes * CREDIT)));
    return true;
  }

  private setClaim(lease: Lease, claim: number): void {
    this.claimed += claim - lease.claim;
    lease.claim = claim;
  }

  private admits(lease: Lease, bytes: number): boolean {
    const { size, atWork, arriving } = this;
    const { expected } = lease;
    const mostArriving = size * (1 - SMALL_SHARE);
    if (expected !== undefined && expected <= mostArriving && lease.bytes + bytes <= expected) {
      if (bytes === expected) return atWork + Math.min(arriving, mostArriving) + bytes <= size;
      const kept = arriving - lease.bytes > size * CROWDED ? this.claimed - lease.claim : 0;
      return atWork + arriving + kept + expected - lease.bytes <= size;
    }
    if (atWork + arriving + bytes <= size) return true;
    if ((this.overdrawing ?? lease) !== lease) return false;
    // Requests at work will end, and make room.
    if (atWork > size * SMALL_SHARE && atWork + lease.bytes + bytes > size) return false;
    this.overdrawing = lease;
    return true;
  }
}

/** One request's share of a budget. Its reader charges the bytes that it keeps in memory, and no others. */
export class Lease {
  bytes = 0;
  /** The room that is kept for its rest. It has none while it waits. */
  claim = 0;
  hasWaited = false;
  private isSettled = false;
  private holders = 1;

  /** @param expected The bytes that it will charge in all, if they are known. */
  constructor(
    private readonly budget: MemoryBudget,
    public expected: number | undefined,
  ) {}

  /** Charges bytes if there is room. If not, the reader must pause and `wait`. */
  take(bytes: number): boolean {
    return bytes === 0 || this.holders <= 0 || this.budget.take(this, bytes);
  }

  /** Calls `resume` once the bytes have been charged, or never if the lease is released first. */
  wait(bytes: number, resume: () => void): void {
    this.hasWaited = true;
    this.budget.wait(this, { bytes, resume });
  }

  stopWaiting(): void {
    this.budget.stopWaiting(this);
  }

  /** Says that nothing more will be charged. */
  settle(): void {
    if (this.isSettled) return;
    this.isSettled = true;
    this.budget.settle(this);
  }

  /** Keeps the bytes charged until one more `release`. */
  retain(): void {
    if (this.holders > 0) this.holders++;
  }

  release(): void {
    if (--this.holders !== 0) return;
    this.settle();
    this.budget.free(this);
  }
}
