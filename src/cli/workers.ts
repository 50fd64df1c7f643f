import cluster, { type Worker } from 'node:cluster';
import type { AddressInfo, Server, Socket } from 'node:net';
import { acceptBacklog } from '../hosts/node/listen.js';
import { CastileError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { ROLE_VARIABLE, type WorkerRole } from '../support/worker-role.js';
import { warn } from './terminal.js';
import { CONNECTION, PORT_VARIABLE, RETIRE, STOP, type Use } from './worker.js';

/** A worker that dies sooner than this is replaced after a pause, so that a fault at start cannot spin. */
const SETTLED_AFTER = 1000;
/** A signal to the whole process group reaches this process within this time too. */
const SIGNAL_SPREAD = 250;

/** The workers that were started together, and those that replace them when they die. */
export interface Generation {
  /** Hears of the files that its workers load. */
  readonly onUse: ((use: Use) => void) | undefined;
}

interface WorkerState {
  phase: 'starting' | 'serving' | 'stopping';
  readonly generation: Generation;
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
  private current: Generation | undefined;
  private next: Generation | undefined;
  private dealt = 0;
  private stopping = false;

  /** @param count Undefined where `--workers` was not given, and `--watch` runs a single worker. */
  constructor(
    private readonly listener: Server,
    private readonly count: number | undefined,
  ) {
    this.port = (listener.address() as AddressInfo).port;
    listener.on('connection', (socket) => {
      this.waiting.push(socket.on('error', () => {}));
      this.deal();
    });
  }

  /**
   * Starts a generation, which takes over from the last once all its workers serve, and returns what they announce.
   * The first goes alone, so that a mistake is reported once.
   */
  async start(onUse?: Generation['onUse']): Promise<string> {
    const generation = { onUse };
    this.abandonStart();
    this.next = generation;
    try {
      const announcement = await this.fork(generation, this.count === undefined ? 'sole' : 'first');
      await Promise.all(Array.from({ length: (this.count ?? 1) - 1 }, () => this.fork(generation, 'further')));
      if (this.next !== generation) throw abandoned();
      const last = this.current;
      [this.current, this.next] = [generation, undefined];
      this.dismiss(last);
      this.deal();
      return announcement;
    } catch (error) {
      if (this.next === generation) this.abandonStart();
      throw error;
    }
  }

  /** Gives up the generation that is starting, if any. */
  abandonStart(): void {
    this.dismiss(this.next);
    this.next = undefined;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    await acceptBacklog(this.listener);
    this.listener.close();
    this.dismiss(this.next);
    this.dismiss(this.current);
    await Promise.all([...this.running.values()].map(({ exited }) => exited));
  }

  private deal(): void {
    const serving = [...this.running].filter(
      ([worker, { phase, generation }]) => phase === 'serving' && generation === this.current && worker.isConnected(),
    );
    if (serving.length === 0) return;
    for (const socket of this.waiting.splice(0)) {
      serving[this.dealt++ % serving.length]?.[0].send(CONNECTION, socket, (error) => error && socket.destroy());
    }
  }

  private dismiss(generation: Generation | undefined): void {
    for (const [worker, state] of this.running) {
      if (state.generation !== generation) continue;
      if (state.phase === 'starting') worker.process.kill('SIGKILL');
      else this.retire(worker, state);
    }
  }

  private retire(worker: Worker, state: WorkerState): void {
    if (state.phase !== 'serving') return;
    state.phase = 'stopping';
    worker.send(STOP, () => {});
  }

  private isWanted(generation: Generation): boolean {
    return !this.stopping && (generation === this.current || generation === this.next);
  }

  private replace(generation: Generation, pause: number): void {
    const role = this.count === undefined ? 'sole' : 'further';
    // With `--watch`, a replacement that fails is not tried again until a file changes.
    const again = (): void => (generation.onUse ? undefined : this.replace(generation, SETTLED_AFTER));
    setTimeout(
      () => this.isWanted(generation) && this.fork(generation, role, { isReplacement: true }).catch(again),
      pause,
    );
  }

  private fork(generation: Generation, role: WorkerRole, { isReplacement = false } = {}): Promise<string> {
    if (!this.isWanted(generation)) return Promise.reject(abandoned());
    const worker = cluster.fork({ [PORT_VARIABLE]: String(this.port), [ROLE_VARIABLE]: role });
    const born = Date.now();
    const exited = new Promise((resolve) => worker.once('exit', resolve));
    const state: WorkerState = { phase: 'starting', generation, exited };
    this.running.set(worker, state);
    // A broken channel to a dying worker is followed by its exit, which is handled.
    worker.on('error', () => {});
    return new Promise((resolve, reject) => {
      worker.on('message', (message: unknown) => {
        if (message === RETIRE) setTimeout(() => this.stopping || this.retire(worker, state), SIGNAL_SPREAD);
        if (!isObject(message)) return;
        if (Array.isArray(message['uses'])) for (const use of message['uses']) generation.onUse?.(use);
        if (typeof message['announcement'] !== 'string') return;
        state.phase = 'serving';
        this.deal();
        resolve(message['announcement']);
      });
      worker.once('exit', (code, signal) => {
        this.running.delete(worker);
        if (this.stopping) return;
        if (!this.isWanted(generation)) return reject(abandoned());
        const hasServed = state.phase !== 'starting';
        const ending = `the worker ${worker.process.pid} ended with ${signal ?? `status ${code}`}`;
        if (hasServed) {
          warn(`${ending}; starting another`);
          return this.replace(generation, Date.now() - born > SETTLED_AFTER ? 0 : SETTLED_AFTER);
        }
        if (isReplacement) warn(`${ending}; starting another${generation.onUse ? ' after the next change' : ''}`);
        reject(new CastileError('WORKER_FAILED', 'a worker could not start'));
      });
    });
  }
}

function abandoned(): CastileError {
  return new CastileError('ABORTED', 'this start was given up');
}
