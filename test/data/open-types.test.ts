import { describe, expect, test } from 'vitest';
import {
  dasOf,
  element,
  expectMapping,
  load,
  MANY,
  qualified,
  root,
  save,
  sequence,
  TYPED,
} from '../helpers/schemas.js';
import { expand, find, parse, XSI } from '../helpers/soap.js';

const open = (wildcard: string, more = '') =>
  dasOf(
    `${root(sequence(element('title'), `<xs:any ${wildcard}/>`) + more)}${element('size', 'xs:int')}
    <xs:attribute name="level" type="xs:int"/><xs:complexType name="Bear">${sequence(element('name'))}</xs:complexType>`,
    qualified('urn:a'),
  );
const inRoot = (content: string, attributes = '') =>
  `<r xmlns="urn:a" xmlns:a="urn:a" xmlns:x="urn:x" ${TYPED} ${attributes}><title>t</title>${content}</r>`;

describe('an element wildcard', async () => {
  const lax = await open(`processContents="lax" ${MANY}`);

  test('types what the schema knows, and keeps the rest as XML that stands alone', () => {
    const xml = inRoot('<x:odd kind="a:Bear">1<!-- c --></x:odd><size>3</size><other/>');
    const document = lax.loadString(xml);
    expect(document.getRootDataObject()).toEqual({
      title: 't',
      size: [3],
      $any: [
        '<x:odd xmlns="urn:a" xmlns:x="urn:x" xmlns:a="urn:a" kind="a:Bear">1<!-- c --></x:odd>',
        '<other xmlns="urn:a"/>',
      ],
    });
    expect(parse(lax.saveString(document)).children.map(({ name }) => name)).toEqual(['title', 'odd', 'size', 'other']);
  });

  test('writes a data object under a new name with its xsi:type, and reads it back typed', () => {
    const bear = Object.assign(lax.createDataObject('urn:a', 'Bear'), { name: 'Baloo' });
    const xml = save(lax, { title: 't', friend: bear });
    const friend = find(parse(xml), 'friend');
    expect([friend.namespace, expand(friend, friend.attributes[`{${XSI}}type`])]).toEqual(['', '{urn:a}Bear']);
    expect(load(lax, xml).friend).toEqual([{ $type: 'Bear', name: 'Baloo' }]);
  });

  test('holds one value where it takes one element', async () => {
    expectMapping(await open(''), inRoot('<size>3</size>'), { title: 't', size: 3 });
  });

  test('still takes a near miss of a declared key for a mistake', () => {
    expect(() => save(lax, { title: 't', titel: 'u' })).toThrow('did you mean "title"');
  });

  test.each(['<a/><b/>', '<a>', 'text', '<a/></r><r>', '<size xmlns="urn:a">x</size>'])(
    'refuses %s under $any',
    (xml) => {
      expect(() => save(lax, { title: 't', $any: [xml] })).toThrow('r/$any[1]');
    },
  );

  test.each([
    ['processContents="strict"', '<x:odd/>', false],
    ['processContents="lax"', '<x:odd><size>x</size></x:odd>', false],
    ['processContents="skip"', '<size>x</size>', true],
    ['processContents="lax" namespace="##other"', '<size>1</size>', false],
    ['processContents="lax" namespace="##other"', '<odd xmlns=""/>', false],
    ['processContents="lax" namespace="##local urn:x"', '<odd xmlns=""/>', true],
    ['processContents="lax" namespace="##targetNamespace"', '<x:odd/>', false],
  ])('with %s, %s is valid: %s', async (wildcard, content, valid) => {
    const das = await open(wildcard);
    if (valid) expect(load(das, inRoot(content)).$any).toHaveLength(1);
    else expect(() => load(das, inRoot(content))).toThrow(/odd|size/);
  });
});

test('an attribute wildcard keeps attributes under their names', async () => {
  const das = await open('minOccurs="0"', '<xs:anyAttribute processContents="lax"/>');
  expectMapping(das, inRoot('', 'a:level="2" x:note="n" plain="p"'), {
    title: 't',
    '@{urn:a}level': 2,
    '@{urn:x}note': 'n',
    '@plain': 'p',
  });
  expect(() => save(das, { title: 't', '@a b="c"': 'x' })).toThrow('has no property');
});

describe('anyType', async () => {
  const das = await dasOf(root(sequence('<xs:element name="v" maxOccurs="unbounded"/>')));

  test('keeps the type of a simple value', () => {
    const xml = `<r ${TYPED}><v xsi:type="xs:long">5</v><v>plain</v></r>`;
    expect(load(das, xml)).toEqual({ v: [{ $type: 'long', value: 5n }, { $text: ['plain'] }] });
    expect(das.saveString(das.loadString(xml)).trim()).toBe(xml);
  });

  test('gives a plain value the type that fits it', () => {
    const values = ['s', true, 1, 1.5, 2n, new Date(0), new Uint8Array([1])];
    expect(load(das, save(das, { v: values })).v.map(({ $type }) => $type)).toEqual([
      'string',
      'boolean',
      'int',
      'double',
      'long',
      'dateTime',
      'base64Binary',
    ]);
  });
});
