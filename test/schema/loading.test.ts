import { ContractError } from 'castile';
import { describe, expect, test } from 'vitest';
import {
  dasOf,
  dasOfFiles,
  element,
  expectMapping,
  load,
  qualified,
  root,
  schema,
  sequence,
} from '../helpers/schemas.js';
import { failureOf } from '../helpers/soap.js';

const type = (name: string, ...children: string[]) =>
  `<xs:complexType name="${name}">${sequence(...children)}</xs:complexType>`;
const link = (kind: string, file: string, namespace = '') =>
  `<xs:${kind} ${namespace && `namespace="${namespace}"`} schemaLocation="${file}"/>`;

describe('several files', () => {
  test('A imports B, which imports A; two files share a namespace; an included one has none', async () => {
    const das = await dasOfFiles({
      'a.xsd': schema(
        link('import', 'sub dir/b.xsd', 'urn:b') +
          link('import', 'sub%20dir/b2.xsd', 'urn:b') +
          type('A', element('a')) +
          root(sequence(element('b', 'b:B'), element('c', 'b:C'))),
        `${qualified('urn:a')} xmlns:b="urn:b"`,
      ),
      'sub dir/b.xsd': schema(
        link('import', '../a.xsd', 'urn:a') + type('B', element('back', 'a:A')),
        `${qualified('urn:b')} xmlns:a="urn:a"`,
      ),
      'sub dir/b2.xsd': schema(link('include', 'chameleon.xsd'), qualified('urn:b')),
      'sub dir/chameleon.xsd': schema(type('C', element('d', 'D')) + type('D'), 'elementFormDefault="qualified"'),
    });
    expectMapping(das, '<r xmlns="urn:a" xmlns:b="urn:b"><b><b:back><a>1</a></b:back></b><c><b:d/></c></r>', {
      b: { back: { a: '1' } },
      c: { d: {} },
    });
  });

  test('a redefinition holds everywhere, also through a chain', async () => {
    const redefine = (file, child) =>
      `<xs:redefine schemaLocation="${file}"><xs:complexType name="T"><xs:complexContent><xs:extension base="T">${sequence(element(child))}</xs:extension></xs:complexContent></xs:complexType></xs:redefine>`;
    const das = await dasOfFiles({
      'c.xsd': schema(redefine('b.xsd', 'c')),
      'b.xsd': schema(redefine('a.xsd', 'b')),
      'a.xsd': schema(type('T', element('inner', 'T', 'minOccurs="0"')) + element('r', 'T')),
    });
    expectMapping(das, '<r><inner><b>1</b><c>2</c></inner><b>3</b><c>4</c></r>', {
      inner: { b: '1', c: '2' },
      b: '3',
      c: '4',
    });
  });

  test('the xml: vocabulary is known without a download', async () => {
    const imported = link('import', 'http://www.w3.org/2001/xml.xsd', 'http://www.w3.org/XML/1998/namespace');
    const warnings = [];
    const das = await dasOf(imported + root('<xs:attribute ref="xml:lang"/>'), '', {
      offline: true,
      onWarning: (text) => warnings.push(text),
    });
    expectMapping(das, '<r xml:lang="en-GB"/>', { lang: 'en-GB' });
    expect(() => load(das, '<r xml:lang="no such"/>')).toThrow('language');
    expect(warnings).toEqual([]);
  });
});

describe('a flaw with one sensible reading gives a warning', () => {
  test.each([
    ['an undeclared prefix', element('r', 'xsd:int'), 'the prefix of "xsd:int" is not declared'],
    ['a missing prefix', element('r', 'int'), 'taking the type'],
    ['a missing import', link('import', 'gone.xsd', 'urn:gone') + element('r', 'xs:int'), 'cannot import "gone.xsd"'],
    ['an element named as a type', element('n', 'xs:int') + element('r', 'n'), 'taking the element n'],
    [
      'an XSD 1.1 assertion',
      '<xs:element name="r"><xs:simpleType><xs:restriction base="xs:int"><xs:assertion test="$value"/></xs:restriction></xs:simpleType></xs:element>',
      '<assertion> belongs to XSD 1.1',
    ],
    [
      'an XSD 1.1 alternative',
      '<xs:element name="r" type="xs:int"><xs:alternative type="xs:byte"/></xs:element>',
      '<alternative> belongs to XSD 1.1',
    ],
    [
      'an XSD 1.1 type',
      element('r', 'xs:int') + element('s', 'xs:dateTimeStamp'),
      '"dateTimeStamp" belongs to XSD 1.1',
    ],
    [
      'an XSD 1.1 attribute',
      element('r', 'xs:int') + type('T', '<xs:any notQName="a"/>'),
      '"notQName" on <any> belongs to XSD 1.1',
    ],
    [
      'an XSD 1.1 assert',
      `${element('r', 'xs:int')}<xs:complexType name="T"><xs:assert test="a"/></xs:complexType>`,
      '<assert> belongs to XSD 1.1',
    ],
  ])('%s', async (_, body, words) => {
    const warnings = [];
    const das = await dasOf(`\n${body}`, '', { onWarning: (text) => warnings.push(text) });
    expect(load(das, '<r>5</r>').value).toBe(5);
    expect(warnings).toEqual([expect.stringMatching(/main\.xsd:2: /)]);
    expect(warnings[0]).toContain(words);
  });
});

describe('a mistake is reported with its file and line', () => {
  const restriction = (base, facet) =>
    `<xs:simpleType name="S"><xs:restriction base="${base}">${facet}</xs:restriction></xs:simpleType>`;
  test.each([
    [element('r', 'xs:strng'), 'did you mean "string"'],
    ['<xs:elemnt name="r"/>', 'did you mean "element"'],
    [type('T', element('a', 'xs:int', 'minoccurs="0"')), 'did you mean "minOccurs"'],
    [type('T', element('a', 'xs:int', 'maxOccurs="many"')), 'maxOccurs must be'],
    [type('T', element('a', 'xs:int', 'minOccurs="2"')), 'greater than maxOccurs'],
    [element('r', 'xs:int', 'default="x"'), 'the default value must be'],
    [element('r', 'xs:int') + element('r'), 'already defines'],
    [restriction('xs:string', '<xs:pattern value="(a"/>'), 'pattern'],
    [restriction('xs:int', '<xs:maxInclusive value="ten"/>'), 'no value of the restricted type'],
    [restriction('S', ''), 'defined through itself'],
    [`<xs:group name="g">${sequence('<xs:group ref="g"/>')}</xs:group>`, 'defined through itself'],
    ['<xs:element name="r">', 'malformed XML'],
  ])('%s', async (body, words) => {
    const error = await failureOf(dasOf(`\r\n\r\n${body}`));
    expect(error).toBeInstanceOf(ContractError);
    expect(error).toMatchObject({
      file: expect.stringMatching(/main\.xsd$/),
      line: 3,
      message: expect.stringContaining(words),
    });
  });
});
