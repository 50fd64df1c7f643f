// @module-tag process
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CLI, run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';

const REPORT = `process.on('exit', () => {
  if (Object.keys(require.cache).some((file) => /ts-morph.common.dist|jiti.dist.babel/.test(file))) console.error('COMPILED');
});`;
const schema = (content, more = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t" ${more}>${content}</xs:schema>`;
const address = (field) =>
  schema(
    `<xs:element name="Address"><xs:complexType><xs:sequence><xsd:element name="${field}" type="xs:string"/></xs:sequence></xs:complexType></xs:element>`,
  );
const aliases = (folder) => JSON.stringify({ compilerOptions: { paths: { '@/*': [`./${folder}/*`] } } });
const item = (field) => `export interface Item { ${field}: string }\nexport const word = '${field}';`;
const FILES = {
  'report.cjs': REPORT,
  'tsconfig.json': '{ "extends": "./base.json" }',
  'base.json': aliases('one'),
  'one/item/index.ts': item('first'),
  'two/item.ts': item('second'),
  'node_modules/money/package.json': '{ "types": "a.d.ts" }',
  'node_modules/money/a.d.ts': 'export interface Money { euros: number }',
  'node_modules/money/b.d.ts': 'export interface Money { yen: number }',
  'src/types.xsd': schema('<xs:include schemaLocation="address.xsd"/>'),
  'src/address.xsd': address('street'),
  'src/Shop.ts': `import { type Item, word } from '@/item';
import type { Money } from 'money';
/**
 * @service
 * @binding.soap
 * @types urn:t types.xsd
 */
export class Shop {
  price(item: Item, to: Address): Money { return null; }
  word(): string { return word; }
}`,
  'app.mjs': `import { getService } from 'castile';
console.log(await (await getService('./src/Shop.ts')).word());`,
};

function project(files = {}) {
  const pathOf = writeFiles({ ...FILES, ...files });
  symlinkSync(ROOT, pathOf('node_modules/castile'));
  const folder = pathOf('node_modules/.cache/castile');
  const node = async (args, env = {}) => {
    const options = { cwd: pathOf(), env: { ...process.env, CASTILE_CACHE: '', TMPDIR: pathOf('tmp'), ...env } };
    const { code, stdout, stderr } = await run(process.execPath, ['-r', './report.cjs', ...args], options);
    return { code, stdout, stderr: stderr.replace('COMPILED\n', ''), compiled: stderr.includes('COMPILED') };
  };
  const write = (name, text) => {
    mkdirSync(dirname(pathOf(name)), { recursive: true });
    writeFileSync(pathOf(name), text);
  };
  /** Its `stdout` is the text of all the published files. */
  const wsdl = async (env = {}, cli = CLI) => {
    const result = await node([cli, 'wsdl', 'src/Shop.ts', '--out', writeFiles()()], env);
    const files = result.stdout.split('\n').filter(Boolean);
    return { ...result, stdout: files.map((file) => readFileSync(file, 'utf8')).join('') };
  };
  const entries = () => readdirSync(folder).map((name) => join(folder, name));
  return { pathOf, folder, node, write, wsdl, entries };
}

describe('a second start', () => {
  it('gives the same WSDL and the same warnings, without the compiler', async () => {
    const { wsdl } = project();
    const first = await wsdl();
    expect(first).toMatchObject({ code: 0, compiled: true, stderr: expect.stringContaining('"xsd" is not declared') });
    expect(await wsdl()).toEqual({ ...first, compiled: false });
  });

  it('runs the component without the compiler, until its code or an alias changes', async () => {
    const { node, write } = project();
    expect(await node(['app.mjs'])).toMatchObject({ stdout: 'first\n', compiled: true });
    expect(await node(['app.mjs'])).toMatchObject({ stdout: 'first\n', compiled: false });
    write('one/item/index.ts', item('third'));
    expect((await node(['app.mjs'])).stdout).toBe('third\n');
    write('base.json', aliases('two'));
    expect((await node(['app.mjs'])).stdout).toBe('second\n');
  });

  it('sees each change to what the analysis read, or looked for', async () => {
    const { wsdl, write } = project();
    await wsdl();
    for (const [file, text, field] of [
      ['one/item/index.ts', item('third'), 'third'],
      ['one/item.ts', item('nearer'), 'nearer'],
      ['base.json', aliases('two'), 'second'],
      ['src/tsconfig.json', aliases('../one'), 'nearer'],
      ['node_modules/money/package.json', '{ "types": "b.d.ts" }', 'yen'],
      ['src/node_modules/@types/money/index.d.ts', 'export interface Money { pounds: number }', 'pounds'],
      ['src/address.xsd', address('avenue'), 'avenue'],
    ]) {
      write(file, text);
      expect((await wsdl()).stdout, file).toContain(`name="${field}"`);
    }
  });

  it('blames the tag for a schema that has gone', async () => {
    const { wsdl, pathOf } = project();
    await wsdl();
    rmSync(pathOf('src/types.xsd'));
    expect((await wsdl()).stderr).toMatch(/Shop\.ts:6: @types cannot load/);
  });

  it('reads the WSDL of a contract-first class anew', async () => {
    const { wsdl, write } = project({ 'src/Shop.ts': readFileSync(join(ROOT, 'bench/Orders.ts')) });
    const text = readFileSync(join(ROOT, 'bench/orders.wsdl'), 'utf8');
    write('src/orders.wsdl', text);
    expect((await wsdl()).code).toBe(0);
    write('src/orders.wsdl', text.replace(/location="[^"]*"/, 'location="http://127.0.0.1/moved"'));
    expect(await wsdl()).toMatchObject({ stdout: expect.stringContaining('/moved'), compiled: false });
  });

  it("starts over when Castile's own code changes", async () => {
    const { wsdl, pathOf, write } = project();
    for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), pathOf(`copy/${name}`), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), pathOf('copy/node_modules'));
    const start = async () => (await wsdl({}, pathOf('copy/dist/cli/main.js'))).compiled;
    expect([await start(), await start()]).toEqual([true, false]);
    write('copy/dist/index.js', `${readFileSync(pathOf('copy/dist/index.js'))}\n`);
    expect(await start()).toBe(true);
  });
});

