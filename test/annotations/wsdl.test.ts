import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { find, findAll, parse } from '../helpers/soap.js';
import { complexType, publish, schema } from './support.js';

const FILES = {
  'Quotes.ts': `/**
 * Preise für Aktien.
 * Zweite Zeile.
 * @service
 * @binding.soap /quotes.php
 * @types urn:money xsd/money.xsd
 */
export class Quotes {
  getQuote(ticker: import('./ticker.js').Ticker): Money { return { amount: '1' }; }
}`,
  'ticker.ts': "/**\n * Ein Kürzel.\n * Kurz.\n */\nexport type Ticker = 'Ä' | 'B';",
  'xsd/money.xsd': schema('urn:money', complexType('Money', { amount: 'xs:decimal' })),
};
const { 'Quotes.wsdl': text } = await publish(FILES);

describe('the generated WSDL', () => {
  it("has the names of PHP's SCA", () => {
    const wsdl = parse(text);
    const names = (nodes) => nodes.flatMap(({ attributes }) => attributes.name ?? []);
    expect(wsdl.attributes.targetNamespace).toBe('http://Quotes');
    expect(find(wsdl, 'schema').attributes).toMatchObject({
      targetNamespace: 'http://Quotes',
      elementFormDefault: 'qualified',
    });
    expect(names(findAll(wsdl, 'element'))).toEqual(['getQuote', 'ticker', 'getQuoteResponse', 'getQuoteReturn']);
    expect(names(wsdl.children)).toEqual([
      'getQuoteRequest',
      'getQuoteResponse',
      'QuotesPortType',
      'QuotesBinding',
      'QuotesBindingSoap12',
      'QuotesService',
    ]);
    expect(findAll(wsdl, 'port').map(({ attributes, children }) => [attributes.name, children[0].namespace])).toEqual([
      ['QuotesPort', 'http://schemas.xmlsoap.org/wsdl/soap/'],
      ['QuotesPortSoap12', 'http://schemas.xmlsoap.org/wsdl/soap12/'],
    ]);
  });

  it.each([
    ['in another folder', (source) => source],
    ['with CRLF', (source) => source.replaceAll('\n', '\r\n')],
    ['with a byte-order mark', (source) => `\uFEFF${source}`],
    ['in UTF-16', (source) => Buffer.from(`\uFEFF${source}`, 'utf16le')],
  ])('is the same for the same source %s', async (_, save) => {
    const saved = Object.fromEntries(Object.entries(FILES).map(([name, source]) => [`a b/${name}`, save(source)]));
    expect((await publish(saved))['Quotes.wsdl']).toBe(text);
  });

  it('takes its namespace and its actions from @namespace', async () => {
    const wsdl = parse(
      (await publish({ 'S.ts': '/** @service @namespace urn:shop */ class S { run() {} }' }))['S.wsdl'],
    );
    expect(wsdl.attributes.targetNamespace).toBe('urn:shop');
    expect(findAll(wsdl, 'operation').flatMap(({ attributes }) => attributes.soapAction ?? [])).toEqual([
      'urn:shop:run',
      'urn:shop:run',
    ]);
  });
});

describe('castile wsdl', () => {
  const pathOf = writeFiles({ ...FILES, 'Bad.ts': '/** @service\n@binding.ws */ class Bad {}' });
  const wsdl = (...args: string[]) => castileCommand(['wsdl', ...args], { cwd: pathOf() });

  it('prints the WSDL, and says what it leaves out', { tags: 'process' }, async () => {
    const { code, stdout, stderr } = await wsdl('Quotes.ts');
    expect([code, stdout]).toEqual([0, text.replaceAll('http://127.0.0.1/', 'http://127.0.0.1:8080/quotes.php')]);
    expect(stderr).toMatch(/^warning: .*money\.xsd; --out/);
  });

  it('writes it with its schemas', { tags: 'process' }, async () => {
    expect(await wsdl('Quotes.ts', '--out', 'out/new', '--location', 'http://127.0.0.1/')).toMatchObject({
      code: 0,
      stderr: '',
    });
    expect(readdirSync(pathOf('out/new')).sort()).toEqual(['Quotes.wsdl', 'money.xsd']);
    expect(readFileSync(pathOf('out/new/Quotes.wsdl'), 'utf8')).toBe(text);
  });

  it('never overwrites a schema that it reads, even through a link', { tags: 'process' }, async () => {
    symlinkSync(pathOf('xsd'), pathOf('link'), 'junction');
    expect(await wsdl('Quotes.ts', '--out', 'link')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('choose another folder'),
    });
    expect(readdirSync(pathOf('xsd'))).toEqual(['money.xsd']);
  });

  it('reports a mistake in one line', { tags: 'process' }, async () => {
    expect(await wsdl('Bad.ts')).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*Bad\.ts:2: @binding\.ws .*\n$/),
    });
    expect((await wsdl('Quotes.ts', '--location', 'here')).stderr).toContain('http or https URL');
  });
});
