import { ValidationError } from 'castile';
import { describe, expect, it } from 'vitest';
import { dasOf, dasOfFiles, element, expectMapping, load, root, save, schema, sequence } from '../helpers/schemas.js';
import { parse } from '../helpers/soap.js';

const resaved = (das, xml: string) => parse(das.saveString(das.loadString(xml)));
const pattern = (value: string) => `<xs:pattern value="${value}"/>`;
const union = (members: string) => `<xs:union memberTypes="${members}"/>`;

/** A root whose type restricts the given definition. */
const restricting = (definition: string, facets = '', more = '') =>
  dasOf(`${more}<xs:simpleType name="base">${definition}</xs:simpleType>
    <xs:element name="r"><xs:simpleType><xs:restriction base="base">${facets}</xs:restriction></xs:simpleType></xs:element>`);

describe('saving what was loaded', () => {
  it.each([
    [union('xs:int xs:string'), pattern('0\\d'), '01'],
    [union('xs:boolean xs:int'), pattern('[01]'), '1'],
    [union('xs:hexBinary xs:base64Binary'), '', 'AAA='],
    ['<xs:restriction base="xs:hexBinary"/>', pattern('aB'), 'aB'],
    ['<xs:restriction base="xs:base64Binary"/>', pattern('AA AA'), 'AA AA'],
    ['<xs:list itemType="item"/>', pattern('01 a'), '01 a'],
  ])('keeps the spelling that %s %s needs', async (definition, facets, text) => {
    const item = `<xs:simpleType name="item">${union('xs:int xs:NCName')}</xs:simpleType>`;
    expect(resaved(await restricting(definition, facets, item), `<r>${text}</r>`).text).toBe(text);
  });

  it('spells bytes anew once they have changed', async () => {
    const das = await restricting('<xs:restriction base="xs:hexBinary"/>', pattern('aB|ff'));
    const { value } = load(das, '<r>aB</r>');
    value[0] = 255;
    expect(save(das, { value })).toBe('<r>ff</r>');
  });

  it('writes a number in a union so that it is not read as a boolean', async () => {
    const das = await restricting(union('xs:boolean xs:double'));
    for (const value of [0, 1, true]) expect(load(das, save(das, { value })).value).toBe(value);
  });

  it('keeps the order of an all group', async () => {
    const das = await dasOf(root(`<xs:all>${element('a')}${element('b')}</xs:all>`));
    expect(resaved(das, '<r><b/><a/></r>').children.map(({ name }) => name)).toEqual(['b', 'a']);
  });
});

describe('anyURI', () => {
  const loading = dasOf(element('r', 'xs:anyURI'));

  it.each(['http://[::1]:80/a', 'http://u@[::1]', '/a?b[0]=1', '#[', 'urn:a[b]', 'a:?b', ''])(
    'takes %j',
    async (uri) => {
      expect(load(await loading, `<r>${uri}</r>`).value).toBe(uri);
    },
  );

  it.each(['mailto:', 'a:#b', ':a', 'a[b]', 'http://[x/', 'http://h/a]'])('refuses %j', async (uri) => {
    const das = await loading;
    expect(() => load(das, `<r>${uri}</r>`)).toThrow('expected a URI');
  });
});

describe('structures', () => {
  it.each([
    '<xs:choice/>',
    sequence('<xs:choice/>'),
    `<xs:choice>${element('a', 'xs:int', 'minOccurs="-0" maxOccurs="0"')}</xs:choice>`,
  ])('reads %s as no content', async (content) => {
    const das = await dasOf(root(content));
    expectMapping(das, '<r/>', {});
    expect(() => load(das, '<r><a>1</a></r>')).toThrow(ValidationError);
  });

  it('requires a member for an abstract element in an all group, even where there is none', async () => {
    const das = await dasOf(element('h', 'xs:int', 'abstract="true"') + root('<xs:all><xs:element ref="h"/></xs:all>'));
    expect(() => load(das, '<r/>')).toThrow('a member of the substitution group of "h"');
  });

  it('applies the xml: attributes in a wildcard only where their namespace is imported', async () => {
    const open = root('<xs:anyAttribute processContents="lax"/>');
    const value = { '@{http://www.w3.org/XML/1998/namespace}lang': 'en_GB' };
    expectMapping(await dasOf(open), '<r xml:lang="en_GB"/>', value);
    const das = await dasOf(`<xs:import namespace="http://www.w3.org/XML/1998/namespace"/>${open}`);
    expect(() => save(das, value)).toThrow('a language tag');
    expect(() => load(das, '<r xml:lang="en_GB"/>')).toThrow('a language tag');
  });

  it('checks an IDREF that comes from a default', async () => {
    const das = await dasOf(root(sequence(element('to', 'xs:IDREF', 'default="x"'), element('id', 'xs:ID'))));
    expect(load(das, '<r><to/><id>x</id></r>')).toEqual({ to: 'x', id: 'x' });
    expect(() => load(das, '<r><to/><id>y</id></r>')).toThrow('an IDREF that names an ID');
  });

  it('refuses a nillable element as the field of a key, but not of a unique constraint', async () => {
    const constrained = (kind: string) =>
      dasOf(`<xs:element name="r"><xs:complexType>${sequence(element('n', 'xs:int', 'nillable="true"'))}</xs:complexType>
        <xs:${kind} name="k"><xs:selector xpath="."/><xs:field xpath="n"/></xs:${kind}></xs:element>`);
    expectMapping(await constrained('unique'), '<r><n>1</n></r>', { n: 1 });
    const das = await constrained('key');
    expect(() => load(das, '<r><n>1</n></r>')).toThrow('not nillable');
  });

  it('takes a redefined name for the new type everywhere but in its own base', async () => {
    const extension = (content: string) =>
      `<xs:complexContent><xs:extension base="T">${content}</xs:extension></xs:complexContent>`;
    const child = `<xs:element name="b" minOccurs="0"><xs:complexType>${extension('')}</xs:complexType></xs:element>`;
    const redefinition = `<xs:complexType name="T">${extension(sequence(child))}</xs:complexType>`;
    const das = await dasOfFiles({
      'main.xsd': schema(`<xs:redefine schemaLocation="old.xsd">${redefinition}</xs:redefine>`),
      'old.xsd': schema(`<xs:complexType name="T"/>${element('r', 'T')}`),
    });
    expectMapping(das, '<r><b><b/></b></r>', { b: { b: {} } });
  });
});
