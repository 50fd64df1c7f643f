import { getService } from 'castile';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { annotationsOf } from '../../src/data/object/data-object.js';
import { Shortcuts } from '../../src/data/plan/shortcuts.js';
import { mutate } from '../helpers/random/mutations.js';
import { randomDocument } from '../helpers/random/random-document.js';
import { RandomSchema } from '../helpers/random/random-schema.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';
import { element, sequence } from '../helpers/schemas.js';
import { SOAP11, XSD, XSI } from '../helpers/soap.js';
import { binding, bound, message, operation, portType, types, wsdlFile } from '../wsdl/support.js';

const { find } = Shortcuts.prototype;
const seen = { taken: 0, reads: 0, refusals: 0 };

async function outcomeOf(work: () => unknown) {
  try {
    return { result: await work() };
  } catch ({ code, message }) {
    return { code, message };
  }
}

async function expectSameWithoutShortcuts(work: () => unknown, text: string) {
  Shortcuts.prototype.find = function (...args) {
    const found = find.apply(this, args);
    if (found) seen.taken++;
    return found;
  };
  const quick = await outcomeOf(work);
  Shortcuts.prototype.find = () => undefined;
  const general = await outcomeOf(work).finally(() => (Shortcuts.prototype.find = find));
  seen.reads++;
  if (quick.code) seen.refusals++;
  expect(quick, text).toEqual(general);
}

/** A value with all that its properties do not show: the order of its content, and hidden types. */
function whole(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || depth > 12) return value;
  const { order, types: hidden } = annotationsOf(value) ?? {};
  return [
    Object.entries(value).map(([key, inner]) => [key, whole(inner, depth + 1)]),
    order?.slots.map(({ key }) => key),
    hidden && [...hidden].map(([key, list]) => [key, list.map((type) => type?.name)]),
  ];
}

it('shortcuts read and refuse random documents as the general way does', async () => {
  seen.taken = 0;
  await fc.assert(
    fc.asyncProperty(anyDice, async (dice) => {
      const schema = new RandomSchema(dice);
      const das = await schema.load();
      const { xml } = randomDocument(dice, schema.root);
      for (let round = 0; round < 2; round++) das.loadString(xml);
      for (const text of [
        xml,
        xml.replaceAll('><', '>\n <'),
        randomDocument(dice, schema.root).xml,
        mutate(dice, xml),
        mutate(dice, xml),
      ])
        await expectSameWithoutShortcuts(() => das.saveString(das.loadString(text)), text);
    }),
    runs(25),
  );
  expect(seen.taken).toBeGreaterThan(100);
});

const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const optional = (name: string, type: string, more = '') => element(name, type, `minOccurs="0" ${more}`);
const TYPES = `<xs:import namespace="${ENCODING}"/>
  <xs:complexType name="Row">${sequence(
    optional('a', 'xs:int', 'nillable="true"'),
    optional('b', 'xs:string', 'maxOccurs="2" default="none"'),
    optional('f', 'xs:boolean'),
    optional('s', 'xs:string'),
    optional('q', 'xs:QName'),
    optional('any', 'xs:anyType'),
    optional('行', 't:Price'),
    optional('row', 't:Row', 'nillable="true"'),
    '<xs:any namespace="##other" processContents="lax" minOccurs="0" maxOccurs="unbounded"/>',
  )}<xs:attribute name="id" type="xs:string"/><xs:attribute name="n" type="xs:int"/></xs:complexType>
  <xs:complexType name="Sub"><xs:complexContent><xs:extension base="t:Row"><xs:attribute name="must" use="required"/></xs:extension></xs:complexContent></xs:complexType>
  <xs:complexType name="Price"><xs:simpleContent><xs:extension base="xs:decimal"><xs:attribute name="unit"/></xs:extension></xs:simpleContent></xs:complexType>
  <xs:complexType name="Open">${sequence(optional('a', 'xs:int'), '<xs:any processContents="lax" minOccurs="0" maxOccurs="unbounded"/>')}</xs:complexType>
  <xs:complexType name="Rows"><xs:complexContent><xs:restriction base="e:Array" xmlns:e="${ENCODING}">
    <xs:attribute ref="e:arrayType" w:arrayType="t:Row[]" xmlns:w="http://schemas.xmlsoap.org/wsdl/"/></xs:restriction></xs:complexContent></xs:complexType>
  ${element('known', 'xs:int')}${element('ping')}
  <xs:element name="rows"><xs:complexType>${sequence(optional('row', 't:Row', 'maxOccurs="unbounded" nillable="true"'), optional('open', 't:Open', 'maxOccurs="unbounded"'))}</xs:complexType></xs:element>`;
