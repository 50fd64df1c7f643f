// biome-ignore-all lint/suspicious/noTemplateCurlyInString: composites name environment variables so
import { afterEach, describe, expect, it, vi } from 'vitest';
import { composite, nested, OSOA, project, property, said, script } from './fixtures.js';

const TYPES = {
  text: 'string',
  number: 'number',
  int: 'Int',
  big: 'bigint',
  flag: 'boolean',
  date: 'Date',
  decimal: 'Decimal',
  mode: "'fast' | 'safe'",
  level: 'Level',
  either: 'number | string',
  texts: 'string[]',
  numbers: 'readonly number[]',
  server: 'Server',
  servers: 'Server[]',
  rates: 'Record<string, number>',
  map: 'Map<string, string>',
  untyped: 'any',
};

const { start, refusal } = project({
  'Fields.ts': `import type { Int, Decimal } from 'castile';
    enum Level { low = 1, high = 5 }
    interface Server { host: string; port?: Int; tags: string[]; backup?: { id: bigint } }
    export class Fields {
      ${Object.entries(TYPES)
        .map(([name, type]) => `/** @property */ ${name}?: ${type};`)
        .join('\n')}
      /** @property */ readonly size = 1;
      show(): void { globalThis.shownFields = { ...this }; }
    }`,
  'Inner.composite': composite(
    'Inner',
    `<service name="S" promote="W"/><property name="p">default</property>${script('W', 'Word', '<property name="word" source="$p"/>')}`,
  ),
  'Strict.composite': composite('Strict', '<property name="p" mustSupply="true"/>'),
  'word.txt': '\uFEFFfrom a file\r\n',
  'values.xml': Buffer.from('\uFEFF<values><value>é</value><value>b c</value></values>', 'utf16le'),
  'server.json': '{ "host": "h", "backup": { "id": 9007199254740993 } }',
});
afterEach(() => vi.unstubAllEnvs());

async function fieldsOf(body: string, outside = '', options = {}, namespace?: string) {
  const domain = await start(script('A', 'Fields', body) + outside, options, '', namespace);
  await (await domain.getService('A')).show();
  return globalThis.shownFields;
}

describe('a value', () => {
  it.each([
    ['text', ' a &lt; b ', ' a < b '],
    ['text', '\n   laid out\n ', 'laid out'],
    ['text', '<![CDATA[<a>]]>', '<a>'],
    ['text', '', ''],
    ['text', '007', '007'],
    ['text', '<documentation>why</documentation><value>x</value>', 'x'],
    ['number', ' 1.5e3 ', 1500],
    ['size', '7', 7],
    ['big', '9007199254740993', 9007199254740993n],
    ['flag', 'false', false],
    ['decimal', '0.10', '0.10'],
    ['mode', 'safe', 'safe'],
    ['level', '5', 5],
    ['either', '5', 5],
    ['either', 'five', 'five'],
    ['texts', '<value>a b</value>', ['a b']],
    ['texts', '<value>a</value><value/>', ['a', '']],
    ['texts', '"a b" c, d', ['a b', 'c', 'd']],
    ['texts', '', []],
    ['numbers', '[1, 2]', [1, 2]],
    ['numbers', '<n>1</n><n>2</n>', [1, 2]],
    ['server', '<host>h</host><port>1</port><tags>a b</tags>', { host: 'h', port: 1, tags: ['a b'] }],
    [
      'server',
      '<t:server host="h"><backup><id>2</id></backup></t:server>',
      { host: 'h', tags: [], backup: { id: 2n } },
    ],
    ['server', '{ "host": "h", "tags": ["a", "b"] }', { host: 'h', tags: ['a', 'b'] }],
    ['servers', '<value><host>a</host></value>', [{ host: 'a', tags: [] }]],
    [
      'servers',
      '<s host="a"/><s host="b"/>',
      [
        { host: 'a', tags: [] },
        { host: 'b', tags: [] },
      ],
    ],
    ['rates', '<EUR>0.9</EUR><__proto__>1</__proto__>', JSON.parse('{ "EUR": 0.9, "__proto__": 1 }')],
    ['untyped', '5', '5'],
  ])('of %s is converted from %j', async (name, text, value) => {
    expect((await fieldsOf(property(name, text)))[name]).toEqual(value);
  });

  it.each([
    ['2024-02-29T10:00:00+02:00', '2024-02-29T08:00:00.000Z'],
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
  ])('is the date %s', async (text, moment) => {
    expect(new Date((await fieldsOf(property('date', text))).date.getTime()).toISOString()).toBe(moment);
  });

  it.each([
    ['an attribute', '<property name="number" value="2"/>', { number: 2 }],
    ['a text file', '<property name="text" file="word.txt"/>', { text: 'from a file' }],
    ['an XML file', '<property name="texts" many="true" file="values.xml"/>', { texts: ['é', 'b c'] }],
    ['a JSON file', '<property name="server" file="server.json"/>', { server: { backup: { id: 9007199254740993n } } }],
    ["its field's type, whatever other type it names", '<property name="int" type="t:Own">1</property>', { int: 1 }],
    ['its stated type', '<property name="untyped" type="xs:int" many="true">1 2</property>', { untyped: [1, 2] }],
  ])('comes from %s', async (_kind, body, fields) => {
    expect(await fieldsOf(body)).toMatchObject(fields);
  });

  it('is repeated, in SCA 1.0', async () => {
    expect((await fieldsOf(property('texts', 'a b') + property('texts', 'c'), '', {}, OSOA)).texts).toEqual([
      'a b',
      'c',
    ]);
  });

  it.each([
    [property('number', '1,5'), /^App.composite:3: the property number of A must be .*"1,5"/],
    [property('number', ''), /number of A must be/],
    [property('int', '1.5'), /int of A must be/],
    [property('flag', 'yes'), /flag of A must be .*"yes"/],
    [property('date', '01/02/2024'), /date of A must be/],
    [property('mode', 'quick'), /must be "fast" or "safe", and is "quick"/],
    [property('numbers', '<value>1</value>\n<value>x</value>'), /^App.composite:4: .*A\[1\] must be/],
    [property('numbers', '[1,'), /not JSON/],
    [property('text', '<value>a</value><value>b</value>'), /takes one value, and is given 2/],
    [property('text', '<a>1</a>'), /must be text, and is a structure/],
    [property('server', '<hots>h</hots>'), /no field "hots"; did you mean "host"/],
    [property('server', '<port>1</port>'), /lacks its field host/],
    [property('map', 'a'), /type Map<string, string>, which cannot be made from text/],
    [property('txet', 'a'), /A has no property "txet"; did you mean "text"/],
    ['<property name="text" many="true">a</property>', /must be an array/],
    ['<property name="text" value="a">b</property>', /takes one of source, file, value and content/],
    ['<property name="text" type="xs:int">a</property>', /text must be/],
    ['<property name="int" element="t:own">a</property>', /int of A must be/],
    ['<property name="text" type="xs:string" element="t:own">a</property>', /a type or an element; keep one/],
    ['<property name="text" mustSupply="true"/>', /has no value/],
    ['<property name="text" file="gone.txt"/>', /there is no file gone.txt/],
    ['<property name="text" source="$gone"/>', /the composite has no property "gone"/],
    [property('text', '${CASTILE_UNSET}'), /^App.composite:3: the environment variable CASTILE_UNSET is not set/],
    [property('text', '${open'), /neither \$\{NAME\} nor/],
  ])('is refused in %s', async (body, message) => {
    expect(await refusal(script('A', 'Fields', `\n${body}`))).toMatch(message);
  });

  it('is required where the field has none', async () => {
    expect(await refusal(`\n${script('A', 'Word')}`)).toMatch(/^App.composite:3: the property word of A has no value/);
  });
});

