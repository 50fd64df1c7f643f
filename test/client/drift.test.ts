import { inspect } from 'node:util';
import { Holder, SoapFault, ValidationError, XmlDas } from 'castile';
import { describe, expect, it, vi } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { serve } from '../helpers/servers.js';
import { envelope, failureOf, post, SOAP12 } from '../helpers/soap.js';
import { response, vendor } from './vendor.js';

const ITEM = `<complexType name="Item"><sequence>
    <element name="code"><simpleType><restriction base="string"><maxLength value="4"/></restriction></simpleType></element>
    <element name="paid" type="boolean" minOccurs="0"/>
  </sequence></complexType>`;
const LIST = '<element name="item" type="t:Item" minOccurs="0" maxOccurs="unbounded"/>';
const list = await vendor(LIST, ITEM);
const item = (paid: string) => `<item><code>a</code><paid>${paid}</paid></item>`;
const fault = (detail: string) =>
  envelope(
    `<s:Fault><faultcode>s:Server</faultcode><faultstring>full</faultstring><detail>${detail}</detail></s:Fault>`,
  );
const quota = (open: string) => `<Quota xmlns="urn:v"><open>${open}</open></Quota>`;

it('keeps a control character in open content, as text and as objects', async () => {
  const any = await vendor('<any minOccurs="0"/><element name="n" type="int"/>');
  const reply = response('<note xmlns="urn:o"><line>a\x1Eb</line></note><n>1</n>');
  const { value } = await any(reply);
  expect(JSON.parse(JSON.stringify(value))).toEqual({ $any: [expect.stringContaining('a&#30;b')], n: 1 });
  expect((await any(reply, { openContent: 'objects' })).value).toEqual({ note: { line: 'a\x1Eb' }, n: 1 });
});

describe('a space beside the colon of a QName', () => {
  it("does not hide a value's type", async () => {
    const any = await vendor('<element name="n" type="anyType"/>');
    const typed = '<n xmlns:x="http://www.w3.org/2001/XMLSchema" xsi:type="x : int">7</n>';
    expect((await any(response(typed))).value).toEqual((await any(response(typed.replace(' : ', ':')))).value);
  });

  it("is no part of a fault's code", async () => {
    expect((await failureOf(list(fault('').replace('s:Server', 's : Server')))).code).toBe('Server');
  });
});

