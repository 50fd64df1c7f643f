import { once } from 'node:events';
import { type AddressInfo, createServer, Server } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Lifecycle } from '../fastify/routes.js';
import { CastileError, codeOf, messageOf } from '../support/errors.js';

/** How long an idle connection may still bring a request that its client had already decided to send. */
const IDLE_GRACE = 500;
const LONGEST_BACKLOG_WAIT = 1000;

function listenFailure(cause: unknown, host: string, port: number): CastileError {
  const code = codeOf(cause);
  let problem = `cannot listen on ${host}:${port}: ${messageOf(cause)}`;
  if (code === 'EADDRINUSE') problem = `port ${port} on ${host} is already in use; choose another with --port`;
  if (code === 'EACCES') problem = `listening on port ${port} is not permitted; choose another with --port`;
  if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    problem = `${host} is no address of this machine; check --host`;
  return new CastileError('LISTEN_FAILED', problem, { cause });
}

/** Checks that a port can be had, and turns 0 into a real one. */
export async function availablePort(host: string, port: number): Promise<number> {
  const probe = createServer().listen(port, host);
  await once(probe, 'listening').catch((cause: unknown) => Promise.reject(listenFailure(cause, host, port)));
  const found = (probe.address() as AddressInfo).port;
  await once(probe.close(), 'close');
  return found;
}

/** Starts listening, and returns the origin at which the server is reached from this machine. */
export async function listen(app: FastifyInstance, host: string, port: number): Promise<string> {
  await app.ready();
  await app.listen({ host, port }).catch((cause: unknown) => Promise.reject(listenFailure(cause, host, port)));
  const reachable = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${(app.server.address() as AddressInfo).port}`;
}

/** Closing a listener resets the connections that still wait in its backlog, and Node accepts one each turn. */
async function acceptBacklog(server: Server): Promise<void> {
  const deadline = Date.now() + LONGEST_BACKLOG_WAIT;
  let quietTurns = 0;
  server.on('connection', () => {
    quietTurns = 0;
  });
  while (quietTurns++ < 2 && Date.now() < deadline) await nextTurn();
}

/** Stops without losing a call: nothing new is accepted, and each open connection ends after its next response. */
export async function drain(app: FastifyInstance, lifecycle: Lifecycle): Promise<void> {
  const { server } = app;
  await acceptBacklog(server);
  // HTTP's own close would also cut idle connections at once, although a request may be on its way over one.
  const closed = new Promise((resolve) => Server.prototype.close.call(server, resolve));
  lifecycle.stopping = true;
  await Promise.race([closed, sleep(IDLE_GRACE)]);
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  await closed;
  clearInterval(sweep);
  await app.close();
}
