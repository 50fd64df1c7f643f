import { DateTime, deepCopy, getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { dasOf, element, expectSameXml, MANY, root, sequence } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { failureOf, find, findAll, parse, XSD, XSI } from '../helpers/soap.js';
import { shopProxy, shopWsdl } from '../helpers/wire.js';

const OBJECTS = { openContent: 'objects' };
const DIFFGRAM = 'urn:schemas-microsoft-com:xml-diffgram-v1';
const MSDATA = 'xmlns:msdata="urn:schemas-microsoft-com:xml-msdata"';
const column = (name, type) => element(name, `xs:${type}`, 'minOccurs="0"');
const table = (name, ...columns) =>
  `<xs:element name="${name}"><xs:complexType>${sequence(...columns)}</xs:complexType></xs:element>`;
const SHORT = `<xs:element name="Code" minOccurs="0"><xs:simpleType><xs:restriction base="xs:short"/></xs:simpleType></xs:element>`;
const INLINE =
  `<xs:schema id="Shop" xmlns="" xmlns:xs="${XSD}" ${MSDATA}><xs:element name="Shop" msdata:IsDataSet="true">` +
  '<xs:complexType><xs:choice minOccurs="0" maxOccurs="unbounded">' +
  table(
    'Order_x0020_Lines',
    column('Id', 'long'),
    column('Unit_x0020_Price', 'decimal'),
    column('At', 'dateTime'),
    column('Paid', 'boolean'),
  ) +
  table('Notes', SHORT, column('Text', 'string')) +
  table('Empty', column('A', 'int')) +
  '</xs:choice></xs:complexType></xs:element></xs:schema>';
const ROWS =
  '<Shop xmlns=""><Order_x0020_Lines d:id="L1" msdata:rowOrder="0" d:hasChanges="modified"><Id>9007199254740993</Id>' +
  '<Unit_x0020_Price>1.50</Unit_x0020_Price><At>2026-03-01T09:30:00+03:00</At><Paid>1</Paid></Order_x0020_Lines>' +
  '<Order_x0020_Lines d:id="L2"><Id>2</Id></Order_x0020_Lines><Notes><Code>7</Code><Text xml:space="preserve"> </Text></Notes></Shop>' +
  '<d:before><Order_x0020_Lines xmlns="" d:id="L1"><Id>1</Id></Order_x0020_Lines></d:before>';
const dataSet = (rows) => `<set>${INLINE}<d:diffgram xmlns:d="${DIFFGRAM}" ${MSDATA}>${rows}</d:diffgram></set>`;
const SET_WSDL = shopWsdl(
  table('set', '<xs:element ref="xs:schema"/><xs:any/>').replace('"set"', '"set" minOccurs="0"'),
);

/** Asserts that a request carries what a reply did. */
const expectSentBack = (request: string, reply: string) =>
  expectSameXml(request.replace(/^.*<soap:Body>|<\/soap:Body>.*$/gs, ''), `<put xmlns="urn:shop">${reply}</put>`);

describe('a DataSet', () => {
  it('has tables of rows that its schema types', async () => {
    const { diffgram } = await (await shopProxy(SET_WSDL, OBJECTS, dataSet(ROWS))).shop.put();
    expect(diffgram.Shop).toStrictEqual({
      'Order Lines': [
        {
          '@id': 'L1',
          '@rowOrder': '0',
          '@hasChanges': 'modified',
          Id: 9007199254740993n,
          'Unit Price': '1.50',
          At: new DateTime('2026-03-01T09:30:00+03:00'),
          Paid: true,
        },
        { '@id': 'L2', Id: 2n, 'Unit Price': null, At: null, Paid: null },
      ],
      Notes: [{ Code: 7, Text: ' ' }],
      Empty: [],
    });
    expect(diffgram.before['Order Lines']).toMatchObject([{ Id: 1n }]);
  });

  it.each([ROWS, ''])('is sent back as it came, also as a copy (case %#)', async (rows) => {
    const { shop, sent } = await shopProxy(SET_WSDL, OBJECTS, dataSet(rows));
    const set = await shop.put();
    expect(set.diffgram.Shop.Empty).toEqual([]);
    for (const value of [set, { ...set }, deepCopy(set)]) expectSentBack(await sent(value), dataSet(rows));
  });

  it('is sent with its changes', async () => {
    const { shop, sent } = await shopProxy(SET_WSDL, OBJECTS, dataSet(ROWS));
    const set = await shop.put();
    const lines = set.diffgram.Shop['Order Lines'];
    Object.assign(lines[1], { 'Unit Price': 2.5, Id: null });
    set.diffgram.Shop.Empty.push({ '@hasChanges': 'inserted', A: 1 });
    const request = parse(await sent(set));
    const changed = findAll(request, 'Order_x0020_Lines')[1];
    expect(changed.children.map(({ name, text }) => [name, text])).toEqual([['Unit_x0020_Price', '2.5']]);
    expect(find(request, 'Empty')).toMatchObject({
      namespace: '',
      attributes: { [`{${DIFFGRAM}}hasChanges`]: 'inserted' },
    });
    lines[0].Paid = new Map();
    expect((await failureOf(sent(set))).path).toContain('Order Lines[1]/Paid');
  });

  it('is text without the option, and objects in a service that has it', async () => {
    const { shop, file } = await shopProxy(SET_WSDL, {}, dataSet(ROWS));
    const set = await shop.put();
    expect(Object.keys(set)).toEqual(['$any']);
    const put = (holder) => {
      holder.value.diffgram.Shop.Notes[0].Code++;
    };
    const { base } = await serve({ contract: file, implementation: { put } }, OBJECTS);
    const served = await getService(`${base}/Shop?wsdl`, OBJECTS);
    expect((await served.put(set)).diffgram.Shop.Notes[0].Code).toBe(8);
  });
});

describe('records whose fields are in a wildcard', () => {
  const fields = `<xs:any namespace="##targetNamespace" processContents="lax" ${MANY}/>`;
  const types = `<xs:complexType name="Row">${sequence(element('type'), element('clear', 'xs:string', MANY), element('Id'), fields)}</xs:complexType>`;
  const reply =
    `<row xmlns:xsi="${XSI}" xmlns:xs="${XSD}"><type>Contact</type><Id>1</Id><Id>1</Id><Type>a &amp; b</Type><Fax xsi:nil="true"/>` +
    '<Owner xsi:type="Row"><type>User</type><Id>2</Id><Name>Al</Name></Owner><Total xsi:type="xs:decimal">1.50</Total></row>';

  it('have them as properties, and are sent back', async () => {
    const { shop, sent } = await shopProxy(shopWsdl(element('row', 't:Row'), types), OBJECTS, reply);
    const row = await shop.put({ type: '', Id: '' });
    const expected = { Id: '1', Type: 'a & b', Fax: null, Owner: { Id: '2', Name: 'Al' }, Total: '1.50' };
    expect(row).toMatchObject(expected);
    expect(JSON.parse(JSON.stringify(row))).toMatchObject(expected);
    expect(Object.keys(row).sort()).toEqual(['Fax', 'Id', 'Owner', 'Total', 'Type', 'clear', 'type']);
    for (const value of [row, { ...row }]) expectSentBack(await sent(value), reply);
  });
});

describe('anyType', () => {
  const wsdl = shopWsdl(element('row', 'xs:anyType', MANY));

  it.each([
    ['<name>Tea &amp; rice</name><count>2</count>', { name: 'Tea & rice', count: '2' }],
    ['<a>1</a><b/><a>2</a>', { a: ['1', '2'], b: '' }],
    ['<a>1</a><a xmlns="urn:b">2</a>', { a: '1', '{urn:b}a': '2' }],
    [
      '<p unit="kg" xml:lang="en">5</p>',
      { p: { '@unit': 'kg', '@{http://www.w3.org/XML/1998/namespace}lang': 'en', $text: ['5'] } },
    ],
    ['<p>a<b>x</b>c</p>', { p: { b: 'x', $text: ['a', 'c'] } }],
    [
      `<o xmlns:i="${XSI}" xmlns:s="${XSD}"><n i:type="s:int">05</n><v i:type="Other"><w/></v></o>`,
      { o: { n: 5, v: { $type: '{urn:shop}Other', w: '' } } },
    ],
    ['<o><__proto__>1</__proto__></o><toJSON/>', { o: JSON.parse('{"__proto__":"1"}'), '{urn:shop}toJSON': '' }],
  ])('gives %s as an object that can be sent back', async (content, expected) => {
    const { shop, sent } = await shopProxy(wsdl, OBJECTS, `<row>${content}</row>`);
    const rows = await shop.put();
    expect(JSON.parse(JSON.stringify(rows))).toEqual([expected]);
    expectSentBack(await sent(rows), `<row>${content}</row>`);
  });

  it('is read so in a document too', async () => {
    const das = await dasOf(root(sequence(`<xs:any processContents="skip" ${MANY}/>`)), '', OBJECTS);
    const document = das.loadString('<r><a><b>1</b></a></r>');
    document.getRootDataObject().a.b = 2;
    expectSameXml(das.saveString(document), '<r><a><b>2</b></a></r>');
  });
});

it('writes the children of an undeclared header in its namespace, with no type', async () => {
  const headers = { '{urn:h}Auth': { '@v': '1', Key: 'k', Scope: { Id: [1, 2] }, '{}Bare': true } };
  const request = await (await shopProxy(shopWsdl(''), { headers })).sent();
  expectSameXml(
    /<soap:Header>(.*)<\/soap:Header>/.exec(request)[1],
    '<Auth xmlns="urn:h" v="1"><Key>k</Key><Scope><Id>1</Id><Id>2</Id></Scope><Bare xmlns="">true</Bare></Auth>',
  );
});

it('gives a typed element of any namespace its local name, and saves it under its own', async () => {
  const das = await dasOf(element('r', 'xs:anyType'), '', OBJECTS);
  const xml =
    `<r xmlns:a="urn:a" xmlns:b="urn:b" xmlns:xsi="${XSI}" xmlns:x="${XSD}">` +
    '<a:n xsi:type="x:int">5</a:n><b:n xsi:type="x:int">6</b:n><a:s>t</a:s></r>';
  const document = das.loadString(xml);
  expect(document.getRootDataObject()).toEqual({ n: 5, '{urn:b}n': 6, s: 't' });
  document.getRootDataObject().n = 7;
  expectSameXml(das.saveString(document), xml.replace('>5<', '>7<'));
});
