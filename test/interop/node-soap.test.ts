import { beforeAll, describe } from 'vitest';
import { startServer } from '../helpers/command.js';
import { describePeerClient, SPARSE_TREE } from './support/peer-client.js';
import { connectByPort, describePeerServer } from './support/peer-server.js';
import { interopPath, outputOf, serveCastile } from './support/peers.js';

describe('node-soap', () => {
  let castile: string;
  let peer: string;
  beforeAll(async () => {
    castile = await serveCastile();
    peer = (await startServer(process.execPath, [interopPath('peers/node-soap/server.mjs')])).base;
  });

  describePeerClient(
    (version) => outputOf(process.execPath, [interopPath('peers/node-soap/client.mjs'), castile, version]),
    ['Wrapped', 'Bare', 'Rpc'],
    { recursion: SPARSE_TREE },
  );

  describePeerServer((name, version) => connectByPort(peer, name, version), ['wrapped', 'bare', 'rpc']);
});
