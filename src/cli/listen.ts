import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { CastileError, codeOf, messageOf } from '../support/errors.js';

function describeFailure(error: unknown, host: string, port: number): string {
  const code = codeOf(error);
  if (code === 'EADDRINUSE') return `port ${port} on ${host} is already in use; choose another with --port`;
  if (code === 'EACCES') return `listening on port ${port} is not permitted; choose another with --port`;
  if (code === 'EADDRNOTAVAIL' || code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return `${host} is no address of this machine; check --host`;
  return `cannot listen on ${host}:${port}: ${messageOf(error)}`;
}

/** Starts listening, and returns the origin at which the server is reached from this machine. */
export async function listen(app: FastifyInstance, host: string, port: number): Promise<string> {
  await app.ready();
  try {
    await app.listen({ host, port });
  } catch (cause) {
    throw new CastileError('LISTEN_FAILED', describeFailure(cause, host, port), { cause });
  }
  const reachable = host === '0.0.0.0' ? '127.0.0.1' : host === '::' ? '::1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${(app.server.address() as AddressInfo).port}`;
}

/** On SIGTERM or SIGINT, lets the calls in flight finish and then exits. A second signal does not wait. */
export function closeOnSignal(app: FastifyInstance): void {
  let closing = false;
  const close = (): void => {
    if (closing) process.exit(1);
    closing = true;
    // A connection that was busy when closing began would otherwise be kept alive after its reply.
    setInterval(() => app.server.closeIdleConnections(), 50).unref();
    app.close().then(
      () => process.exit(0),
      () => process.exit(1),
    );
  };
  process.on('SIGTERM', close).on('SIGINT', close);
}
