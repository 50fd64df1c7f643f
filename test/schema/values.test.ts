import { DateTime, ValidationError } from 'castile';
import { describe, expect, test } from 'vitest';
import { run } from '../helpers/command.js';
import { ROOT } from '../helpers/files.js';
import { dasOf, element, expectMapping, load, MANY, root, save, sequence, TYPED } from '../helpers/schemas.js';
import { failureOf, parse } from '../helpers/soap.js';

const valueDas = (type: string, options = {}) =>
  dasOf(
    type.startsWith('<')
      ? `<xs:element name="r"><xs:simpleType>${type}</xs:simpleType></xs:element>`
      : element('r', `xs:${type}`),
    '',
    options,
  );
const read = (das, text: string) => load(das, `<r xmlns:p="urn:p">${text}</r>`).value;
const write = (das, value: unknown) => parse(save(das, { value })).text;
const restrict = (base: string, facets: Record<string, string | number>) =>
  `<xs:restriction base="xs:${base}">${Object.entries(facets)
    .map(([name, value]) => `<xs:${name} value="${value}"/>`)
    .join('')}</xs:restriction>`;

describe('built-in types', () => {
  test.each([
    ['long', '9223372036854775807', 2n ** 63n - 1n, '9223372036854775807'],
    ['unsignedLong', '18446744073709551615', 2n ** 64n - 1n, '18446744073709551615'],
    ['integer', '-1'.padEnd(42, '0'), -(10n ** 40n), '-1'.padEnd(42, '0')],
    ['int', '-2147483648', -(2 ** 31), -(2 ** 31)],
    ['unsignedInt', '4294967295', 2 ** 32 - 1, 2 ** 32 - 1],
    ['decimal', '0.00000001', '0.00000001', '0.00000001'],
    ['decimal', '12.500', '12.500', '12.500'],
    ['double', '1e+300', 1e300, 1e300],
    ['double', '-INF', -Infinity, '-INF'],
    ['float', 'NaN', Number.NaN, 'NaN'],
    ['float', '0.1', 0.1, 0.1],
    ['boolean', 'true', true, true],
    ['date', '2026-03-01+05:30', '2026-03-01+05:30', '2026-03-01+05:30'],
    ['date', '2026-03-01', '2026-03-01', '2026-03-01'],
    ['time', '23:59:59.999999999', '23:59:59.999999999', '23:59:59.999999999'],
    ['gYear', '-0044', '-0044', '-0044'],
    ['gMonthDay', '--02-29', '--02-29', '--02-29'],
    ['duration', '-P1Y2M3DT4H5M6.70S', '-P1Y2M3DT4H5M6.70S', '-P1Y2M3DT4H5M6.70S'],
    ['base64Binary', 'AP8=', new Uint8Array([0, 255]), 'AP8='],
    ['hexBinary', '00FF', new Uint8Array([0, 255]), '00FF'],
    ['NMTOKENS', 'a b', ['a', 'b'], ['a', 'b']],
  ])('%s %s', async (type, text, value, json) => {
    const das = await valueDas(type);
    expect(read(das, text)).toStrictEqual(value);
    expect(JSON.parse(JSON.stringify(load(das, `<r>${text}</r>`))).value).toEqual(json);
    expect(write(das, value)).toBe(text);
    expect(write(das, json)).toBe(text);
  });

  test.each([
    ['decimal', 1e-8, '0.00000001'],
    ['decimal', -1.5e21, '-1500000000000000000000'],
    ['long', 42, '42'],
    ['double', -0, '-0'],
    ['dateTime', new Date('2026-03-01T09:30:00.120Z'), '2026-03-01T09:30:00.120Z'],
    ['base64Binary', Buffer.from('xhix').subarray(1, 3), 'aGk='],
  ])('%s takes %s', async (type, value, text) => {
    expect(write(await valueDas(type), value)).toBe(text);
  });

  test.each([
    ['long', 2 ** 53],
    ['int', 1.5],
    ['int', '5'],
    ['decimal', Number.NaN],
    ['decimal', '1e3'],
    ['boolean', 'true'],
    ['string', 5],
    ['string', 'a\0b'],
    ['string', '\uD800'],
    ['date', new Date(0)],
    ['dateTime', new Date(Number.NaN)],
    ['QName', 'p:name'],
    ['NMTOKENS', ['a b']],
  ])('%s refuses the value %s', async (type, value) => {
    const das = await valueDas(type);
    expect(() => write(das, value)).toThrow(ValidationError);
  });

  test.each([
    ['int', '2147483648', '1.0', '', '0x10', '1 2'],
    ['decimal', '1,5', '1e3', '.', 'NaN'],
    ['double', 'Infinity', '+INF', '1e', '\u00A01'],
    ['boolean', 'TRUE', 'yes'],
    ['date', '2026-02-29', '2026-3-1', '0000-01-01', '2026-03-01+15:00'],
    ['dateTime', '2026-03-01', '2026-03-01 09:30:00', '2026-03-01T24:00:01', '2026-03-01T09:30Z'],
    ['duration', 'P', 'PT', 'P1S', 'P1.5D'],
    ['base64Binary', 'A', 'AP9=', 'A=A=', '!!!!'],
    ['hexBinary', 'F', 'GG'],
    ['QName', 'q:undeclared', 'p:a:b'],
    ['NCName', 'a:b', '1a'],
  ])('%s refuses its malformed texts', async (type, ...texts) => {
    const das = await valueDas(type);
    for (const text of texts) expect(() => read(das, text), text).toThrow(ValidationError);
  });

  test('a QName keeps its namespace, whatever the prefix', async () => {
    const das = await valueDas('QName');
    expect(read(das, 'p:name')).toBe('{urn:p}name');
    expect(load(das, save(das, { value: '{urn:"&}name' })).value).toBe('{urn:"&}name');
  });

  test("integers: 'number' throws rather than round", async () => {
    const das = await valueDas('long', { integers: 'number' });
    expect(read(das, '9007199254740991')).toBe(2 ** 53 - 1);
    expect(() => read(das, '9007199254740993')).toThrow("integers: 'number'");
  });
});

