import cluster from 'node:cluster';
import { Socket } from 'node:net';
import type { NodeServer } from '../hosts/node/server.js';
import { observeFiles } from '../support/file-use.js';
import { SIGNALS } from './signals.js';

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

/** What a worker's load depends on. */
export interface Use {
  readonly kind: 'file' | 'folder';
  readonly path: string;
}

/** Tells the primary process of each file before it is read, so that it also knows those of a load that fails or hangs. */
export async function reportFileUses(): Promise<void> {
  const { followImports } = await import('../annotations/imports.js');
  const followed = new Set<string>();
  const report = (uses: Use[]): void =>
    void (uses.length > 0 && process.send?.({ uses }, undefined, undefined, () => {}));
  observeFiles({
    file: (path) => report([{ kind: 'file', path }]),
    folder: (path) => report([{ kind: 'folder', path }]),
    source(entry) {
      const uses: Use[] = [];
      followImports(entry, (path) => {
        if (followed.has(path)) return false;
        followed.add(path);
        uses.push({ kind: 'file', path });
        return true;
      });
      report(uses);
    },
  });
}

/** Serves the connections that the primary process hands over, until it says stop. That process prints the announcement. */
export function serveAsWorker(server: NodeServer, announcement: string): void {
  // What a call reads is data, and no reason to reload.
  observeFiles(undefined);
  // Node starts to watch for idle and slow connections on this event.
  server.http.emit('listening');
  const open = new Set<Promise<unknown>>();
  process.on('message', (message, socket) => {
    if (message === CONNECTION && socket instanceof Socket) {
      const closed = new Promise((resolve) => socket.once('close', resolve));
      open.add(closed);
      closed.then(() => open.delete(closed));
      server.http.emit('connection', Object.assign(socket, { allowHalfOpen: true }));
    } else if (message === STOP) {
      server.finishCalls(Promise.all(open)).then(
        () => process.exit(0),
        () => process.exit(1),
      );
    }
  });
  for (const signal of SIGNALS) process.on(signal, () => process.send?.(RETIRE, undefined, undefined, () => {}));
  process.send?.({ announcement }, undefined, undefined, () => {});
}
