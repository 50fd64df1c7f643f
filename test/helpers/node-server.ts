import 'castile';
import { afterAll } from 'vitest';
import { NodeServer } from '../../src/hosts/node/server.js';
import { createRouter } from '../../src/hosts/router.js';
import { deploy } from '../../src/server/deployment.js';
import { directPeer } from '../../src/server/node-messages.js';

const servers = [];
afterAll(() =>
  Promise.all(
    servers.map((server) => {
      server.http.closeAllConnections();
      return server.drain(0);
    }),
  ),
);

/** Serves on the host that `castile serve` uses, until the test file ends. */
export async function serveOnNode(services, options = {}, host = '127.0.0.1') {
  const logs = [];
  const log = { error: (fields, msg) => logs.push({ ...fields, msg }) };
  const deployment = await deploy([services].flat(), options);
  const router = await createRouter(deployment, { batches: true, health: options.health });
  const server = new NodeServer(router, deployment.domain, {
    createLog: () => log,
    logsCalls: false,
    peerOf: directPeer,
  });
  servers.push(server);
  const port = await server.listen({ host, port: 0, nameOf: String });
  return { deployment, router, server, logs, port, base: `http://127.0.0.1:${port}` };
}