describe('dateTime', async () => {
  const das = await valueDas('dateTime');

  test.each([
    ['2026-03-01T09:30:00.1234567+05:30', '2026-03-01T04:00:00.123Z', 330],
    ['2026-03-01T09:30:00', '2026-03-01T09:30:00.000Z', undefined],
    ['2026-02-28T24:00:00-00:00', '2026-03-01T00:00:00.000Z', 0],
    ['0001-01-01T00:00:00Z', '0001-01-01T00:00:00.000Z', 0],
  ])('%s is a Date that keeps its text', (text, instant, offset) => {
    const value = read(das, text);
    expect(value).toBeInstanceOf(Date);
    expect([value.toISOString(), value.offset, JSON.stringify(value), write(das, value)]).toEqual([
      instant,
      offset,
      `"${text}"`,
      text,
    ]);
  });

  test('keeps its offset when it is changed', () => {
    const value = new DateTime('2026-03-01T09:30:00+05:30');
    value.setTime(value.getTime() + 86_400_000);
    expect(write(das, value)).toBe('2026-03-02T09:30:00+05:30');
  });

  test("the host's zone plays no part", { tags: 'process' }, async () => {
    const script =
      "import { DateTime } from 'castile'; const d = new DateTime('2026-03-01T09:30:00'); console.log(d.getTime(), String(d))";
    const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], {
      cwd: ROOT,
      env: { TZ: 'Asia/Tokyo' },
    });
    expect(stdout).toBe(`${Date.UTC(2026, 2, 1, 9, 30)} 2026-03-01T09:30:00\n`);
  });
});

