// @module-tag process
import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { beforeAll, expect, test } from 'vitest';
import { stubServer } from '../helpers/servers.js';
import { envelope, expand, find, findAll, parse } from '../helpers/soap.js';
import { project } from './support.js';

const WORDS =
  `class default string object undefined type of async declare namespace module abstract global asserts is out
  satisfies require await Date Promise Omit Array Record Partial Object Uint8Array castile contract defineContract
  item Item ItemInput AnyItem OddClient OddContext OddTypes a-b a.b aB _1st größe 注文`.split(/\s+/);
const FIELDS = ['class', 'new', 'this', 'context', 'a-b', 'aB', 'name', 'Name', 'arguments'];
const OPERATIONS = ['delete', 'new', 'then', 'get-it', 'Get-It', '3D'];
const HOSTILE = [
  '*/ throw 1; /*',
  "'; throw 2; '",
  '`; throw 3; `',
  `\${process.exit(4)}`,
  'back\\slash\\',
  'line\nbreak\r\u2028',
  '\n/ @ts-nocheck @deprecated castile.Nothing \u202e',
];

const asXml = (text: string) => text.replace(/[\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
const each = (items: string[], write: (item: string, index: number) => string) => items.map(write).join('\n');
const DOCUMENTATION = `<annotation><documentation>${HOSTILE.map(asXml).join(' ')}</documentation></annotation>`;
const schema = (content: string) =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:odd" targetNamespace="urn:odd">${content}</schema>`;

const WSDL = `<definitions name="Odd" targetNamespace="urn:odd" xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:t="urn:odd"
  xmlns:x="http://www.w3.org/2001/XMLSchema" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/">
<types>${schema(`
  ${each(WORDS, (word, index) => `<complexType name="${word}"><sequence><element name="f${index}" type="dateTime"/></sequence></complexType>`)}
  <complexType name="3DModel"><attribute name="scale" type="int" use="required"/></complexType>
  <complexType name="Sub"><complexContent><extension base="t:Item"/></complexContent></complexType>
  <complexType name="All"><sequence>${each(WORDS, (word) => `<element name="${word}" type="t:${word}"/>`)}</sequence></complexType>
  <simpleType name="Text">${DOCUMENTATION}
    <restriction base="string">${each(HOSTILE, (text) => `<enumeration value="${asXml(text)}"/>`)}</restriction>
  </simpleType>
  <simpleType name="Stars"><restriction base="string"><pattern value="a*/b"/></restriction></simpleType>
  <complexType name="Clash">
    <sequence><element name="id" type="string" default="*/ throw 5; /*">${DOCUMENTATION}</element></sequence>
    <attribute name="id" type="int" use="required"/>
  </complexType>`)}</types>
<message name="in">${each(FIELDS, (name) => `<part name="${name}" type="t:Text"/>`)}</message>
<message name="out"><part name="result" type="t:Clash"/></message>
<portType name="Odd">${each(OPERATIONS, (name) => `<operation name="${name}"><documentation>${asXml(HOSTILE.join(' '))}</documentation><input message="t:in"/><output message="t:out"/></operation>`)}</portType>
<binding name="Odd" type="t:Odd"><soap:binding style="rpc" transport="http://schemas.xmlsoap.org/soap/http"/>
  ${each(OPERATIONS, (name) => `<operation name="${name}"><input><soap:body use="literal" namespace="urn:odd"/></input><output><soap:body use="literal" namespace="urn:odd"/></output></operation>`)}
</binding>
<service name="Odd"><port name="it's */ odd" binding="t:Odd"><soap:address location="http://127.0.0.1:1/"/></port></service>
</definitions>`;

const TEXTS = FIELDS.map((_, index) => HOSTILE[index % HOSTILE.length]);
const odd = project({
  'odd.wsdl': WSDL,
  'plain.xsd': schema(
    `<simpleType name="Word">${DOCUMENTATION}<restriction base="string"><enumeration value="castile.X"/></restriction></simpleType>`,
  ),
  'empty.xsd': schema(''),
  'usage.ts': `import { getService } from 'castile';
    import { contract } from './generated/odd.contract.js';
    import type * as types from './generated/odd.js';
    const odd = await getService(contract, { port: "it's */ odd" });
    for (const method of ['delete', 'new', '$then', 'get-it', 'Get-It', '3D'] as const) {
      const clash: { id: string; '@id': number } = await odd[method](...${JSON.stringify(TEXTS)} as const);
      console.log(clash);
    }
    declare const all: types.All;
    ${each(WORDS, (word, index) => `all['${word}'].f${index}.getTime();`)}
    // The schema's own names win over those that are made up.
    export const own: [types.item, types.Item, types.ItemInput, types.AnyItem, types.OddClient, types.class_] =
      [all.item, all.Item, all.ItemInput, all.AnyItem, all.OddClient, all.class];
    export const model: types._3DModel = { scale: 1 };
    // @ts-expect-error
    export const otherCase: types.item = all.Item;`,
});

let complaints;
beforeAll(async () => {
  for (const file of ['odd.wsdl', 'plain.xsd', 'empty.xsd'])
    expect(await odd.command('generate', file, '--out', 'generated')).toMatchObject({ code: 0 });
  complaints = await odd.compile();
});

test('reserved, clashing and ill-formed names compile, and each keeps its own type', () => {
  expect(complaints).toBe('');
  expect(odd.complaintsOfOlderCompiler()).toEqual([]);
});

test('documentation becomes neither code nor tags', () => {
  expect(odd.read('out/generated/odd.js').replace(/^\/\/.*\n/, '')).toBe('export {};\n');
  expect(
    odd
      .read('generated/odd.ts')
      .match(/\/\*\*\n[\s\S]*?\*\//g)
      .join(''),
  ).not.toMatch(/[^\\]@|\u202e/);
});

test('the contract module carries hostile text unchanged', async () => {
  const { contract } = await import(pathToFileURL(odd.pathOf('out/generated/odd.contract.js')).href);
  const reply = '<t:newResponse xmlns:t="urn:odd"><result id="7"><id>seven</id></result></t:newResponse>';
  const { base, requests } = await stubServer(() => envelope(reply));
  const proxy = await getService(contract, { location: base });
  expect({ ...(await proxy.new(...TEXTS)) }).toEqual({ id: 'seven', '@id': 7 });
  expect(find(parse(requests[0].body), 'new').children.map(({ text }) => text)).toEqual(TEXTS);
  await expect(proxy['3D'](...TEXTS)).rejects.toThrow('"3D" is not an XML name');
  expect((await odd.command('describe', 'odd.wsdl')).stdout).toContain('"3D" is not an XML name');
});

test("a respelt name in a component's signature means the schema's type", async () => {
  const names = ['order-line', 'class'];
  const app = project({
    'odd.xsd': schema(each(names, (name) => `<complexType name="${name}"/>`)),
    'Odd.ts': `import type { class_, orderLineInput } from './generated/odd.js';
      /** @service
       * @types urn:odd odd.xsd */
      export class Odd { take(a: orderLineInput, b: class_): void {} }`,
  });
  await app.generate('odd.xsd');
  const wrapper = findAll(parse((await app.command('wsdl', 'Odd.ts')).stdout), 'sequence')[0];
  expect(wrapper.children.map((node) => expand(node, node.attributes.type))).toEqual(
    names.map((name) => `{urn:odd}${name}`),
  );
});
