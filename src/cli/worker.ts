import cluster from 'node:cluster';
import { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import type { Lifecycle } from '../fastify/answer.js';
import { finishCalls, SIGNALS } from './listen.js';

export const PORT_VARIABLE = 'CASTILE_WORKER_PORT';
/** From the primary process. No connection follows `STOP`. */
export const CONNECTION = 'castile:connection';
export const STOP = 'castile:stop';
/** To the primary process: this worker was signalled, and would like a `STOP`. */
export const RETIRE = 'castile:retire';

/** The port on which the primary process listens for this one; undefined where this is no worker of ours. */
export function workerPort(): number | undefined {
  const port = cluster.isWorker ? process.env[PORT_VARIABLE] : undefined;
  return port === undefined ? undefined : Number(port);
}

export const isFirstWorker = (): boolean => cluster.worker?.id === 1;

/** Serves the connections that the primary process hands over, until it says stop. That process prints the announcement. */
export async function serveAsWorker(app: FastifyInstance, lifecycle: Lifecycle, announcement: string): Promise<void> {
  await app.ready();
  // Node starts to watch for idle and slow connections on this event.
  app.server.emit('listening');
  const open = new Set<Promise<unknown>>();
  process.on('message', (message, socket) => {
    if (message === CONNECTION && socket instanceof Socket) {
      const closed = new Promise((resolve) => socket.once('close', resolve));
      open.add(closed);
      closed.then(() => open.delete(closed));
      app.server.emit('connection', Object.assign(socket, { allowHalfOpen: true }));
    } else if (message === STOP) {
      finishCalls(app, lifecycle, Promise.all(open)).then(
        () => process.exit(0),
        () => process.exit(1),
      );
    }
  });
  for (const signal of SIGNALS) process.on(signal, () => process.send?.(RETIRE));
  process.send?.({ announcement });
}