describe('the environment', () => {
  it.each([
    ['${SET}/${SET}', '<${EMPTY}$&>/<${EMPTY}$&>'],
    ['${CASTILE_UNSET:-a:b}', 'a:b'],
    ['${EMPTY:-other}', 'other'],
    ['a${EMPTY}', 'a'],
    ['$${SET} $5', '${SET} $5'],
  ])('fills in %s', async (text, value) => {
    vi.stubEnv('SET', '<${EMPTY}$&>').stubEnv('EMPTY', '');
    expect((await fieldsOf(property('text', text))).text).toBe(value);
  });
});

describe("a composite's property", () => {
  const fromP = '<property name="p" source="$top"/>';

  it('has a default, or the value of the component around it, or that of an option', async () => {
    expect(await said(start(nested('A', 'Inner')))).toBe('default');
    const body = nested('A', 'Inner', fromP) + property('top', 'outer');
    expect(await said(start(body))).toBe('outer');
    for (const name of ['top', 'A.p', 'A/W.word', 'Word.word', 'word'])
      expect(await said(start(body, { properties: { [name]: name } }))).toBe(name);
  });

  it('leaves the default where it has no value', async () => {
    expect(await said(start(`${nested('A', 'Inner', fromP)}<property name="top"/>`))).toBe('default');
  });

  it('gives its parts', async () => {
    const whole = property('all', '<t:config id="7"><t:host>a</t:host><t:host>b</t:host></t:config>');
    const parts =
      '<property name="text" source="$all/t:host[2]"/><property name="int" source="$all/config/@id"/><property name="texts" source="$all/host"/>';
    expect(await fieldsOf(parts, whole)).toMatchObject({ text: 'b', int: 7, texts: ['a', 'b'] });
  });

  it('must be supplied where it says so, and declared', async () => {
    expect(await refusal(nested('A', 'Strict'))).toMatch(/^App.composite:2: the property p must be supplied/);
    expect(await refusal('<property name="p" mustSupply="true"/>')).toContain('--property');
    expect(await refusal(nested('A', 'Inner', property('q', '')))).toContain('A has no property "q"');
  });

  it('is not read where an option takes its place', async () => {
    expect(await fieldsOf(property('int', '${CASTILE_UNSET}'), '', { properties: { 'A.int': 3 } })).toMatchObject({
      int: 3,
    });
  });
});
