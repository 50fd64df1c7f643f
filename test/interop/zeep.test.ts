import { beforeAll, expect, it } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { SPLIT_CONTRACT } from '../wsdl/split-contract.js';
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

  it.each(['', '@mtom'])('reads streamed rows with Blobs, and fails where they break off %s', async (tag) => {
    const source = `/** @service @binding.soap ${tag} */
      export class Pages {
        async *copies(page: Blob, fails: boolean): AsyncIterable<{ id: bigint; page: Blob }> {
          for (let id = 0n; id < 3000n; id++) yield { id, page };
          if (fails) throw new Error('the database has gone');
        }
      }`;
    const { base } = await startCastile(['serve', writeFiles({ 'Pages.ts': source })('Pages.ts')]);
    const script = [
      'import sys, zeep',
      'service = zeep.Client(sys.argv[1]).service',
      'print([(row.id, row.page) for row in service.copies(bytes(range(1, 9)), False)] == [(n, bytes(range(1, 9))) for n in range(3000)])',
      'try: service.copies(b"a", True)',
      'except Exception as error: print(type(error).__name__)',
    ].join('\n');
    expect(await outputOf(PYTHON, ['-c', script, `${base}/Pages?wsdl`])).toBe('True\nChunkedEncodingError\n');
  });

  it('calls a service by its single WSDL, saved as a file', async () => {
    const contract = writeFiles(SPLIT_CONTRACT)('service.wsdl');
    const { base } = await serve({ contract, implementation: { price: (item) => `${item.sku} ${item.size.cm}` } });
    const file = writeFiles({ 'one.wsdl': await (await fetch(`${base}/Prices?singleWsdl`)).text() })('one.wsdl');
    const script = "import sys, zeep; print(zeep.Client(sys.argv[1]).service.price({'sku': 'A', 'size': {'cm': 3}}))";
    expect((await outputOf(PYTHON, ['-c', script, file])).trim()).toBe('A 3');
  });

  it('sends a record and reads a Map, as lists of entries', async () => {
    const source = `/** @service @binding.soap */
      export class Stock { twice(counts: Record<string, bigint>): Map<string, bigint> { return new Map([['tea', counts.tea * 2n]]); } }`;
    const { base } = await startCastile(['serve', writeFiles({ 'Stock.ts': source })('Stock.ts')]);
    const call = "zeep.Client(sys.argv[1]).service.twice({'entry': [{'key': 'tea', 'value': 2**53 + 1}]})";
    const script = `import sys, zeep; print([(entry.key, entry.value) for entry in ${call}])`;
    expect((await outputOf(PYTHON, ['-c', script, `${base}/Stock?wsdl`])).trim()).toBe("[('tea', 18014398509481986)]");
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
