import { beforeAll, expect, it } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { describePeerClient } from './support/peer-client.js';
import { describePeer, interopPath, outputOf, serveCastile } from './support/peers.js';

const PYTHON = '/usr/bin/python3';

describePeer('zeep', 'python3-zeep', [[PYTHON, '-c', 'import zeep']], () => {
  let castile: string;
  beforeAll(async () => {
    castile = await serveCastile();
  });

  it('reads the exact bytes of an MTOM reply', async () => {
    const source = `/**
      * @service
      * @binding.soap
      * @mtom
      */
      export class Scans { flip(image: Uint8Array): Uint8Array { return image.toReversed(); } }`;
    const { base } = await startCastile(['serve', writeFiles({ 'Scans.ts': source })('Scans.ts')]);
    const script = 'import sys, zeep; print(zeep.Client(sys.argv[1]).service.flip(bytes(range(256))).hex())';
    const expected = Buffer.from(Array.from({ length: 256 }, (_, index) => 255 - index));
    expect((await outputOf(PYTHON, ['-c', script, `${base}/Scans?wsdl`])).trim()).toBe(expected.toString('hex'));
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