describe('facets', () => {
  test.each([
    [restrict('string', { maxLength: 2 }), '😀😀', 'abc'],
    [restrict('token', { length: 3 }), ' a  b ', 'ab'],
    [restrict('hexBinary', { minLength: 2 }), '0000', '00'],
    [restrict('string', { pattern: '[a-z-[aeiou]]+' }), 'xyz', 'abc'],
    [restrict('string', { pattern: 'a|b' }), 'a', 'ab'],
    [restrict('decimal', { enumeration: '1.0' }), '01', '1.1'],
    [restrict('decimal', { totalDigits: 3, fractionDigits: 1 }), '012.30', '1.23'],
    [restrict('decimal', { maxExclusive: '0.30000000000000000001' }), '0.3', '0.30000000000000000001'],
    [restrict('long', { maxInclusive: '9007199254740992' }), '9007199254740992', '9007199254740993'],
    [
      restrict('dateTime', { minInclusive: '2026-03-01T00:00:00Z' }),
      '2026-02-28T23:00:00-01:00',
      '2026-03-01T05:00:00',
    ],
    [restrict('duration', { maxInclusive: 'P1M' }), 'P27D', 'P30D'],
    ['<xs:list itemType="xs:int"/>', ' 1\n2 ', '1 x'],
    ['<xs:union memberTypes="xs:int xs:date"/>', '2026-03-01', 'x'],
  ])('%s takes %s and refuses %s', async (type, good, bad) => {
    const das = await valueDas(type);
    const value = read(das, good);
    expect(read(das, write(das, value))).toEqual(value);
    expect(() => read(das, bad)).toThrow(ValidationError);
  });

  test.each([
    ['int', '\\d{5}', 123, '00123'],
    ['int', '[+\\-]\\d+', 5, '+5'],
    ['decimal', '\\d+\\.\\d{2}', 12.5, '12.50'],
    ['boolean', '[01]', true, '1'],
    ['double', '\\d\\.\\d{2}E\\d', 1500, '1.50E3'],
    ['hexBinary', '[a-f0-9]+', new Uint8Array([255]), 'ff'],
    ['dateTime', '.*\\.\\d{3}Z', new Date(0), '1970-01-01T00:00:00.000Z'],
  ])('a %s is spelt so as to match %s', async (base, pattern, value, text) => {
    expect(write(await valueDas(restrict(base, { pattern })), value)).toBe(text);
  });

  test("a union's value is that of its first member that takes it", async () => {
    const das = await valueDas('<xs:union memberTypes="xs:int xs:boolean xs:string"/>');
    expect(['1', 'true', 'x'].map((text) => read(das, text))).toEqual([1, true, 'x']);
  });
});

