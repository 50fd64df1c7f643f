import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { DEPOT, DEPOT_REPORT } from '../helpers/depot.js';
import { ROOT } from '../helpers/files.js';
import { namedBlocks } from '../helpers/manual.js';
import { CERTIFICATE_ARGUMENTS, JOURNEY_FILES } from './journey.js';
import { binOf, env, generate, NEST, programFrom, projectWith, succeed, TOOLS } from './project.js';
import { sharingApplication } from './sharing.js';

const FILES = {
  ...sharingApplication('shared', 'commonjs', './db'),
  'shared/db.test.ts': `import { getService } from 'castile';
    import { db } from './db';
    test('shares a module', async () => {
      db.connected = true;
      expect(await (await getService<any>(__dirname + '/WithEnum.ts')).connected()).toBe(true);
    });`,
  'shared/mock.test.ts': `import { getService } from 'castile';
    jest.mock('./db', () => ({ db: { connected: true } }));
    test('shares a mock', async () => {
      expect(await (await getService<any>(__dirname + '/Plain.ts')).connected()).toBe(true);
    });`,
  ...JOURNEY_FILES,
  ...DEPOT,
  ...Object.fromEntries(namedBlocks(readFileSync(join(ROOT, 'docs/commonjs.md'), 'utf8'))),
  'tsconfig.json': JSON.stringify({
    compilerOptions: { module: 'commonjs', target: 'es2021', strict: true, esModuleInterop: true },
  }),
  'journey.test.js': "test('serves and calls', () => require('./journey.cjs')(require), 300_000);",
  'nest.test.js': `const { NestFactory } = require('@nestjs/core');
    const { CastileModule } = require('castile/nestjs');
    test('injects a proxy', async () => {
      const imports = [CastileModule.forProxy({ provide: 'vault', contract: 'Vault.ts' })];
      const app = await NestFactory.createApplicationContext({ module: class App {}, imports }, { logger: false });
      expect(await app.get('vault').whoAmI()).toBe('nobody');
      await app.close();
    });`,
  'depot.test.ts': `import { hostService } from 'castile/testing';
    import { Depot } from './Depot';
    import { contract } from './gen/depot.contract';
    import { report } from './report';
    test.each([[{ contract, implementation: Depot }], ['./Depot.ts']])('hosts a component', async (service) => {
      expect(await report((await hostService(service as string)).proxy)).toBe(${JSON.stringify(DEPOT_REPORT)});
    }, 300_000);`,
};

describe.each([TOOLS.jest29, TOOLS.jest30])('%s', (jest) => {
  let project = '';
  beforeAll(async () => {
    project = await projectWith(
      FILES,
      jest,
      TOOLS.tsJest,
      TOOLS.typescript5,
      TOOLS.jestTypes,
      TOOLS.nodeTypes,
      ...NEST,
    );
    await succeed(project, 'openssl', ...CERTIFICATE_ARGUMENTS);
    await generate(project, 'Depot.ts', '--out', 'gen');
  });

  async function expectToPass(node: string, count: number, ...args: string[]) {
    const flags = ['--runInBand', '--no-watchman', '--testTimeout=300000', `--cacheDirectory=${project}/.cache`];
    const { code, stderr } = await run(node, [binOf(project, 'jest'), ...flags, ...args], { cwd: project, env });
    expect(code, stderr).toBe(0);
    expect(stderr).toMatch(new RegExp(`Tests: +${count} passed`));
    expect(stderr).not.toMatch(/did not exit|torn down/);
  }

  it('runs every entry point and the examples of the guide, with no configuration', async () => {
    await expectToPass(process.execPath, 4, '.test.js');
  });

  it('runs them with ts-jest, with generated code and shared modules too', async () => {
    await expectToPass(process.execPath, 8, '--preset=ts-jest');
  });

  it('runs them on Node 24', async () => {
    await expectToPass(await programFrom(TOOLS.node24), 4, '.test.js');
  });
});