const contract = (output: string, body?: string, style?: string) =>
  wsdlFile(
    types(TYPES) +
      message('pingIn') +
      output +
      portType(operation('ping')) +
      binding(bound('ping', body, body), { style }),
  );
const LITERAL = contract(message('pingOut', { body: 't:rows' }));
const ENCODED = contract(
  '<message name="pingOut"><part name="rows" type="t:Rows"/></message>',
  `<soap:body use="encoded" namespace="urn:t" encodingStyle="${ENCODING}"/>`,
  'rpc',
);

/** Spellings of each child. The first few are sound, and the rest are odd or wrong. */
const CHILDREN = [
  [
    '<a>1</a>',
    '<a i:type="x:int">2</a>',
    '<a i:nil="true"/>',
    '<a i:type="x:short">3</a>',
    '<p:a>4</p:a>',
    '<a i:nil="1"> </a>',
    '<a>x</a>',
    '<a>-1</a>',
    '<a>2147483648</a>',
    '<a>1:</a>',
    '<a></a>',
    '<a i:nil="true">5</a>',
    '<a xmlns="">6</a>',
    '<a><b/></a>',
    '<a i:type="o:int">7</a>',
    '<a u="1">8</a>',
    '<a href="#r"/>',
    '<a> 9 </a><a>9</a>',
  ],
  [
    '<b>s</b>',
    '<b/>',
    '<b>a&amp;b</b><b><![CDATA[<]]></b>',
    '<b><![CDATA[&]]></b>',
    '<b><![CDATA[a]]>b<![CDATA[]]></b>',
    '<b>é<!-- c -->行</b>',
    '<b i:type="x:token"> t </b>',
    '<b>]]></b>',
    '<b>1</b><b>2</b><b>3</b>',
    '<b>s</B>',
    '<b i:nil="true"/>',
  ],
  ['<f>true</f>', '<f>false</f>', '<f>1</f>', '<f>truex</f>', '<f>falsy</f>', '<f>fals</f>', '<f></f>', '<f> true</f>'],
  ['<s>x</s>', '<s>&lt;</s>', '<s></s>', '<s>]]></s>', '<s>a<b/></s>', '<s>&x;</s>'],
  ['<q>p:n</q>', '<q xmlns:p="urn:inner">p:n</q>', '<q xmlns:z="urn:z">z:n</q>', '<q>z:n</q>'],
  [
    '<any i:type="x:int">1</any>',
    '<any>t</any>',
    '<any i:type="p:Price" unit="m">1.5</any>',
    '<any><a>1</a></any>',
    '<any i:type="x:int" i:nil="true"/>',
  ],
  [
    '<行 unit="€">1.0</行>',
    "<行 unit='a&#10;\"'>2</行>",
    '<行>3</行>',
    '<行 unit="a\tb">4</行>',
    '<衍>5</衍>',
    '<行>5</衍>',
    '<行 unit="<">1</行>',
  ],
  [
    '<o:x>1</o:x>',
    '<o:x>12:30 p:name</o:x><o:y i:nil="true"/>',
    '<o:x i:type="x:int">1</o:x>',
    '<o:x><o:y/></o:x>',
    '<o:x><![CDATA[p:n]]></o:x>',
    '<o:x xmlns:o="urn:other">1</o:x>',
    '<o:x>&bad;</o:x>',
    '<new>1</new>',
    'text',
    '<o:x><o:y href="#r"/></o:x>',
  ],
];
const ROW_TAGS = [
  '',
  ' n="1"',
  ' n="2" id="k"',
  ' i:type="p:Sub" must="m"',
  ' xmlns:o="urn:rebound"',
  ' xmlns:p="urn:rebound"',
  ' xmlns:x="urn:t"',
  ' i:type="p:Sub"',
  ' n="x"',
  ' n="1" n="2"',
  ' u="1"',
  ' i:type="p:None"',
  ' id="r"',
];
const OPEN = [
  '<a>1</a>',
  '<a>1</a><a>2</a>',
  '<known>1</known>',
  '<known>1</known><known>x</known>',
  '<o:x>1</o:x><a>1</a>',
  '<b>t</b><known>2</known>',
];

