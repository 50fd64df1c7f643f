import { expect, test } from 'vitest';
import {
  dasOf,
  dasOfFiles,
  element,
  expectMapping,
  load,
  qualified,
  root,
  save,
  schema,
  sequence,
} from '../helpers/schemas.js';
import { expand, parse, XSI } from '../helpers/soap.js';

const IMPORT_B = '<xs:import namespace="urn:b" schemaLocation="b.xsd"/>';
const A = `${qualified('urn:a')} xmlns:b="urn:b"`;
const type = (name: string, ...children: string[]) =>
  `<xs:complexType name="${name}">${sequence(...children)}</xs:complexType>`;

test('a child in A with a type from B is in A, and its fields are in B', async () => {
  const das = await dasOfFiles({
    'a.xsd': schema(IMPORT_B + root(sequence(element('child', 'b:T'))), A),
    'b.xsd': schema(type('T', element('field')), qualified('urn:b')),
  });
  expectMapping(das, '<r xmlns="urn:a"><child><field xmlns="urn:b">1</field></child></r>', { child: { field: '1' } });
  expect(() => load(das, '<r xmlns="urn:a"><child><field>1</field></child></r>')).toThrow('in the namespace "urn:b"');
});

test('unqualified locals are in no namespace, even under a qualified root', async () => {
  const content = `${sequence(element('plain'), element('own', 'xs:string', 'form="qualified"'))}<xs:attribute name="x" form="qualified"/>`;
  const das = await dasOf(root(content), 'targetNamespace="urn:a"');
  expectMapping(das, '<r xmlns="urn:a" xmlns:a="urn:a" a:x="3"><plain xmlns="">1</plain><own>2</own></r>', {
    x: '3',
    plain: '1',
    own: '2',
  });
});

test('a prefix may be declared on the very element that uses it', async () => {
  const das = await dasOfFiles({
    'a.xsd': schema(
      IMPORT_B +
        root(
          sequence(
            element('one', 'q1:T', 'xmlns:q1="urn:b"'),
            element('two', 'q1:int', 'xmlns:q1="http://www.w3.org/2001/XMLSchema"'),
          ),
        ),
    ),
    'b.xsd': schema(type('T', element('field')), 'targetNamespace="urn:b"'),
  });
  expectMapping(das, '<r><one><field>1</field></one><two>2</two></r>', { one: { field: '1' }, two: 2 });
});

test('two schemas may define one local name, for types and for elements', async () => {
  const extension = (base, child) =>
    `<xs:complexType name="Sub"><xs:complexContent><xs:extension base="${base}">${sequence(child)}</xs:extension></xs:complexContent></xs:complexType>`;
  const das = await dasOfFiles({
    'a.xsd': schema(
      IMPORT_B +
        extension('b:Base', element('a')) +
        root(sequence(element('id', 'b:Base'), '<xs:element ref="b:id"/>')),
      A,
    ),
    'b.xsd': schema(type('Base') + extension('t:Base', element('b')) + element('id', 'xs:int'), qualified('urn:b')),
  });
  const xml = `<r xmlns="urn:a" xmlns:b="urn:b" xmlns:i="${XSI}"><id i:type="b:Sub"><b:b>1</b:b></id><b:id>2</b:id></r>`;
  expectMapping(das, xml, { id: { $type: '{urn:b}Sub', b: '1' }, '{urn:b}id': 2 });
  expect(() => save(das, { id: { $type: 'Sub' }, '{urn:b}id': 2 })).toThrow('names several types');
});

test("a subtype's added fields belong to its own schema, and come after those of its oldest ancestor", async () => {
  const extension = (name, base) =>
    `<xs:complexType name="${name}"><xs:complexContent><xs:extension base="${base}">${sequence(element(name.toLowerCase()))}</xs:extension></xs:complexContent></xs:complexType>`;
  const das = await dasOfFiles({
    'a.xsd': schema(IMPORT_B + extension('Child', 'b:Parent') + root(sequence(element('who', 'b:Elder'))), A),
    'b.xsd': schema(type('Elder', element('elder')) + extension('Parent', 't:Elder'), qualified('urn:b')),
  });
  const [who] = parse(save(das, { who: { child: '3', parent: '2', elder: '1', $type: 'Child' } })).children;
  expect(expand(who, who.attributes[`{${XSI}}type`])).toBe('{urn:a}Child');
  expect(who.children.map(({ namespace, name }) => `${namespace} ${name}`)).toEqual([
    'urn:b elder',
    'urn:b parent',
    'urn:a child',
  ]);
});

test('the prefix xsi may mean something else', async () => {
  const das = await dasOf(root(sequence(element('s', 'xs:string', 'nillable="true"'))), qualified('urn:a'));
  expectMapping(das, `<xsi:r xmlns:xsi="urn:a" xmlns:n="${XSI}"><xsi:s n:nil="true"/></xsi:r>`, { s: null });
  const document = das.loadString('<xsi:r xmlns:xsi="urn:a"><xsi:s/></xsi:r>');
  document.getRootDataObject().s = null;
  expect(parse(das.saveString(document)).children[0].attributes).toEqual({ [`{${XSI}}nil`]: 'true' });
});
