import { once } from 'node:events';
import { type AddressInfo, createServer, Server } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Lifecycle } from '../fastify/answer.js';
import { CastileError, codeOf, messageOf } from '../support/errors.js';

/** How long an idle connection may still bring a request that its client had already decided to send. */
const IDLE_GRACE = 500;
const LONGEST_BACKLOG_WAIT = 1000;
export const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

function listenFailure(cause: unknown, host: string, port: number): CastileError {
  const code = codeOf(cause);
  let problem = `cannot listen on ${host}:${port}: ${messageOf(cause)}`;
  if (code === 'EADDRINUSE') problem = `port ${port} on ${host} is already in use; choose another with --port`;
  if (code === 'EACCES') problem = `listening on port ${port} is not permitted; choose another with --port`;
  if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    problem = `${host} is no address of this machine; check --host`;
  return new CastileError('LISTEN_FAILED', problem, { cause });
}

/** A listener that reads nothing, so that its connections can go to other processes. */
export async function listenForWorkers(host: string, port: number): Promise<Server> {
  const listener = createServer({ pauseOnConnect: true, noDelay: true }).listen(port, host);
  await once(listener, 'listening').catch((cause: unknown) => Promise.reject(listenFailure(cause, host, port)));
  return listener;
}

/** Starts listening, and returns the port. */
export async function listen(app: FastifyInstance, host: string, port: number): Promise<number> {
  await app.ready();
  await app.listen({ host, port }).catch((cause: unknown) => Promise.reject(listenFailure(cause, host, port)));
  return (app.server.address() as AddressInfo).port;
}

/** The origin at which a server is reached from this machine. */
export function localOrigin(host: string, port: number): string {
  const reachable = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`;
}

/** Closing a listener resets the connections that still wait in its backlog, and Node accepts one each turn. */
export async function acceptBacklog(server: Server): Promise<void> {
  const deadline = Date.now() + LONGEST_BACKLOG_WAIT;
  let quietTurns = 0;
  server.on('connection', () => {
    quietTurns = 0;
  });
  while (quietTurns++ < 2 && Date.now() < deadline) await nextTurn();
}

/**
 * Ends each open connection after its next response, and waits for one-way calls.
 * @param closed Settles when the last connection has closed.
 */
export async function finishCalls(app: FastifyInstance, lifecycle: Lifecycle, closed: Promise<unknown>): Promise<void> {
  lifecycle.stopping = true;
  await Promise.race([closed, sleep(IDLE_GRACE)]);
  const sweep = setInterval(() => app.server.closeIdleConnections(), 50);
  await closed;
  clearInterval(sweep);
  await app.close();
}

/** Stops a server that listens, without losing a call. */
export async function drain(app: FastifyInstance, lifecycle: Lifecycle): Promise<void> {
  await acceptBacklog(app.server);
  // HTTP's own close would also cut idle connections at once, although a request may be on its way over one.
  await finishCalls(app, lifecycle, new Promise((resolve) => Server.prototype.close.call(app.server, resolve)));
}

/** Calls `stop` on SIGTERM or SIGINT, and then exits. A second signal does not wait. */
export function stopOnSignal(stop: () => Promise<unknown>): void {
  let stopping = false;
  const begin = (): void => {
    if (stopping) process.exit(1);
    stopping = true;
    stop().then(
      () => process.exit(0),
      () => process.exit(1),
    );
  };
  for (const signal of SIGNALS) process.on(signal, begin);
}
