import { fileURLToPath } from 'node:url';
import { CastileError, getService } from 'castile';
import { describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';

const file = writeFiles({
  'Grid.ts': `
    export interface Sheet { name: string; cells: number[][]; tags: (string | null)[] }
    /**
     * @service
     * @binding.soap
     * @binding.jsonrpc
     * @binding.rest
     */
    export class Grid {
      async *sheets(count: number): AsyncGenerator<Sheet> {
        for (let index = 0; index < count; index++) yield { name: 's' + index, cells: [[index], [], [1, 2]], tags: ['a', null] };
      }
    }`,
})('Grid.ts');
const { base } = await serve(file);

async function all(rows: AsyncIterable<unknown>) {
  const got = [];
  for await (const row of rows) got.push(row);
  return got;
}

it.each(['local', 'binding.soap', 'binding.jsonrpc', 'binding.rest'])(
  'streams the rows of a class by %s',
  async (binding) => {
    const grid = await (binding === 'local'
      ? getService(file)
      : getService(file, binding, { location: `${base}/Grid` }));
    const sheets = await grid.sheets(2);
    expect(sheets).toHaveLength(2);
    expect(await all(grid.$stream('sheets', 'sheetsReturn', 2))).toEqual(sheets);
    for (const key of ['cells', 'tags'])
      expect(await all(grid.$stream('sheets', `sheetsReturn/${key}`, 2))).toEqual(
        sheets.flatMap((sheet) => sheet[key]),
      );
    expect(await all(grid.$stream('sheets', 'sheetsReturn', 0))).toEqual([]);
  },
);

describe('from a service that streams', async () => {
  globalThis.reportRuns = {};
  const reports = fileURLToPath(new URL('../bindings/soap/streams/Reports.ts', import.meta.url));
  const remote = await getService(`${(await serve(reports)).base}/Reports?wsdl`);
  const proxies = Object.entries({ remote, local: await getService(reports) });

  it.each(proxies)('a %s loop holds the service back, and stops it when left', async (run, proxy) => {
    for await (const { id } of proxy.$stream('rows', 'rowsReturn', run, 1e9, '')) if (id === 1000) break;
    await vi.waitFor(() => expect(globalThis.reportRuns[run].hasEnded).toBe(true), { timeout: 10_000 });
    expect(globalThis.reportRuns[run].made).toBeLessThan(200_000);
  });

  it.each(proxies)('a late failure ends a %s loop with an error', async (run, proxy) => {
    const rows = proxy.$stream('rows', 'rowsReturn', run, 5000, 'fault');
    expect((await rows.next()).value.id).toBe(0);
    await expect(all(rows)).rejects.toThrow(CastileError);
  });
});
