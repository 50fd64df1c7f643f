import cluster, { type Worker } from 'node:cluster';
import { CastileError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { warn } from './terminal.js';

const PORT_VARIABLE = 'CASTILE_WORKER_PORT';
const STOP = 'castile:stop';
/** A worker that dies sooner than this is replaced after a pause, so that a fault at start cannot spin. */
const SETTLED_AFTER = 1000;
const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** The port that this process shares with the other workers; undefined where it is no worker of ours. */
export function workerPort(): number | undefined {
  const port = cluster.isWorker ? process.env[PORT_VARIABLE] : undefined;
  return port === undefined ? undefined : Number(port);
}

/** Tells the primary process that this worker serves, and what it would have printed. */
export function reportReady(announcement: string): void {
  process.send?.({ announcement });
}

/** Calls `stop` once, on SIGTERM or SIGINT or when the primary process asks, and then exits. A second signal does not wait. */
export function stopOnSignal(stop: () => Promise<unknown>): void {
  let stopping = false;
  const begin = (): void => {
    // Ctrl-C reaches a worker twice: from the terminal and from the primary process.
    if (stopping && workerPort() === undefined) process.exit(1);
    if (stopping) return;
    stopping = true;
    stop().then(
      () => process.exit(0),
      () => process.exit(1),
    );
  };
  for (const signal of SIGNALS) process.on(signal, begin);
  if (workerPort() !== undefined) process.on('message', (message) => message === STOP && begin());
}

/** Runs this same command in several processes on one port, and replaces any that dies. */
export class Workers {
  private readonly running = new Map<Worker, { ready: boolean; readonly exited: Promise<unknown> }>();
  private stopping = false;

  constructor(private readonly port: number) {}

  /** Returns what the workers announce, once all of them serve. The first goes alone, so that a mistake is reported once. */
  async start(count: number): Promise<string> {
    const announcement = await this.fork(false);
    await Promise.all(Array.from({ length: count - 1 }, () => this.fork(false)));
    return announcement;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    for (const [worker, { ready }] of this.running) {
      if (ready && worker.isConnected()) worker.send(STOP, () => {});
      else worker.process.kill('SIGKILL');
    }
    await Promise.all([...this.running.values()].map(({ exited }) => exited));
  }

  private fork(isReplacement: boolean): Promise<string> {
    const worker = cluster.fork({ [PORT_VARIABLE]: String(this.port) });
    const born = Date.now();
    const state = { ready: false, exited: new Promise((resolve) => worker.once('exit', resolve)) };
    this.running.set(worker, state);
    // A broken channel to a dying worker is followed by its exit, which is handled.
    worker.on('error', () => {});
    return new Promise((resolve, reject) => {
      worker.on('message', (message: unknown) => {
        if (!isObject(message) || typeof message['announcement'] !== 'string') return;
        state.ready = true;
        resolve(message['announcement']);
      });
      worker.once('exit', (code, signal) => {
        this.running.delete(worker);
        if (this.stopping) return;
        if (!state.ready && !isReplacement)
          return reject(new CastileError('WORKER_FAILED', 'a worker could not start'));
        warn(`the worker ${worker.process.pid} ended with ${signal ?? `status ${code}`}; starting another`);
        const pause = state.ready && Date.now() - born > SETTLED_AFTER ? 0 : SETTLED_AFTER;
        setTimeout(() => this.stopping || this.fork(true), pause);
      });
    });
  }
}
