import { getService } from 'castile';
import { expect, it } from 'vitest';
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
