import { runInNewContext } from 'node:vm';
import { cdata, deepCopy, getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { dasOf, element, root, save, sequence } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { failureOf, find, parse } from '../helpers/soap.js';
import { shopProxy, shopWsdl } from '../helpers/wire.js';

const OPTIONAL = 'minOccurs="0"';
const TYPES = `<xs:complexType name="Item">${sequence(
  element('name', 'xs:string', OPTIONAL),
  element('size', 'xs:int', OPTIONAL),
)}</xs:complexType>
  <xs:complexType name="Link">${sequence(element('href'))}</xs:complexType>
  <xs:complexType name="Node" mixed="true"><xs:sequence><xs:any/></xs:sequence></xs:complexType>
  <xs:complexType name="Label"><xs:simpleContent><xs:extension base="xs:string">
    <xs:attribute name="lang" type="xs:string"/></xs:extension></xs:simpleContent></xs:complexType>
  <xs:simpleType name="Short"><xs:restriction base="xs:string"><xs:maxLength value="3"/></xs:restriction></xs:simpleType>`;
const taking = (type: string, options = {}) => shopProxy(shopWsdl(element('v', type, OPTIONAL), TYPES), options);

describe('a value that is no plain data', () => {
  const VALUES = [
    ['a Map', new Map([['a', 1]])],
    ['a Map', runInNewContext('new Map([[1, 2]])')],
    ['a Set', new Set([1])],
    ['a WeakMap', new WeakMap()],
    ['a Promise', Promise.resolve({})],
    // biome-ignore lint/suspicious/noThenProperty: a query builder is such an object
    ['a Promise', { then() {} }],
    ['a function', () => 1],
    ['an Array Iterator', [1].values()],
    ['a RegExp', /a/],
    ['a URL', new URL('http://127.0.0.1/')],
    ['a Number object', Object(5)],
    ['a String object', Object('')],
    ['a Float64Array', new Float64Array(0)],
    ['an ArrayBuffer', new ArrayBuffer(2)],
    ['an Error', new Error('x')],
    ['a Blob', new Blob(['x'])],
  ];

  it.each([true, false])('is refused in arguments and headers, with validate: %s', async (validate) => {
    const [typed, open] = [await taking('t:Item', { validate }), await taking('xs:anyType', { validate })];
    for (const [kind, value] of VALUES) {
      const calls = [
        () => typed.shop.put(value),
        () => open.shop.put(value),
        () => open.shop.put({ deep: [{ deeper: value }] }),
        () => typed.shop.$with({ headers: { '{urn:h}H': value } }).put(),
        () => typed.shop.$with({ headers: { '{urn:h}H': { deep: value } } }).put(),
      ];
      for (const call of calls)
        expect(await failureOf(call())).toMatchObject({ name: 'ValidationError', actual: kind });
    }
    expect([...typed.requests, ...open.requests]).toEqual([]);
  });

  it('is refused as the option headers', async () => {
    expect((await failureOf(taking('t:Item', { headers: new Map() }))).message).toContain('not a Map');
  });

  it.each(['soap', 'jsonrpc', 'rest'])('is refused in a result over %s, where properties are dropped', async (kind) => {
    const file = writeFiles({
      'Shelf.ts': `/** @service @binding.${kind} */
        export class Shelf { take(): { item: { size?: number } } { return { item: new Set([1]) as never }; } }`,
    })('Shelf.ts');
    const { base, logs } = await serve(file, { unknownProperties: 'drop' });
    const shelf = await getService(file, `binding.${kind}`, { location: `${base}/Shelf` });
    expect((await failureOf(shelf.take())).name).toBe('SoapFault');
    expect(JSON.stringify(logs)).toContain('found a Set, which is no plain data');
  });

  it.each(['soap', 'jsonrpc', 'rest'])("is refused in a fault's undeclared detail over %s", async (kind) => {
    const file = writeFiles({
      'Till.ts': `import { SoapFault } from 'castile';
        /** @service @binding.${kind} */
        export class Till { open(): void { throw new SoapFault({ reason: 'shut', detail: { why: new Set([1]) } }); } }`,
    })('Till.ts');
    const { base, logs } = await serve(file);
    const till = await getService(file, `binding.${kind}`, { location: `${base}/Till` });
    expect((await failureOf(till.open())).reason).not.toBe('shut');
    expect(JSON.stringify(logs)).toContain('found a Set, which is no plain data');
  });

  it('is refused where only toJSON shows its content, and sent where it is empty', async () => {
    class Secretive {
      #name: string | undefined;
      constructor(name?: string) {
        this.#name = name;
      }
      toJSON() {
        return { name: this.#name };
      }
    }
    const { sent } = await taking('t:Item');
    expect((await failureOf(sent(new Secretive('a')))).message).toContain('give what its toJSON() returns');
    expect(await sent(new Secretive())).toContain('<ns1:v/>');
  });

  it('still stands for a type whose properties it has', async () => {
    const { sent } = await taking('t:Link');
    expect(await sent(new URL('http://127.0.0.1/a'))).toContain('>http://127.0.0.1/a<');
  });
});

describe('what the caller spelled out', () => {
  it.each([
    ['t:Item', { $type: 'Item', name: 'a' }, '<ns1:v xsi:type="ns1:Item"><ns1:name>a<'],
    ['xs:string', { $type: 'string', value: 'a' }, '<ns1:v xsi:type="xsd:string">a<'],
    ['xs:string', { $type: 'Short', value: 'a' }, '<ns1:v xsi:type="ns1:Short">a<'],
    ['xs:integer', '01234567', '>01234567<'],
    ['xs:long', '+5', '>+5<'],
    ['xs:int', '007', '>007<'],
    ['xs:double', '1.50', '>1.50<'],
    ['xs:double', '1.25', '>1.25<'],
    ['xs:boolean', '1', '>1<'],
    ['xs:hexBinary', '0aff', '>0aff<'],
    ['xs:dateTime', '2026-03-01T09:30:00.500+00:00', '>2026-03-01T09:30:00.500+00:00<'],
    ['t:Node', { $any: ['<q xmlns="urn:tax" v=\'4\'><r>5</r></q>'] }, '<q xmlns="urn:tax" v=\'4\'><r>5</r></q>'],
    ['xs:anyType', { $any: ['<?xml version="1.0"?><q/>'] }, '<ns1:v><q/></ns1:v>'],
  ])('is sent for %s: %j', async (type, value, xml) => {
    expect(await (await taking(type)).sent(value)).toContain(xml);
  });

  it.each([
    ['xs:int', '7'],
    ['xs:byte', '0300'],
    ['xs:int', '0<'],
    ['xs:string', { $type: 'int', value: 1 }],
    ['t:Node', { $any: ['<q>'] }],
  ])('is still checked for %s: %j', async (type, value) => {
    expect((await failureOf((await taking(type)).sent(value))).name).toBe('ValidationError');
  });

  it('may be any valid spelling with validate: false', async () => {
    expect(await (await taking('xs:int', { validate: false })).sent('7')).toContain('>7<');
  });
});

describe('cdata', () => {
  it.each([
    ['xs:string', cdata('<a/>'), '<ns1:v><![CDATA[<a/>]]></ns1:v>'],
    ['xs:string', cdata(''), '<ns1:v><![CDATA[]]></ns1:v>'],
    ['xs:anyType', cdata('<a/>'), '<ns1:v xsi:type="xsd:string"><![CDATA[<a/>]]>'],
    ['xs:anyType', { $text: [cdata('<a/>')] }, '<ns1:v><![CDATA[<a/>]]>'],
    ['t:Item', { name: cdata('&'), size: 1 }, '<ns1:name><![CDATA[&]]>'],
    ['t:Label', cdata('&'), '<ns1:v><![CDATA[&]]>'],
    ['t:Label', deepCopy({ value: cdata('&'), lang: cdata('<') }), '<ns1:v lang="&lt;"><![CDATA[&]]>'],
  ])('is written for %s (case %#)', async (type, value, xml) => {
    expect(await (await taking(type)).sent(value)).toContain(xml);
  });

  it('carries its own end and carriage returns', async () => {
    const text = ']]>a]]]>\r\n<![CDATA[b]]';
    expect(find(parse(await (await taking('xs:string')).sent(cdata(text))), 'v').text).toBe(text);
  });

  it('is checked as its text is', async () => {
    const { sent } = await taking('t:Short');
    expect(await sent(cdata('<<<'))).toContain('CDATA[<<<]');
    expect((await failureOf(sent(cdata('abcd')))).expected).toContain('at most 3');
    expect((await failureOf(sent(cdata('\0')))).actual).toContain('U+0000');
    expect(() => cdata(5)).toThrow('cdata takes a string');
  });

  it.each(['soap', 'jsonrpc', 'rest'])('arrives as a string over %s', async (kind) => {
    const file = writeFiles({
      'Echo.ts': `/** @service @binding.${kind} */ export class Echo { echo(text: string): string { return typeof text + text; } }`,
    })('Echo.ts');
    const echo = await getService(file, `binding.${kind}`, { location: `${(await serve(file)).base}/Echo` });
    expect(await echo.echo(cdata('<a>]]>'))).toBe('string<a>]]>');
  });

  it('keeps characters that the charset of a document lacks', async () => {
    const das = await dasOf(root(sequence(element('v'))));
    expect(save(das, { v: cdata('<') })).toContain('<![CDATA[<]]>');
    const document = das.createDocument('r');
    document.encoding = 'ISO-8859-1';
    document.getRootDataObject().v = cdata('<é€>');
    const file = writeFiles()('out.xml');
    await das.saveFile(document, file);
    expect((await das.loadFile(file)).getRootDataObject().v).toBe('<é€>');
  });
});

it('cdata makes no subclass of String, which would slow all strings in the process', () => {
  expect(Object.getPrototypeOf(cdata('a'))).toBe(String.prototype);
});