describe('onDrift', () => {
  it('hears nothing of a sound reply', async () => {
    expect(await list(response(item('true').repeat(3)))).toMatchObject({ value: { length: 3 }, drifts: [] });
  });

  it.each([
    ['a broken facet', '<item><code>abcde</code></item>', 'item[3]/code', 'abcde'],
    ['an odd value', item('True'), 'item[3]/paid', 'True'],
    ['an empty value', item(''), 'item[3]/paid', ''],
    ['a missing element', '<item><paid>1</paid></item>', 'item[3]/code', 'nothing'],
    ['the wrong order', '<item><paid>1</paid><code>a</code></item>', 'item[3]/code', 'it after that'],
    ['a repeated element', '<item><code>a</code><code>b</code></item>', 'item[3]/code', 'it again'],
    ['an unknown element', '<item><code>a</code><x/></item>', 'item[3]/x', 'the element "{urn:v}x"'],
    ['an unknown attribute', '<item x="1"><code>a</code></item>', 'item[3]/@x', 'the attribute x="1"'],
    ['an attribute on a simple value', '<item><code x="1">a</code></item>', 'item[3]/code/@x', 'the attribute x="1"'],
    ['the wrong namespace', '<item><code xmlns="">a</code></item>', 'item[3]/code', 'the element "code"'],
    ['stray text', '<item>hi<code>a</code></item>', 'item[3]', 'hi'],
    ['an unknown type', '<item xsi:type="New"><code>a</code></item>', 'item[3]/@xsi:type', 'New'],
    [
      'a space in a type',
      '<item xmlns:v="urn:v" xsi:type="v: Item"><code>a</code></item>',
      'item[3]/@xsi:type',
      'v: Item',
    ],
    ['a nil that is not allowed', '<item xsi:nil="true"/>', 'item[3]', 'xsi:nil'],
  ])('hears once of %s, which strict refuses', async (_name, odd, path, actual) => {
    const reply = response(item('1') + item('0') + odd + item('1'));
    const { value, drifts } = await list(reply);
    expect(drifts).toMatchObject([{ path: `getResponse/${path}`, actual }]);
    expect(value).toEqual((await list(reply, { onDrift: undefined })).value);
    await expect(list(reply, { strict: true })).rejects.toThrow(ValidationError);
  });

  it.each([
    ['a misnamed wrapper', envelope(`<getResult xmlns="urn:v">${item('1')}</getResult>`), 'Body'],
    ['more in the Body', response(item('1')).replace('</s:Body>', '<more>x</more>$&'), 'Body'],
    ['a Body in no namespace', response(item('1')).replaceAll('s:Body', 'Body'), 'Envelope/Body'],
    ['text around the envelope', `Notice: oops\n${response(item('1'))}`, ''],
  ])('hears of %s', async (_name, reply, path) => {
    expect(await list(reply)).toMatchObject({ value: [{ code: 'a' }], paths: [path] });
  });

  it('hears a bounded number of drifts, among them a rare one at the end', async () => {
    const { value, drifts } = await list(
      response(`${item('True').repeat(5000)}<item><code>${'x'.repeat(5000)}</code></item>`),
    );
    expect(value).toHaveLength(5001);
    expect(drifts).toHaveLength(102);
    expect(drifts[100]).toMatchObject({ path: '', actual: 'more that are not reported' });
    expect(drifts[101]).toMatchObject({ path: 'getResponse/item[5001]/code', actual: `${'x'.repeat(200)}…` });
    const unknown = Array.from({ length: 3000 }, (_, index) => `<x${index}/>`).join('');
    expect((await list(response(item('1') + unknown))).drifts).toHaveLength(1001);
  });

  it('is replaced by one process warning where content would be lost unheard', async () => {
    const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await list(response('<item><code currency="EUR">a</code></item>'.repeat(2)), { onDrift: undefined });
    expect(emitWarning.mock.calls).toEqual([
      [expect.stringMatching(/"currency" on "code".*onDrift/), 'CastileWarning'],
    ]);
    const single = await vendor('<element name="name" type="string"/>');
    expect((await single(response('<name>a</name><name>b</name>'), { onDrift: undefined })).value).toBe('a');
    expect(emitWarning.mock.lastCall[0]).toContain('the element "name" beside its result');
    emitWarning.mockRestore();
  });

  it("hears of a header's and a fault's values", async () => {
    const responseHeaders = new Holder(undefined);
    const { paths } = await list(response('', { header: quota('True') }), { responseHeaders });
    expect([paths, responseHeaders.value.Quota.open]).toEqual([['Quota/open'], true]);
    const onDrift = vi.fn();
    expect(await failureOf(list(fault(quota('N')), { onDrift }))).toMatchObject({ detail: { open: false } });
    expect(onDrift.mock.calls).toMatchObject([[{ path: 'Quota/open' }]]);
  });
});

