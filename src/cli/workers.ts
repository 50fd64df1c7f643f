import cluster, { type Worker } from 'node:cluster';
import type { AddressInfo, Server, Socket } from 'node:net';
import { CastileError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { acceptBacklog } from './listen.js';
import { warn } from './terminal.js';
import { CONNECTION, PORT_VARIABLE, RETIRE, STOP } from './worker.js';

/** A worker that dies sooner than this is replaced after a pause, so that a fault at start cannot spin. */
const SETTLED_AFTER = 1000;
/** A signal to the whole process group reaches this process within this time too. */
const SIGNAL_SPREAD = 250;

interface WorkerState {
  phase: 'starting' | 'serving' | 'stopping';
  readonly exited: Promise<unknown>;
}

/**
 * Runs this same command in several processes, deals a listener's connections out to them, and replaces any that dies.
 * Node's cluster would do the dealing, but it drops the connections that it holds when the last worker stops.
 */
export class Workers {
  private readonly running = new Map<Worker, WorkerState>();
  private readonly waiting: Socket[] = [];
  private readonly port: number;
  private dealt = 0;
  private stopping = false;

  constructor(private readonly listener: Server) {
    this.port = (listener.address() as AddressInfo).port;
    listener.on('connection', (socket) => {
      this.waiting.push(socket.on('error', () => {}));
      this.deal();
    });
  }

  /** Returns what the workers announce, once all of them serve. The first goes alone, so that a mistake is reported once. */
  async start(count: number): Promise<string> {
    const announcement = await this.fork(false);
    await Promise.all(Array.from({ length: count - 1 }, () => this.fork(false)));
    return announcement;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await acceptBacklog(this.listener);
    this.listener.close();
    for (const [worker, state] of this.running) {
      if (state.phase === 'starting') worker.process.kill('SIGKILL');
      else this.retire(worker, state);
    }
    await Promise.all([...this.running.values()].map(({ exited }) => exited));
  }

  private deal(): void {
    const serving = [...this.running].filter(([worker, { phase }]) => phase === 'serving' && worker.isConnected());
    if (serving.length === 0) return;
    for (const socket of this.waiting.splice(0)) {
      serving[this.dealt++ % serving.length]?.[0].send(CONNECTION, socket, (error) => error && socket.destroy());
    }
  }

  private retire(worker: Worker, state: WorkerState): void {
    if (state.phase !== 'serving') return;
    state.phase = 'stopping';
    worker.send(STOP, () => {});
  }

  private fork(isReplacement: boolean): Promise<string> {
    const worker = cluster.fork({ [PORT_VARIABLE]: String(this.port) });
    const born = Date.now();
    const state: WorkerState = { phase: 'starting', exited: new Promise((resolve) => worker.once('exit', resolve)) };
    this.running.set(worker, state);
    // A broken channel to a dying worker is followed by its exit, which is handled.
    worker.on('error', () => {});
    return new Promise((resolve, reject) => {
      worker.on('message', (message: unknown) => {
        if (message === RETIRE) setTimeout(() => this.stopping || this.retire(worker, state), SIGNAL_SPREAD);
        if (!isObject(message) || typeof message['announcement'] !== 'string') return;
        state.phase = 'serving';
        this.deal();
        resolve(message['announcement']);
      });
      worker.once('exit', (code, signal) => {
        this.running.delete(worker);
        if (this.stopping) return;
        const hasServed = state.phase !== 'starting';
        if (!hasServed && !isReplacement) return reject(new CastileError('WORKER_FAILED', 'a worker could not start'));
        warn(`the worker ${worker.process.pid} ended with ${signal ?? `status ${code}`}; starting another`);
        const pause = hasServed && Date.now() - born > SETTLED_AFTER ? 0 : SETTLED_AFTER;
        setTimeout(() => this.stopping || this.fork(true), pause);
      });
    });
  }
}
