// Deadlines for the times at which a connection waits for its caller.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { LONGEST_TIMER } from '../transport/deadline.js';
import { isWhole } from '../transport/stream.js';
import type { Lease } from './memory-budget.js';
import type { RouterResponse } from './messages.js';

/** During a stop, a caller must move `LEAST_PROGRESS` bytes in each span of this many milliseconds. */
const STOP_PATIENCE = 2000;
const LEAST_PROGRESS = 4096;
/** The system takes a response of this size at once, whether or not the caller reads it. */
export const SMALL_BODY = 16_384;

/** Bytes on their way from or to a caller. */
export interface Transfer {
  /** The bytes so far. Undefined while the delay is not the caller's. */
  progress(): number | undefined;
  giveUp(): void;
}

export const hasUnreadBody = ({ complete, headers }: IncomingMessage): boolean =>
  !complete && (Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined);

/** The bytes that the system has taken. `bytesWritten` alone counts those that still wait, too. */
function bytesSent(socket: Socket & { _handle?: { bytesWritten?: number; writeQueueSize?: number } | null }): number {
  const { bytesWritten, writeQueueSize = 0 } = socket._handle ?? {};
  return bytesWritten === undefined ? socket.bytesWritten - socket.writableLength : bytesWritten - writeQueueSize;
}

export class Deadlines {
  /** Each with its progress at the last check. */
  private readonly transfers = new Map<Transfer, number | undefined>();
  private stopsAt: number | undefined;
  private checks: NodeJS.Timeout | undefined;
  private readonly patience: number;

  constructor(maxReceiveTime: number) {
    this.patience = Math.min(maxReceiveTime, LONGEST_TIMER);
  }

  add(transfer: Transfer): void {
    this.transfers.set(transfer, this.stopsAt === undefined ? undefined : transfer.progress());
    if (this.stopsAt !== undefined) this.checks ??= setInterval(() => this.check(), STOP_PATIENCE).unref();
  }

  delete(transfer: Transfer): void {
    this.transfers.delete(transfer);
  }

  /** From now on, a transfer that stalls or crawls is given up, and after `maxReceiveTime` any that waits for its caller. */
  beginStop(): void {
    this.stopsAt ??= performance.now() + this.patience;
    for (const transfer of this.transfers.keys()) this.add(transfer);
  }

  /**
   * Ends the connection if the caller does not finish a body that was left unread, or stops reading the response.
   * Returns false, and leaves `lease` alone, where the exchange is so small that nothing has to be watched.
   * @param lease Is released once the response has been sent, or never will be.
   */
  watch(outgoing: ServerResponse, { body = '' }: Pick<RouterResponse, 'body'>, lease?: Lease): boolean {
    const incoming = outgoing.req;
    const socket = incoming?.socket;
    if (!(socket instanceof Socket) || socket.destroyed) return false;
    if (hasUnreadBody(incoming)) this.watchRest(incoming, socket);
    if (isWhole(body) && body.length <= SMALL_BODY && !(socket.writableLength > 0)) return false;
    this.watchResponse(outgoing, socket, lease);
    return true;
  }

  private watchRest(incoming: IncomingMessage, socket: Socket): void {
    const giveUp = (): void => {
      end();
      if (!incoming.complete) socket.destroy();
    };
    const transfer = { progress: () => socket.bytesRead, giveUp };
    const timer = setTimeout(giveUp, this.patience).unref();
    const end = (): void => {
      clearTimeout(timer);
      this.delete(transfer);
      socket.off('close', end);
    };
    incoming.once('end', end);
    socket.once('close', end);
    this.add(transfer);
  }

  private watchResponse(outgoing: ServerResponse, socket: Socket, lease: Lease | undefined): void {
    const progress = (): number | undefined =>
      socket.writableLength > 0 || (outgoing.socket && outgoing.writableLength > 0) ? bytesSent(socket) : undefined;
    const transfer = { progress, giveUp: () => void socket.destroy() };
    const steps = 4;
    let last: number | undefined;
    let idleSteps = 0;
    const timer = setInterval(() => {
      const sent = progress();
      idleSteps = sent !== undefined && sent === last ? idleSteps + 1 : 0;
      last = sent;
      if (idleSteps >= steps) transfer.giveUp();
      // A response that is queued behind another never hears that its connection has closed.
      if (socket.destroyed || outgoing.writableFinished) end();
    }, this.patience / steps).unref();
    const end = (): void => {
      clearInterval(timer);
      if (this.transfers.delete(transfer)) lease?.release();
    };
    outgoing.once('close', end);
    this.add(transfer);
  }

  private check(): void {
    const isOver = performance.now() >= (this.stopsAt ?? Infinity);
    for (const [transfer, before] of this.transfers) {
      const now = transfer.progress();
      this.transfers.set(transfer, now);
      if (now !== undefined && (isOver || (before !== undefined && now - before < LEAST_PROGRESS))) transfer.giveUp();
    }
    if (this.transfers.size > 0) return;
    clearInterval(this.checks);
    this.checks = undefined;
  }
}