describe('onInvalid', () => {
  it('is asked once for each value, and the rest of the reply is kept', async () => {
    const onInvalid = vi.fn(({ actual }) => actual === 'X');
    const { value } = await list(response(item('1') + item('X') + item('?')), { onInvalid });
    expect(value.map(({ paid }) => paid)).toEqual([true, true, false]);
    expect(onInvalid.mock.calls).toMatchObject([[{ path: 'getResponse/item[2]/paid' }], [{ actual: '?' }]]);
  });

  it('is asked once although the reply is repaired and read again', async () => {
    const onInvalid = vi.fn(() => true);
    await list(response(`${item('X')}<item><code>a & b</code></item>`), { onInvalid });
    expect(onInvalid).toHaveBeenCalledTimes(1);
  });

  it('gets markup that stands in a simple element, and the content of a nil one', async () => {
    const reply = response('<item><code>a<b>c</b></code><paid xsi:nil="1">yes</paid></item>');
    const { value } = await list(reply, { onInvalid: ({ actual }) => actual });
    expect(value).toEqual([{ code: 'a<b>c</b>', paid: 'yes' }]);
  });

  it('fails the call with what it throws, but hides no fault', async () => {
    const mine = new RangeError('no');
    const onInvalid = () => {
      throw mine;
    };
    expect(await failureOf(list(response(item('X')), { onInvalid }))).toBe(mine);
    expect(await failureOf(list(fault(quota('X')), { onInvalid }))).toBeInstanceOf(SoapFault);
  });

  it('is not asked with strict, nor about a limit', async () => {
    const onInvalid = vi.fn();
    await expect(list(response(item('X')), { onInvalid, strict: true })).rejects.toThrow(ValidationError);
    const count = await vendor('<element name="n" type="long"/>');
    expect(await failureOf(count(response(`<n>${'1'.repeat(2000)}</n>`), { onInvalid }))).toMatchObject({
      limit: 'maxDigits',
    });
    expect(onInvalid).not.toHaveBeenCalled();
  });
});

describe('a result that is not where the contract says', () => {
  it.each([
    ['<entry>tea</entry><entry>rice</entry>', /"entry".*parameterStyle/],
    ['<item xmlns="urn:other"><code>a</code></item>', /another namespace/],
    ['tea', /the text "tea"/],
  ])('is an error that names what came: %s', async (content, message) => {
    await expect(list(response(content))).rejects.toThrow(message);
  });

  it('may be taken from onInvalid', async () => {
    const { value } = await list(response('<entry>tea</entry>'), { onInvalid: ({ actual }) => [actual] });
    expect(value).toEqual(['<entry xmlns="urn:v">tea</entry>']);
  });
});

describe('a reference in a literal reply', async () => {
  const Z = 'xmlns:z="http://schemas.microsoft.com/2003/10/Serialization/"';
  const nodes = await vendor(
    '<element name="node" type="t:Node" maxOccurs="unbounded"/>',
    `<complexType name="Node"><sequence><element name="name" type="string" minOccurs="0" nillable="true"/>
      <element name="node" type="t:Node" minOccurs="0" maxOccurs="unbounded" nillable="true"/></sequence></complexType>`,
  );

  it.each([
    ['id="r"', 'href="#r"'],
    ['id="r"', 'ref="#r"'],
    [`${Z} z:Id="r"`, `${Z} z:Ref="r" xsi:nil="true"`],
    [
      'xmlns:e="http://www.w3.org/2003/05/soap-encoding" e:id="r"',
      'xmlns:e="http://www.w3.org/2003/05/soap-encoding" e:ref="#r"',
    ],
  ])('leads from either side to the object with %s', async (id, pointer) => {
    const reply = response(`<node ${pointer}/><node ${id}><name>a</name><node ${pointer}/></node><node ${pointer}/>`);
    const { value, paths } = await nodes(reply);
    expect(Object.keys(value[0])).toEqual(['name', 'node']);
    for (const other of [value[1], value[2], value[0].node[0]]) expect(other).toBe(value[0]);
    expect(paths).toHaveLength(3);
    await expect(nodes(reply, { strict: true })).rejects.toThrow(ValidationError);
  });

  it('may lead to a string', async () => {
    const { value } = await nodes(
      response(`<node ${Z}><name z:Id="1">a</name><node><name z:Ref="1" xsi:nil="true"/></node></node>`),
    );
    expect(value).toEqual([{ name: 'a', node: [{ name: 'a', node: [] }] }]);
  });

  it('is data where the type declares the attribute, or the element has content', async () => {
    const links = await vendor(
      '<element name="a"><complexType><attribute name="href"/><attribute name="id"/></complexType></element>',
    );
    expect((await links(response('<a id="x" href="#x"/>'))).value).toEqual({ id: 'x', href: '#x' });
    const { value } = await nodes(response('<node id="1" href="#top"><name>a</name></node>'));
    expect(value).toMatchObject([{ '@id': '1', '@href': '#top', name: 'a' }]);
  });

  it.each([
    ['<node href="#gone"/>', /an id in the message.*gone/],
    ['<node id="a" href="#a"/>', /leads to itself/],
    ['<node href="#a"/><node id="a"/><node id="a"/>', /twice/],
  ])('is an error in %s', async (content, message) => {
    await expect(nodes(response(content))).rejects.toThrow(message);
  });

  it('counts against the limits on expansion and depth', async () => {
    const chain = (length, content) =>
      response(Array.from({ length }, (_, at) => `<node id="n${at}">${content(at)}</node>`).join(''));
    const doubling = chain(40, (at) => (at === 0 ? '' : `<node href="#n${at - 1}"/>`.repeat(2)));
    expect(await failureOf(nodes(doubling))).toMatchObject({ limit: 'maxReferenceExpansion' });
    const nested = (at) =>
      at === 199 ? '' : `${'<node>'.repeat(200)}<node href="#n${at + 1}"/>${'</node>'.repeat(200)}`;
    expect(await failureOf(nodes(chain(200, nested)))).toMatchObject({ limit: 'maxDepth' });
  });
});