describe('the cache', () => {
  it('costs only time where an entry is damaged, of another version, or open to other users', async () => {
    const { wsdl, entries } = project();
    const first = await wsdl();
    const [entry] = entries();
    const sound = readFileSync(entry, 'latin1');
    expect(sound).toMatch(/^castile-cache 1 [0-9a-f]{64}\n/);
    for (const text of [sound.slice(0, -9), sound.replace('first', 'worst'), sound.replace('cache 1', 'cache 2')]) {
      writeFileSync(entry, text, 'latin1');
      expect(await wsdl()).toEqual(first);
    }
    chmodSync(entry, 0o666);
    expect(await wsdl()).toEqual(first);
    expect((await wsdl()).compiled).toBe(false);
  });

  it('moves to the temporary folder where it cannot be written', async () => {
    const { wsdl, pathOf } = project({ 'node_modules/.cache': 'a file' });
    const first = await wsdl();
    expect(await wsdl()).toEqual({ ...first, compiled: false });
    expect(readdirSync(pathOf('tmp'))).toEqual([expect.stringMatching(/^castile-cache-/)]);
    expect(await wsdl({ CASTILE_CACHE: pathOf('base.json/below') })).toEqual(first);
  });

  it('may be written by several processes at once', async () => {
    const { wsdl, entries } = project();
    const [first, ...others] = await Promise.all([wsdl(), wsdl(), wsdl()]);
    for (const other of others) expect(other.stdout).toBe(first.stdout);
    expect(entries()).toHaveLength(1);
    expect(await wsdl()).toEqual({ ...first, compiled: false });
  });

  it('is moved or turned off by CASTILE_CACHE', async () => {
    const { wsdl, pathOf } = project();
    await wsdl({ CASTILE_CACHE: 'off' });
    await wsdl({ CASTILE_CACHE: 'kept' });
    expect(readdirSync(pathOf('kept'))).toHaveLength(1);
    expect(readdirSync(pathOf('node_modules')).sort()).toEqual(['castile', 'money']);
    expect(readdirSync(pathOf())).not.toContain('off');
  });
});