function randomReply(dice: Dice, isEncoded: boolean) {
  const oddness = dice.pick([1000, 40, 6]);
  const among = (spellings: string[], sound = 4) =>
    dice.pick(dice.oneIn(oddness) ? spellings : spellings.slice(0, sound));
  const row = (depth: number): string => {
    const children = CHILDREN.filter(() => !dice.oneIn(3)).map((spellings) => among(spellings, 3));
    if (dice.oneIn(oddness)) children.reverse();
    if (depth < 2 && dice.oneIn(4)) children.splice(-1, 0, row(depth + 1));
    return dice.oneIn(12)
      ? '<row i:nil="true"/>'
      : `<row${among(ROW_TAGS, 5)}>${children.join(dice.pick(['', '\n     ']))}</row>`;
  };
  const rows = dice.several(3, 8, () => row(0)).join('');
  const open = dice.several(0, 4, () => `<open>${among(OPEN)}</open>`).join('');
  const content = isEncoded
    ? `<pingResponse><rows e:arrayType="p:${dice.pick(['Row', 'Row', 'Sub'])}[3]">${rows}</rows></pingResponse>`
    : `<rows>${rows}${open}</rows>`;
  const prefixes = `xmlns:s="${SOAP11}" xmlns="urn:t" xmlns:p="urn:t" xmlns:o="urn:o" xmlns:i="${XSI}" xmlns:x="${XSD}" xmlns:e="${ENCODING}"`;
  return `<s:Envelope ${prefixes}><s:Body>${content}</s:Body></s:Envelope>`;
}

it.each([
  ['literal', LITERAL],
  ['encoded', ENCODED],
])('shortcuts read, report and refuse %s replies as the general way does', async (use, wsdl) => {
  Object.assign(seen, { taken: 0, reads: 0, refusals: 0 });
  vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const proxy = await getService(wsdl, { location: 'http://127.0.0.1:1/', parameterStyle: 'bare' });
  await fc.assert(
    fc.asyncProperty(anyDice, async (dice) => {
      const body = randomReply(dice, use === 'encoded');
      const interceptors = [async () => ({ status: 200, headers: { 'content-type': 'text/xml' }, body })];
      const limits = dice.oneIn(10)
        ? { [dice.pick(['maxDepth', 'maxAttributes', 'maxElements'])]: dice.between(5, 9) }
        : undefined;
      for (const mode of ['lenient', 'heard', 'strict'])
        await expectSameWithoutShortcuts(async () => {
          const told = [];
          const listeners = mode === 'heard' && {
            onDrift: (drift) => told.push(drift),
            onInvalid: (problem) => problem.path,
          };
          return [
            whole(await proxy.$with({ interceptors, limits, strict: mode === 'strict', ...listeners }).ping({})),
            told,
          ];
        }, body);
    }),
    runs(50),
  );
  expect(seen.taken).toBeGreaterThan(500);
  expect(seen.refusals / seen.reads).toBeGreaterThan(0.1);
  expect(seen.refusals / seen.reads).toBeLessThan(0.7);
});