describe('an element whose type the contract fails to define', async () => {
  const call = await vendor('<element name="extra" type="t:Missing"/><element name="id" type="int"/>');
  const reply = response('<extra><a>1</a></extra><id>7</id>');

  it('is open content', async () => {
    const { value, drifts } = await call(reply);
    expect(value).toEqual({ extra: { $any: ['<a xmlns="urn:v">1</a>'] }, id: 7 });
    expect(drifts).toMatchObject([{ path: 'getResponse/extra', expected: expect.stringContaining('Missing') }]);
  });

  it.each([
    [
      'a missing base',
      '<complexType name="T"><complexContent><extension base="t:Missing"/></complexContent></complexType>',
    ],
    ['a missing group', '<complexType name="T"><group ref="t:Missing"/></complexType>'],
    ['a missing element', '<complexType name="T"><sequence><element ref="t:Missing"/></sequence></complexType>'],
    ['an attribute of a missing type', '<complexType name="T"><attribute name="b" type="t:Missing"/></complexType>'],
    ['a missing simple base', '<simpleType name="T"><restriction base="t:Missing"/></simpleType>'],
  ])('is open content where the type has %s', async (_name, type) => {
    const partly = await vendor('<element name="extra" type="t:T"/><element name="id" type="int"/>', type);
    expect((await partly(reply)).value).toEqual({ extra: { $any: ['<a xmlns="urn:v">1</a>'] }, id: 7 });
  });

  it('may be the only result, a repeated one, or named by xsi:type in a wildcard', async () => {
    const many = await vendor('<element name="extra" type="t:Missing" maxOccurs="9"/>');
    expect((await many(response('<extra>a</extra><extra>b</extra>'))).value).toEqual([
      { $text: ['a'] },
      { $text: ['b'] },
    ]);
    const broken = '<complexType name="T"><group ref="t:Missing"/></complexType>';
    const open = await vendor('<any processContents="lax"/>', broken);
    expect((await open(response('<x xsi:type="T">a</x>'))).value.$any).toEqual([expect.stringContaining('>a</x>')]);
  });

  it("may be the response's own", async () => {
    expect((await (await vendor('<element ref="t:Missing"/>'))(reply)).value.$any).toHaveLength(2);
  });

  it('is an error with strict', async () => {
    expect(await failureOf(call(reply, { strict: true }))).toMatchObject({ name: 'ContractError', reply });
  });
});

