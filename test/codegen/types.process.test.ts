// @module-tag process
import { readFileSync, writeFileSync } from 'node:fs';
import { getService } from 'castile';
import { beforeAll, expect, test } from 'vitest';
import { stubServer } from '../helpers/servers.js';
import { envelope } from '../helpers/soap.js';
import { literalOf, PRELUDE } from './literal.js';
import { project, SHOP_WSDL } from './support.js';

const usage = readFileSync(new URL('shop-usage.ts.txt', import.meta.url), 'utf8');
const shop = project({ 'shop.wsdl': SHOP_WSDL, 'usage.ts': usage });

const PERSON = '<id>1</id><status>new</status><buyer xsi:type="Person"><name>A</name><born>1990-01-01</born></buyer>';
const LEAST = `${PERSON}<payment><iban>X</iban></payment><post>Main St</post>`;
const ORDERS = [
  LEAST,
  `${LEAST}<total xsi:nil="true"/><limit>paid</limit><tag>a</tag><note/><extra/><part xsi:nil="true"/>`,
  `${LEAST}<total xsi:nil="true" currency="EUR"/><part xsi:nil="true" status="true"/><part status="0">${LEAST}</part>`,
  `<id>9223372036854775807</id><status>paid</status><buyer xsi:type="Company"><name>B</name><staff>3</staff></buyer>
   <payment><card>1</card><expires>2030-01</expires></payment><locker>4</locker><total currency="EUR">1.50</total>
   <placed>2020-01-01T00:00:00</placed><scan>AQI=</scan><sizes>1 2</sizes><limit>3</limit>
   <tag xsi:type="xsd:int">1</tag><note lang="en">a<Quota>1</Quota>b<other xmlns="urn:other"/></note>
   <extra xsi:type="xsd:int">1</extra><extra xsi:type="Payment"><iban>X</iban></extra><extra a="1">text<b/></extra>`,
];

beforeAll(async () => {
  await shop.generate('shop.wsdl');
  await shop.generate('shop.wsdl', '--name', 'numeric', '--integers', 'number');

  const replies = ORDERS.map((order) => `<placeResponse xmlns="urn:shop"><placed>${order}</placed></placeResponse>`);
  const { base } = await stubServer(() => envelope(replies.shift()));
  const proxy = await getService(shop.pathOf('shop.wsdl'), { location: base, strict: true });
  const buyer = { $type: 'Person', name: 'A', born: '1990-01-01' };
  let order: unknown = { id: 1, status: 'new', buyer, payment: { iban: 'X' }, locker: 1 };
  const arrived = [];
  // Each order that arrives is the next request.
  while (replies.length > 0) {
    order = await proxy.place(order);
    arrived.push(literalOf(order));
  }
  writeFileSync(
    shop.pathOf('arrived.ts'),
    `import type { Order, OrderInput } from './generated/shop.js';\n${PRELUDE}
    export const arrived: Order[] = [\n${arrived.join(',\n')}];
    export const sentBack: OrderInput[] = arrived;
    // @ts-expect-error
    export const withoutItsArrays: Order = ${arrived[0].replace(', "part": []', '')};`,
  );
});

test('right calls compile, wrong ones do not, and real values have the generated types', async () => {
  expect(await shop.compile()).toBe('');
});

test('an older compiler agrees', () => {
  expect(shop.complaintsOfOlderCompiler()).toEqual([]);
});

test('types are documented, and one that is accepted just as it arrives is written once', () => {
  const text = shop.read('generated/shop.ts');
  expect(text).toContain('/** What a customer asked for. */\nexport type Order =');
  expect(text).toContain('export interface Person extends Party {\n  born: castile.DateOnly;\n}\n');
  expect(text).toContain('export type PersonInput = Person;');
  expect(text).toContain('export interface CompanyInput extends PartyInput {\n  staff: bigint | number;\n}\n');
  // It differs only through the type of its field.
  expect(text).toContain('export interface placeResponseInput {\n  placed: OrderInput;\n}\n');
});
