// @module-tag process
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { castileCommand, run } from '../helpers/command.js';
import { DEPOT, DEPOT_REPORT } from '../helpers/depot.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { namedBlocks } from '../helpers/manual.js';

async function generated(files: Record<string, string>, ...args: string[]) {
  const pathOf = writeFiles({ 'package.json': '{}', ...files });
  mkdirSync(pathOf('node_modules'));
  for (const [name, folder] of Object.entries({ castile: ROOT, fastify: `${ROOT}node_modules/fastify` }))
    symlinkSync(folder, pathOf(`node_modules/${name}`), 'junction');
  expect(await castileCommand(['generate', '--out', 'gen', ...args], { cwd: pathOf() })).toMatchObject({ code: 0 });
  return pathOf;
}

/** What `main.ts` prints as one minified file, in a folder that holds nothing else unless packages are left out. */
async function printedByBundle(pathOf, options) {
  const outfile = (options.packages ? pathOf : writeFiles())(options.format === 'esm' ? 'out.mjs' : 'out.cjs');
  const settings = { bundle: true, minify: true, platform: 'node', logLevel: 'silent', outfile, ...options };
  expect((await build({ entryPoints: [pathOf('main.ts')], ...settings })).warnings).toEqual([]);
  const { code, stdout, stderr } = await run(process.execPath, [outfile], { cwd: writeFiles()() });
  expect(code, stderr).toBe(0);
  return stdout.trim();
}

describe('a minified server and client', () => {
  const main = `import { createServer } from 'node:http';
    import { getService } from 'castile';
    import { createHandler } from 'castile/server';
    import { Depot } from './Depot';
    import { contract } from './gen/depot.contract';
    import { report } from './report';
    createHandler({ services: [{ contract, implementation: Depot }] }).then((soap) => {
      const server = createServer(soap.node).listen(0, '127.0.0.1', async () => {
        const location = 'http://127.0.0.1:' + server.address().port + '/Depot';
        console.log(await report(await getService(contract, { location })));
        process.exit();
      });
    });`;
  const project = generated({ ...DEPOT, 'main.ts': main }, 'Depot.ts');

  it.each([{ format: 'esm' }, { format: 'cjs' }, { format: 'esm', packages: 'external' }])(
    'keep their faults and subtypes, and mask other errors, with %o',
    async (options) => {
      expect(await printedByBundle(await project, options)).toBe(DEPOT_REPORT);
    },
  );
});

it.each(['esm', 'cjs'])("the manual's bundle prints what it says, in the format %s", async (format) => {
  const files = Object.fromEntries(namedBlocks(readFileSync(`${ROOT}docs/bundling.md`, 'utf8')));
  const pathOf = await generated(files, 'Stock.ts', '--out', 'generated');
  expect(await printedByBundle(pathOf, { format })).toBe(/→ (.*)/.exec(files['main.ts'])[1]);
});

const BANNER = /--banner:js="(.*)"/.exec(readFileSync(`${ROOT}docs/bundling.md`, 'utf8'))[1];

it.each([
  ['as an ES module', '', { format: 'esm' }],
  ['as CommonJS', '', { format: 'cjs' }],
  ["with Fastify first, by the manual's banner", "import 'fastify';", { format: 'esm', banner: { js: BANNER } }],
])('a minified Fastify application serves %s', async (_how, first, options) => {
  const main = `${first}
    import { getService } from 'castile';
    import { castile } from 'castile/fastify';
    import fastify from 'fastify';
    import { Depot } from './Depot';
    import { contract } from './gen/depot.contract';
    import { report } from './report';
    const app = fastify().register(castile, { services: [{ contract, implementation: new Depot() }] });
    app.listen({ host: '127.0.0.1', port: 0 }).then(async (base) => {
      console.log(await report(await getService(base + '/Depot?wsdl')));
      await app.close();
    });`;
  const pathOf = await generated({ ...DEPOT, 'main.ts': main }, 'Depot.ts');
  expect(await printedByBundle(pathOf, options)).toBe(DEPOT_REPORT);
});

it('a fault survives the number that a bundler adds to a name that is taken', async () => {
  const files = {
    'Till.ts': `export class Failure extends Error {}
      /** @service */
      export class Till {
        /** @throws {Failure} */
        pay(): void { throw new Failure('declined'); }
      }`,
    'main.ts': `import { hostService } from 'castile/testing';
      import { contract } from './gen/till.contract';
      import { Failure, Till } from './Till';
      console.log(Failure.name);
      hostService({ contract, implementation: Till }).then(({ proxy }) => proxy.pay()).catch((e) => console.log(e.faultName));`,
  };
  const printed = await printedByBundle(await generated(files, 'Till.ts'), { format: 'cjs', minify: false });
  expect(printed).toMatch(/^Failure\d\nFailure$/);
});

