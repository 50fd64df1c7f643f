import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { envelope, find, findAll, parse, post } from '../helpers/soap.js';
import { complexType, component, schema, sequence } from './support.js';

const FILES = {
  'Shop.ts': `
    import type { CallContext, DataObject, Holder } from 'castile';
    import type { Basket, Customer, Money as Amount, Note, Session, Stock } from './generated/shop.js';
    interface Page<Item> { items: Item[]; first?: Item | null }
    interface Vip extends Customer { level: string }
    class OutOfStock extends Error { sku = 'A1'; }

    /**
     * @service
     * @binding.soap
     * @types urn:shop xsd/basket.xsd
     * @types urn:shop "xsd/my customer.xsd"
     * @types urn:stock xsd/stock.xsd
     * @types http://Shop own.xsd
     */
    export class Shop {
      total(basket: DataObject<Basket>): Amount { return basket.price; }
      promote(customer: Holder<Customer>, others: Customer[] | null, stock: Page<Stock>): Vip { return { ...customer.value, level: 'gold' }; }
      /** @throws {OutOfStock} */
      note(note: Readonly<Note>, stock?: Stock): Note { if (stock) throw new OutOfStock(); return note; }
      /**
       * @param {Item} item urn:stock - which one
       * @param {unsignedByte[]} counts http://www.w3.org/2001/XMLSchema
       * @return {Item} urn:shop
       */
      convert(item, counts): unknown { return { title: item.code + counts.join('') }; }
      whoAmI(context: CallContext<{ session: Session; payer?: Customer }, { served: Int }>): string {
        context.responseHeaders.served = 1;
        return context.requestHeaders.session.token + context.requestHeaders.payer?.name;
      }
    }`,
  'xsd/basket.xsd': schema(
    'urn:shop',
    `<xs:import namespace="urn:money" schemaLocation="common/types.xsd"/>
    <xs:include schemaLocation="parts/types.xsd"/>
    <xs:element name="Basket" xmlns:m="urn:money"><xs:complexType>${sequence({ sku: 't:Sku', price: 'm:Money' })}</xs:complexType></xs:element>
    ${complexType('Item', { title: 'xs:string' })}`,
  ),
  'xsd/common/types.xsd': schema('urn:money', complexType('Money', { amount: 'xs:decimal' })),
  'xsd/parts/types.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema">
    <simpleType name="Sku"><restriction base="string"><length value="2"/></restriction></simpleType></schema>`,
  'xsd/my customer.xsd': schema(
    'urn:shop',
    `${complexType('Customer', { name: 'xs:string' })}
    <xs:element name="session"><xs:complexType>${sequence({ token: 'xs:string' })}</xs:complexType></xs:element>
    <xs:element name="OutOfStock"><xs:complexType>${sequence({ sku: 'xs:string' })}</xs:complexType></xs:element>`,
  ),
  'xsd/stock.xsd': schema(
    'urn:stock',
    `<xs:redefine schemaLocation="old/stock.xsd"><xs:complexType name="Stock"><xs:complexContent>
    <xs:extension base="t:Stock">${sequence({ shelf: 'xs:int' })}</xs:extension></xs:complexContent></xs:complexType></xs:redefine>
    ${complexType('Item', { code: 'xs:string' })}`,
  ),
  'xsd/old/stock.xsd': schema('urn:stock', complexType('Stock', { count: 'xs:int' })),
  'own.xsd': schema('http://Shop', complexType('Note', { text: 'xs:string' })),
};

const GENERATED = `
  export interface Basket { sku: Sku; price: Money } export interface Customer { name: string }
  export interface Money { amount: string } export interface Note { text: string } export type Sku = string;
  export interface Session { token: string } export interface Stock { count: number; shelf: number }`;

const { path, proxy, published, types, elements, wsdl } = await component(FILES);
const { base } = await serve(path);

describe('@types', () => {
  it.each(
    Object.entries({
      total: '{basket: {urn:shop}Basket}',
      totalResponse: '{totalReturn: {urn:money}Money}',
      promote: '{customer: {urn:shop}Customer, others: ArrayOfCustomer | nil, stock: PageOfStock}',
      convert: '{item: {urn:stock}Item, counts*: unsignedByte}',
      convertResponse: '{convertReturn: {urn:shop}Item}',
      payer: '{urn:shop}Customer',
    }),
  )('types the element %s', (name, expected) => expect(elements[name]).toBe(expected));

  it("names a wrapper's type where it would collide with another in generated code", () => {
    expect([elements.note, types.NoteWrapper]).toEqual(['NoteWrapper', '{note: Note, stock?: {urn:stock}Stock}']);
  });

  it('lets generated types extend and hold those of a schema', () => {
    expect(types).toMatchObject({
      Vip: '{urn:shop}Customer + {level: string}',
      PageOfStock: '{items*: {urn:stock}Stock, first?: {urn:stock}Stock | nil}',
    });
  });

  it('gives the same contract once the generated module exists', async () => {
    expect((await component({ ...FILES, 'generated/shop.ts': GENERATED })).published).toEqual(published);
  });

  it('imports each namespace once, and includes its own', () => {
    expect(findAll(wsdl, 'import').map(({ attributes }) => attributes.namespace)).toEqual([
      'urn:shop',
      'urn:stock',
      'urn:money',
    ]);
    expect(find(wsdl, 'include').attributes.schemaLocation).toBe('own.xsd');
  });

  it('publishes every schema that is linked, and no local path', () => {
    const links = Object.values(published).flatMap((text) =>
      ['import', 'include', 'redefine'].flatMap((name) => findAll(parse(text), name)),
    );
    expect(new Set(links.map(({ attributes }) => attributes.schemaLocation))).toEqual(
      new Set(Object.keys(published).slice(1)),
    );
    expect(Object.values(published).join()).not.toMatch(/castile-|file:/);
  });

  it('calls through the published files as it does locally', async () => {
    const remote = await getService(writeFiles(published)('Shop.wsdl'), { location: `${base}/Shop` });
    for (const shop of [proxy, remote]) {
      expect(await shop.total({ sku: 'A1', price: { amount: '1.50' } })).toEqual({ amount: '1.50' });
      expect(await shop.convert({ code: 'x' }, [1, 2])).toEqual({ title: 'x12' });
      await expect(shop.total({ sku: 'A', price: { amount: '1' } })).rejects.toMatchObject({
        path: expect.stringMatching(/sku$/),
      });
      await expect(shop.note({ text: '' }, { count: 1, shelf: 2 })).rejects.toMatchObject({
        faultName: 'OutOfStock',
        detail: { sku: 'A1' },
      });
    }
  });

  it("puts an anonymous type's content directly into the parameter's element", async () => {
    const basket = '<a:sku>A1</a:sku><a:price><amount xmlns="urn:money">2</amount></a:price>';
    const { xml } = await post(
      `${base}/Shop`,
      envelope(`<total xmlns="http://Shop" xmlns:a="urn:shop"><basket>${basket}</basket></total>`),
    );
    expect(find(xml, 'totalReturn')).toMatchObject({
      namespace: 'http://Shop',
      children: [{ namespace: 'urn:money', text: '2' }],
    });
  });

  it('takes headers whose element or type lives in another namespace', async () => {
    const header =
      '<session xmlns="urn:shop"><token>t</token></session><payer xmlns="http://Shop"><name xmlns="urn:shop">Ann</name></payer>';
    const { xml } = await post(`${base}/Shop`, envelope('<whoAmI xmlns="http://Shop"/>', { header }));
    expect(find(xml, 'whoAmIReturn').text).toBe('tAnn');
    expect(find(xml, 'Header').children).toMatchObject([{ namespace: 'http://Shop', name: 'served', text: '1' }]);
  });
});

it('takes the contract from @wsdl, and leaves the signatures unread', async () => {
  const pathOf = writeFiles({
    ...published,
    'Till.ts':
      '/** @service @wsdl Shop.wsdl */ export class Till { total(basket: Map<any, any>) { return basket.price; } }',
  });
  const till = await getService(pathOf('Till.ts'), { onWarning() {} });
  expect(await till.total({ sku: 'A1', price: { amount: '3' } })).toEqual({ amount: '3' });
});
