import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CastileError, codeOf, messageOf } from '../../support/errors.js';

const LONGEST_BACKLOG_WAIT = 1000;

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  /** What the user calls a setting, such as `--port`, for the advice in an error. */
  readonly nameOf: (setting: 'host' | 'port') => string;
}

function listenFailure(cause: unknown, { host, port, nameOf }: ListenOptions): CastileError {
  const code = codeOf(cause);
  let problem = `cannot listen on ${host}:${port}: ${messageOf(cause)}`;
  if (code === 'EADDRINUSE')
    problem = `port ${port} on ${host} is already in use; choose another with ${nameOf('port')}`;
  if (code === 'EACCES') problem = `listening on port ${port} is not permitted; choose another with ${nameOf('port')}`;
  if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    problem = `${host} is no address of this machine; check ${nameOf('host')}`;
  return new CastileError('LISTEN_FAILED', problem, { cause });
}

/** Starts listening, and returns the port. */
export async function listen(server: Server, options: ListenOptions): Promise<number> {
  await once(server.listen(options.port, options.host), 'listening').catch((cause: unknown) =>
    Promise.reject(listenFailure(cause, options)),
  );
  return (server.address() as AddressInfo).port;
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
