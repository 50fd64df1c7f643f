import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { ENTRY_POINTS } from '../../scripts/entry-points.mjs';
import { DEPOT } from '../helpers/depot.js';
import { ROOT } from '../helpers/files.js';
import { CONSUMER } from './consumer.js';
import { binOf, generate, NEST, projectWith, succeed, TOOLS, tarball } from './project.js';

const USE = `${ENTRY_POINTS.map(({ name }, index) => `export * as entry${index} from '${name}';`).join('\n')}
import { getService } from 'castile';
import { contract } from './gen/depot.contract.js';

export const depot = getService(contract);
// @ts-expect-error: an item is a string.
depot.then((proxy) => proxy.reserve(1));`;

const sourcesIn = (folder: string, type: string) =>
  Object.entries({
    'package.json': JSON.stringify({ type }),
    'errors.ts': DEPOT['errors.ts'],
    'Depot.ts': DEPOT['Depot.ts'].replace('./errors', './errors.js'),
    'typed.ts': CONSUMER['typed.mts'],
    'use.ts': USE,
  }).map(([name, text]) => [`${folder}/${name}`, text]);

let project = '';
beforeAll(async () => {
  const files = {
    ...Object.fromEntries([...sourcesIn('cjs', 'commonjs'), ...sourcesIn('esm', 'module')]),
    'made.cts': `import { Holder } from 'castile';
      import { timestamp } from 'castile/security';
      export const holder = new Holder(1);
      export const security = [timestamp()];`,
    'taken.mts': `import { getService, type Holder } from 'castile';
      import { holder, security } from './made.cjs';
      export const same: Holder<number> = holder;
      await getService('x.wsdl', { security });`,
  };
  project = await projectWith(files, TOOLS.typescript5, TOOLS.nodeTypes, TOOLS.publint, TOOLS.attw, ...NEST);
  for (const folder of ['cjs', 'esm']) await generate(project, `${folder}/Depot.ts`, '--out', `${folder}/gen`);
});

const STRICT =
  '--strict --skipDefaultLibCheck --declaration --outDir out --esModuleInterop --target es2022 --types node'.split(' ');

it.each([
  ['cjs', 'commonjs', 'node10'],
  ['cjs', 'node16', 'node16'],
  ['esm', 'node16', 'node16'],
  ['cjs', 'nodenext', 'nodenext'],
  ['esm', 'nodenext', 'nodenext'],
  ['esm', 'esnext', 'bundler'],
])('TypeScript 5 compiles %s code, generated too, with module %s and resolution %s', async (folder, module, kind) => {
  const args = [...STRICT, '--module', module, '--moduleResolution', kind, `${folder}/use.ts`, `${folder}/typed.ts`];
  expect(await succeed(project, binOf(project, 'tsc'), ...args)).toBe('');
});

it('a value from CommonJS has the type that an ES module expects', async () => {
  expect(await succeed(project, binOf(ROOT, 'tsc'), ...STRICT, '--module', 'node16', 'taken.mts')).toBe('');
});

it('publint has no complaint', async () => {
  const folder = join(project, 'node_modules/castile');
  expect(await succeed(project, binOf(project, 'publint'), folder, '--strict', '--pack', 'false')).not.toMatch(
    /Errors/,
  );
});

it('"Are the types wrong?" finds no problem', async () => {
  expect(await succeed(project, binOf(project, 'attw'), await tarball())).toContain('No problems found');
});
