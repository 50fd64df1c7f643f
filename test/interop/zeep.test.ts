import { beforeAll } from 'vitest';
import { describePeerClient } from './support/peer-client.js';
import { describePeer, interopPath, outputOf, serveCastile } from './support/peers.js';

const PYTHON = '/usr/bin/python3';

describePeer('zeep', 'python3-zeep', [[PYTHON, '-c', 'import zeep']], () => {
  let castile: string;
  beforeAll(async () => {
    castile = await serveCastile();
  });

  describePeerClient(
    (version) => outputOf(PYTHON, [interopPath('peers/zeep/client.py'), castile, version]),
    ['Wrapped', 'Bare', 'Multipart', 'Rpc'],
    {
      // zeep reads nil, absent and empty all as None.
      'nil received': [{ name: 'nil' }, { name: 'absent' }, { name: 'empty' }],
    },
  );
});