describe('elements and attributes', () => {
  test('nil, absent and empty are three things', async () => {
    const das = await dasOf(root(sequence(element('s', 'xs:string', 'minOccurs="0" nillable="true"'))));
    expectMapping(das, `<r ${TYPED}><s xsi:nil="true"/></r>`, { s: null });
    expectMapping(das, '<r><s/></r>', { s: '' });
    expectMapping(das, '<r/>', {});
    expect(Object.keys(load(das, '<r/>'))).toEqual([]);
  });

  test('null for a nillable complex element writes the nil marker, and attributes survive beside it', async () => {
    const type = `<xs:complexType name="T">${sequence(element('x'))}<xs:attribute name="why"/></xs:complexType>`;
    const das = await dasOf(type + root(sequence(element('c', 'T', 'nillable="true"'))));
    expectMapping(das, `<r ${TYPED}><c xsi:nil="true"/></r>`, { c: null });
    expectMapping(das, `<r ${TYPED}><c why="lost" xsi:nil="true"/></r>`, { c: { why: 'lost', $nil: true } });
    expect(() => save(das, { c: { x: null } })).toThrow('not nillable');
  });

  test.each([
    sequence(element('a', 'xs:string', MANY)),
    sequence(`<xs:element ref="a" ${MANY}/>`),
    `<xs:sequence ${MANY}>${element('a')}</xs:sequence>`,
    sequence(`<xs:group ref="g" ${MANY}/>`),
  ])('a repeatable element is always an array: %s', async (content) => {
    const das = await dasOf(`${root(content)}${element('a')}<xs:group name="g">${sequence(element('a'))}</xs:group>`);
    expectMapping(das, '<r><a>1</a></r>', { a: ['1'] });
    expectMapping(das, '<r/>', { a: [] });
    expect(() => save(das, { a: '1' })).toThrow('expected an array');
  });

  test('a newline or a tab in an attribute survives, as does a carriage return in text', async () => {
    const das = await dasOf(root(`${sequence(element('s'))}<xs:attribute name="a" type="xs:string"/>`));
    const text = ' a\tb\nc\r\n"d" ';
    const xml = save(das, { a: text, s: text });
    expect([parse(xml).attributes.a, parse(xml).children[0].text]).toEqual([text, text]);
    expect(load(das, xml)).toEqual({ a: text, s: text });
  });

  test('a string that holds an XML document is escaped exactly once', async () => {
    const das = await valueDas('string');
    const text = '<?xml version="1.0"?><a b="&amp;"><![CDATA[]]></a>';
    expect([write(das, text), load(das, save(das, { value: text })).value]).toEqual([text, text]);
  });

  test('an attribute has an @ only on a clash, and simple content is `value`', async () => {
    const price =
      '<xs:complexType name="P"><xs:simpleContent><xs:extension base="xs:int"><xs:attribute name="value"/></xs:extension></xs:simpleContent></xs:complexType>';
    const das = await dasOf(
      price + root(`${sequence(element('id', 'P'))}<xs:attribute name="id"/><xs:attribute name="kind"/>`),
    );
    expectMapping(das, '<r id="a" kind="k"><id value="v">1</id></r>', {
      '@id': 'a',
      kind: 'k',
      id: { '@value': 'v', value: 1 },
    });
  });

  test('defaults can be read and are not written; fixed values are enforced', async () => {
    const attributes =
      '<xs:attribute name="d" type="xs:int" default="7"/><xs:attribute name="f" fixed="x" use="required"/>';
    const das = await dasOf(root(sequence(element('e', 'xs:int', 'default="3"')) + attributes));
    const object = load(das, '<r f="x"><e/></r>');
    expect([object.d, { ...object }]).toEqual([7, { f: 'x', e: 3 }]);
    expect(save(das, { e: 1, d: 8 })).toBe('<r d="8" f="x"><e>1</e></r>');
    expect(() => save(das, { e: 1, f: 'y' })).toThrow('the fixed value "x"');
  });

  test('no name touches a prototype', async () => {
    const names = ['__proto__', 'constructor', 'toString'];
    const das = await dasOf(
      `<xs:complexType name="T">${sequence(element('polluted'))}</xs:complexType>${root(sequence(...names.map((name) => element(name, 'T', 'minOccurs="0"'))))}`,
    );
    const xml = `<r>${names.map((name) => `<${name}><polluted>1</polluted></${name}>`).join('')}</r>`;
    const document = das.loadString(xml);
    expect(Object.keys(document.getRootDataObject())).toEqual(names);
    expect([document.getRootDataObject().polluted, {}.polluted]).toEqual([undefined, undefined]);
    expect(das.saveString(document).trim()).toBe(xml);
    expect(save(das, {})).toBe('<r/>');
  });

  test('a misspelt key names the nearest one', async () => {
    const das = await dasOf(root(sequence(element('quantity'))));
    expect(await failureOf(() => save(das, { quantiy: '1' }))).toMatchObject({
      path: 'r/quantiy',
      message: expect.stringContaining('did you mean "quantity"'),
    });
  });
});
