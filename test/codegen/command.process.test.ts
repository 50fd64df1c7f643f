// @module-tag process

import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT, writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { envelope, failureOf, find, parse, XSD } from '../helpers/soap.js';
import { shopWsdl } from '../helpers/wire.js';
import { project, SHOP_WSDL } from './support.js';

const COUNTED = envelope('<countResponse xmlns="urn:shop"><orders>12</orders></countResponse>');

async function modulesFrom(content: string | Uint8Array) {
  const shop = project({ 'shop.wsdl': content });
  await shop.generate(shop.pathOf('shop.wsdl'));
  return shop.read('generated/shop.ts') + shop.read('generated/shop.contract.ts');
}

test('the bytes depend on neither the folder, the encoding nor the line ends', async () => {
  const wide = Buffer.from(`\ufeff${SHOP_WSDL.replace('UTF-8', 'UTF-16')}`, 'utf16le');
  const variants = [SHOP_WSDL, SHOP_WSDL, `\ufeff${SHOP_WSDL.replaceAll('\n', '\r\n')}`, wide];
  const [first, ...others] = await Promise.all(variants.map(modulesFrom));
  for (const other of others) expect(other).toBe(first);
});

test("the weather sample's types are what the command writes", async () => {
  const weather = project();
  const schemas = ['AreasTypes.xsd', 'TemperaturesTypes.xsd'].map((name) => join(ROOT, 'wsdl', name));
  await weather.generate(...schemas, '--name', 'weather');
  const kept = readFileSync(join(ROOT, 'samples/weather/generated/weather.ts'), 'utf8');
  expect(weather.read('generated/weather.ts')).toBe(kept.replaceAll('\r\n', '\n'));
});

test('a protected WSDL is fetched with credentials, and the modules keep none', async () => {
  const [inline] = /<schema[\s\S]*<\/schema>/.exec(SHOP_WSDL);
  const link = '<import namespace="urn:shop" schemaLocation="shop?xsd=1&amp;key=s3cret"/>';
  const { base, requests } = await stubServer(({ url }) =>
    url.includes('xsd')
      ? inline.replace('<schema', '<schema xmlns:t="urn:shop"')
      : SHOP_WSDL.replace(inline, `<schema xmlns="${XSD}">${link}</schema>`),
  );
  const shop = project();
  await shop.generate(`${base}/shop?wsdl&key=s3cret`, '--bearer', 's3cret', '--operations', 'place');
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer s3cret', 'Bearer s3cret']);
  expect(shop.read('generated/shop.ts')).toContain('interface Company');
  expect(shop.read('generated/shop.ts') + shop.read('generated/shop.contract.ts')).not.toContain('s3cret');
});

describe('a mistake writes nothing', () => {
  const shop = project({
    'shop.wsdl': SHOP_WSDL,
    'taken/shop.contract.ts': '// Mine, and not: // Written by `castile generate`.',
    'a-file': '',
  });
  test.each([
    [['--out', 'taken'], 'shop.contract.ts was not generated, and would be lost'],
    [['--out', 'new', '--operations', 'plaec'], /no operation "plaec".*place/],
    [['--out', 'new', '--operations', ','], 'at least one operation'],
    [['--out', 'new', '--name', '../up'], 'a file name without a folder'],
    [['--out', 'a-file'], /cannot write .*a-file/],
  ])('%j', async (flags, message) => {
    const { code, stderr } = await shop.command('generate', 'shop.wsdl', ...flags);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([code, existsSync(shop.pathOf('new')), existsSync(shop.pathOf('taken/shop.ts'))]).toEqual([1, false, false]);
  });
});

test('--operations keeps what an operation needs and no more, and the result calls', async () => {
  const shop = project({ 'shop.wsdl': SHOP_WSDL });
  await shop.generate('shop.wsdl', '--operations', 'place');
  await shop.generate('shop.wsdl', '--operations', 'count', '--name', 'admin', '--integers', 'number');
  expect(await shop.compile()).toBe('');
  const kept = shop.read('generated/shop.ts');
  for (const needed of ['interface Company', 'locker: number', 'Session?', 'Refused']) expect(kept).toContain(needed);
  expect(kept + shop.read('generated/shop.contract.ts')).not.toMatch(/review|countResponse/);
  expect(shop.read('generated/admin.ts')).not.toMatch(/Order|ShopClient/);

  const { contract } = await import(pathToFileURL(shop.pathOf('out/generated/admin.contract.js')).href);
  const { base } = await stubServer(() => COUNTED);
  expect(await (await getService(contract, { location: base })).count()).toBe(12);
  expect((await failureOf(getService(contract, { integers: 'bigint' }))).message).toContain('--integers bigint');
});

test('--open-content objects types a DataSet, which then arrives so, and decode has the flag too', async () => {
  const set =
    '<xs:element name="set" minOccurs="0"><xs:complexType><xs:sequence><xs:element ref="xs:schema"/><xs:any/></xs:sequence></xs:complexType></xs:element>';
  const reply = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><putResponse xmlns="urn:shop"><set>
    <schema xmlns="http://www.w3.org/2001/XMLSchema"/><d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1">
    <Set xmlns=""><Rows><Name>tea</Name></Rows></Set></d:diffgram></set></putResponse></Body></Envelope>`;
  const shop = project({
    'shop.wsdl': shopWsdl(`${set}<xs:element name="note" type="xs:string" minOccurs="0"/>`),
    'reply.xml': reply,
    'client.ts': `import { cdata, getService } from 'castile';
      import { contract } from './generated/shop.contract.js';
      export async function names(location: string): Promise<unknown[] | undefined> {
        const shop = await getService(contract, { location });
        const { set } = await shop.put((await shop.put()).set, cdata('<a/>'));
        return set?.diffgram?.['Set']?.['Rows']?.map((row) => row['Name']);
      }`,
  });
  await shop.generate('shop.wsdl', '--open-content', 'objects');
  expect(await shop.compile()).toBe('');
  const { names } = await import(pathToFileURL(shop.pathOf('out/client.js')).href);
  expect(await names((await stubServer(() => reply)).base)).toEqual(['tea']);
  const { stdout } = await shop.command('decode', 'shop.wsdl', 'reply.xml', '--open-content', 'objects');
  expect(JSON.parse(stdout).set.diffgram).toEqual({ Set: { Rows: [{ Name: 'tea' }] } });
});

test.each([
  ['esm', 'client.mjs'],
  ['cjs', 'client.cjs'],
])('a client works as one %s bundle, with no WSDL and no compiler', async (format, name) => {
  const shop = project({
    'shop.wsdl': SHOP_WSDL,
    'client.ts': `import { getService } from 'castile';
      import { contract } from './generated/shop.contract.js';
      getService(contract, { port: 'AdminPort', location: process.argv[2] })
        .then((admin) => admin.count()).then((count) => console.log(typeof count, String(count)));`,
  });
  await shop.generate('shop.wsdl');
  const outfile = writeFiles()(name);
  const options = { bundle: true, platform: 'node', format, outfile, metafile: true, logLevel: 'silent' };
  const { metafile } = await build({ entryPoints: [shop.pathOf('client.ts')], ...options });
  expect(Object.keys(metafile.inputs).filter((path) => /ts-morph|jiti|fastify/.test(path))).toEqual([]);
  rmSync(shop.pathOf(), { recursive: true });

  const { base, requests } = await stubServer(() => COUNTED);
  expect(await run(process.execPath, [outfile, base])).toEqual({ code: 0, stdout: 'bigint 12\n', stderr: '' });
  expect(find(parse(requests[0].body), 'count').namespace).toBe('urn:shop');
});