describe('a mandatory header that the contract does not know', () => {
  const reply = response('', { header: '<Partial xmlns="urn:x" s:mustUnderstand="1"/>' });

  it('is a drift, and with strict an error unless the caller takes the headers', async () => {
    expect((await list(reply)).paths).toEqual(['Header/Partial']);
    await expect(list(reply, { strict: true })).rejects.toThrow(/Partial.*responseHeaders/);
    expect((await list(reply, { strict: true, responseHeaders: new Holder(undefined) })).value).toEqual([]);
  });
});

describe('error.reply', () => {
  it.each([
    [500, fault(`<x>${'y'.repeat(9000)}</x>`), 'SoapFault'],
    [200, response(item('1').repeat(300) + item('X')), 'ValidationError'],
    [502, `<html>${'é'.repeat(9000)}</html>`, 'TransportError'],
    [401, 'who?', 'TransportError'],
    [403, 'no', 'TransportError'],
  ])('is the whole body under HTTP %i, and stays out of logs', async (status, body, name) => {
    const error = await failureOf(list(body, { status }));
    expect([error.name, error.reply]).toEqual([name, body]);
    expect(JSON.stringify(error) + inspect(error)).not.toMatch(/"reply"| reply: ['[]/);
  });
});

describe('a reply in JSON', async () => {
  const call = await vendor(
    '<element name="n" type="int"/><element name="paid" type="boolean"/><element name="due" type="date"/><element name="code" type="string"/>',
    '',
    'binding.rest',
  );
  const type = 'application/json';

  it('is forgiven the same spellings, and values of the wrong kind', async () => {
    const body = '{"n":"12-","paid":1,"due":"0000-00-00","code":7,"x":1}';
    const { value, paths } = await call(body, { type });
    expect(value).toEqual({ n: -12, paid: true, due: null, code: '7', x: 1 });
    expect(paths).toEqual(['n', 'paid', 'due', 'code', 'x'].map((key) => `getResponse/${key}`));
    await expect(call(body, { type, strict: true })).rejects.toThrow(ValidationError);
  });

  it('has onInvalid and error.reply', async () => {
    const body = '{"n":{"a":1},"paid":"X"}';
    expect(await failureOf(call(body, { type }))).toMatchObject({ path: 'getResponse/n', reply: body });
    const { value, paths } = await call(body, { type, onInvalid: ({ actual }) => actual });
    expect(value).toEqual({ n: '{"a":1}', paid: 'X' });
    expect(paths).toEqual(['getResponse/due', 'getResponse/code']);
  });
});

describe('what is no reply', async () => {
  const pathOf = writeFiles({
    'Flags.ts': '/** @service @binding.soap */\nexport class Flags { set(on: boolean): void {} }',
    'flag.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="on" type="boolean"/></schema>',
  });
  const url = `${(await serve([pathOf('Flags.ts')])).base}/Flags`;
  const request = (on: string, more = '') => `<set xmlns="http://Flags" ${more}><on>${on}</on></set>`;
  const codeFor = async (body: string) =>
    (await post(url, body, { 'content-type': 'application/soap+xml' })).fault?.code;

  it('stays strict', async () => {
    expect((await post(url, envelope(request('True')))).fault).toMatchObject({ code: 'Client' });
    const das = await XmlDas.create(pathOf('flag.xsd'));
    expect(() => das.loadString('<on>True</on>')).toThrow(ValidationError);
  });

  it("gets SOAP 1.2's codes for another root and an unknown encoding", async () => {
    const styled = (style: string) => envelope(request('true', `s:encodingStyle="${style}"`), { namespace: SOAP12 });
    expect(await codeFor(`<s:Letter xmlns:s="${SOAP12}"/>`)).toBe('VersionMismatch');
    expect(await codeFor(styled('urn:unknown'))).toBe('DataEncodingUnknown');
    expect(await codeFor(styled(`${SOAP12}/encoding/none`))).toBeUndefined();
  });
});
