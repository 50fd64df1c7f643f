import { getService } from 'castile';
import { expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { SPLIT_CONTRACT } from './split-contract.js';

const implementation = { price: (item) => `${item.sku} ${item.size.cm}` };
const start = async (files = SPLIT_CONTRACT, options = {}, serverOptions = {}) =>
  (await serve({ contract: writeFiles(files)('service.wsdl'), implementation }, options, serverOptions)).base;

it('serves one document that needs no other', async () => {
  const text = await (await fetch(`${await start()}/Prices?singleWsdl`)).text();
  expect(text).not.toMatch(/schemaLocation|<import|:include/);
  const onWarning = (warning) => expect.fail(warning);
  const prices = await getService(writeFiles({ 'one.wsdl': text })('one.wsdl'), { offline: true, onWarning });
  expect(await prices.price({ sku: 'A', size: { cm: 3 } })).toBe('A 3');
});

it('says why a redefinition has no single WSDL', async () => {
  const redefine = `<xs:redefine schemaLocation="item.xsd"><xs:complexType name="Size"><xs:complexContent>
    <xs:extension base="t:Size"/></xs:complexContent></xs:complexType></xs:redefine>`;
  const messages = SPLIT_CONTRACT['messages.xsd'].replace(/<xs:include[^>]*>/, redefine);
  const response = await fetch(`${await start({ ...SPLIT_CONTRACT, 'messages.xsd': messages })}/Prices?singleWsdl`);
  expect([response.status, await response.text()]).toEqual([404, expect.stringContaining('redefines')]);
});

it.each([false, true])(
  'answers with a trailing slash, where Fastify ignores those: %s',
  async (ignoreTrailingSlash) => {
    const base = await start(undefined, { explorer: true }, { routerOptions: { ignoreTrailingSlash } });
    const prices = await getService(`${base}/Prices/?wsdl`, { location: `${base}/Prices/` });
    expect(await prices.price({ sku: 'A', size: { cm: 3 } })).toBe('A 3');
    const page = await fetch(`${base}/Prices/`, { headers: { accept: 'text/html' } });
    expect([page.status, page.url]).toEqual([200, `${base}/Prices`]);
  },
);