describe('a minified service whose contract names no classes', () => {
  const stock = `import { SoapFault } from 'castile';
    export class OutOfStock extends Error { left = 0; }
    export class Named extends Error { name = 'Named'; }
    export class Early extends Error { day = 1; }
    export class Late extends Error { day = 2; }
    export class Closed extends SoapFault<{ until: string }> {}
    class Wider extends Error { left = 1; query = 'secret'; }
    class Bare extends Error {}
    const errors = [new OutOfStock('private'), new Named('by name'), new Closed({ reason: 'shut', detail: { until: 'two' } }),
      new Late(), new Wider(), new Bare(), Object.assign(new Error(), { left: 1 })];
    /**
     * @service
     * @binding.soap
     */
    export class Stock {
      /** @throws {OutOfStock | Named | Early | Late | Closed} */
      reserve(index: number): void { throw errors[index]; }
    }`;
  const main = `import { hostService } from 'castile/testing';
    import { contract } from './gen/stock.contract';
    import { Stock } from './Stock';
    hostService({ contract, implementation: Stock }).then(async ({ proxy }) => {
      for (let index = 0; index < 7; index++)
        await proxy.reserve(index).catch(({ faultName, reason }) => console.log(faultName, reason.split(';')[0]));
    });`;

  it('knows a fault by its name property, or by fields that fit it alone', async () => {
    const pathOf = await generated({ 'Stock.ts': stock, 'main.ts': main }, 'Stock.ts', '--no-classes');
    expect((await printedByBundle(pathOf, { format: 'cjs' })).split('\n')).toEqual([
      'OutOfStock OutOfStock',
      'Named by name',
      'Closed shut',
      ...Array(4).fill('undefined Internal error'),
    ]);
  });
});

describe('the imports of a generated contract', () => {
  const WITH_PACKAGE = { 'pool.ts': "import 'native-driver';", 'Depot.ts': `import './pool';\n${DEPOT['Depot.ts']}` };
  const CLIENT = `import { getService } from 'castile';
    import { mockService } from 'castile/testing';
    import { contract } from './gen/depot.contract.js';
    mockService(contract).then(async () => console.log(typeof (await getService(contract)).reserve));`;
  const tsconfig = (compilerOptions) => ({ 'tsconfig.json': JSON.stringify({ compilerOptions }) });

  it.each([
    ['end in .js for Node', tsconfig({ module: 'nodenext' }), [], ['../Depot.js', '../errors.js']],
    ['have no extension in CommonJS', tsconfig({ module: 'commonjs' }), [], ['../Depot', '../errors']],
    ['have none for Next.js', { 'package.json': '{"dependencies":{"next":"16"}}' }, [], ['../Depot', '../errors']],
    ['never lead into another package', { 'gen/package.json': '{}' }, [], []],
    ['never lead into another compilation', { 'gen/tsconfig.json': '{}' }, [], []],
    ['never lead out of what is compiled', { 'tsconfig.json': '{"include":["gen"]}' }, [], []],
    ['leave out a file that needs a package', WITH_PACKAGE, [], ['../errors.js']],
    ['take that in on request', WITH_PACKAGE, ['--classes'], ['../Depot.js', '../errors.js']],
    ['are left out on request', {}, ['--no-classes'], []],
  ])('%s', async (_title, files, flags, expected) => {
    const pathOf = await generated({ ...DEPOT, ...files }, 'Depot.ts', ...flags);
    const text = readFileSync(pathOf('gen/depot.contract.ts'), 'utf8');
    expect([...text.matchAll(/import\('(.*)'\)/g)].map(([, path]) => path).sort()).toEqual(expected);
  });

  it("warn of a file that is left out, and let a client bundle without the server's packages", async () => {
    const pathOf = await generated({ ...DEPOT, ...WITH_PACKAGE, 'main.ts': CLIENT }, 'Depot.ts');
    const { stderr } = await castileCommand(['generate', '--out', 'gen', 'Depot.ts'], { cwd: pathOf() });
    expect(stderr).toMatch(/Depot\.ts: a minified server may not recognise .*Closed.*needs native-driver.*--classes/);
    expect(await printedByBundle(pathOf, { format: 'cjs' })).toBe('function');
  });

  it('let a contract compile, bundle and serve without the sources', async () => {
    const main = `${CLIENT}
      import { hostService } from 'castile/testing';
      const implementation = { reserve() {}, parcels: () => [], letter() {}, crate() {} };
      hostService({ contract, implementation }).then(async ({ proxy }) => console.log(await proxy.parcels()));`;
    const pathOf = await generated({ ...DEPOT, 'main.ts': main }, 'Depot.ts');
    for (const name of Object.keys(DEPOT)) rmSync(pathOf(name));
    const flags = '--noEmit --strict --skipLibCheck --module nodenext gen/depot.contract.ts'.split(' ');
    const tsc = await run(process.execPath, [`${ROOT}node_modules/typescript/bin/tsc`, ...flags], { cwd: pathOf() });
    expect(tsc).toMatchObject({ code: 0, stdout: '' });
    for (const format of ['esm', 'cjs'])
      expect((await printedByBundle(pathOf, { format })).split('\n').sort()).toEqual(['[]', 'function']);
  });

  it('are not loaded by a program that is not minified', async () => {
    const main = `import { hostService } from 'castile/testing';
      import { contract } from './gen/depot.contract';
      const implementation = { reserve() {}, parcels: () => [], letter() {}, crate() {} };
      hostService({ contract, implementation }).then(async ({ proxy }) => console.log(await proxy.parcels()));`;
    const files = { ...DEPOT, 'errors.ts': `${DEPOT['errors.ts']}\nconsole.log('loaded');`, 'main.ts': main };
    expect(await printedByBundle(await generated(files, 'Depot.ts'), { format: 'cjs', minify: false })).toBe('[]');
  });
});
