// @module-tag process
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

const check = (folder: string) => run(process.execPath, [join(ROOT, 'scripts/check-layers.mjs'), folder]);

it('passes the source of the package', async () => {
  expect(await check(join(ROOT, 'src'))).toMatchObject({ code: 0, stdout: expect.stringContaining('follow') });
});

it('passes imports that point down, or stay in their folder', async () => {
  const pathOf = writeFiles({ 'data/read/a.ts': "import { b } from '../b.js';\nimport { c } from '../../xml/c.js';" });
  expect((await check(pathOf())).code).toBe(0);
});

it.each([
  ['upwards', 'xml/a.ts', "import { b } from '../schema/b.js';", 'xml may not use schema'],
  ['upwards, for a type', 'xml/a.ts', "import type { B } from '../data/b.js';", 'xml may not use data'],
  ['upwards, as an export', 'data/read/a.ts', "export * from '../../components/b.js';", 'data may not use components'],
  ['upwards, when needed', 'xml/a.ts', "await import('../cli/b.js');", 'xml may not use cli'],
  ['upwards, for its effect', 'xml/a.ts', "import '../cli/b.js';", 'xml may not use cli'],
  ['of the entry point', 'components/a.ts', "import { b } from '../index.js';", 'components may not use index.ts'],
  ['sideways', 'wsdl/a.ts', "import { b } from '../annotations/b.js';", 'wsdl may not use annotations'],
  ['of one reader of the Contract by another', 'bindings/a.ts', "import '../wsdl/b.js';", 'bindings may not use wsdl'],
  ['upwards, in a template', 'xml/a.ts', 'await import(`../cli/b.js`);', 'xml may not use cli'],
  ['upwards, by require', 'support/a.cts', "require('../cli/b.js');", 'support may not use cli'],
  ['whose target is hidden', 'xml/a.ts', 'const load = (name) => import(name);', 'import(name)'],
  ['whose target is computed', 'xml/a.ts', "await import('./' + name);", 'whose target'],
  ['of the network by the schema', 'schema/a.ts', "import '../transport/b.js';", 'schema may not use transport'],
  ['of the command by the entry point', 'index.ts', "import './cli/b.js';", 'index.ts may not use cli'],
  ['of one binding by another', 'bindings/rest/a.ts', "import '../soap/b.js';", 'the binding rest may not use soap'],
  ['in a folder that has no layer', 'misc/a.ts', "import '../xml/b.js';", 'misc/a.ts is in no layer'],
])('fails on an import %s', async (_kind, file, text, problem) => {
  const { code, stdout } = await check(writeFiles({ [file]: text })());
  expect(stdout).toContain(problem);
  expect(stdout).toContain(file);
  expect(code).toBe(1);
});

it.each([["import { b } from './b.js';"], ["import type { B } from './b.js';"], ["await import('./b.js');"]])(
  'fails on a cycle through %s',
  async (text) => {
    const { code, stdout } = await check(writeFiles({ 'server/a.ts': text, 'server/b.ts': "import './a.js';" })());
    expect([code, stdout.trim()]).toEqual([1, 'these files import one another: server/a.ts, server/b.ts']);
  },
);
