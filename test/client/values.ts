import { element, MANY, sequence } from '../helpers/schemas.js';
import { XSD } from '../helpers/soap.js';

const ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const OPTIONAL = 'minOccurs="0"';
/** A namespace that would end a string, in code that was pasted together. */
export const HOSTILE = "urn:x'`*/;globalThis.ran=1;//\\~";

const type = (name, content, more = '') => `<xs:complexType name="${name}" ${more}>${content}</xs:complexType>`;
const extension = (name, base, content, kind = 'complex') =>
  type(name, `<xs:${kind}Content><xs:extension base="${base}">${content}</xs:extension></xs:${kind}Content>`);
const attribute = (name, type = 'xs:string', more = '') => `<xs:attribute name="${name}" type="${type}" ${more}/>`;
const wrapper = (name, ...children) =>
  `<xs:element name="${name}"><xs:complexType>${sequence(...children)}</xs:complexType></xs:element>`;
const BUILT_IN = `string boolean int unsignedInt float double long unsignedLong integer decimal dateTime date time gYear
  duration base64Binary hexBinary QName anyType`.split(/\s+/);
const OWN = 'Longs Names Either Code Price Clash Shape Open Prose Tree Odd Tagged'.split(' ');

const TYPES = `<xs:schema targetNamespace="${HOSTILE}">${element('twin')}</xs:schema>
  <xs:schema targetNamespace="urn:v" xmlns:h="${HOSTILE}" elementFormDefault="qualified">
  <xs:import namespace="${HOSTILE}"/>
  <xs:simpleType name="Longs"><xs:list itemType="xs:long"/></xs:simpleType>
  <xs:simpleType name="Names"><xs:list itemType="xs:QName"/></xs:simpleType>
  <xs:simpleType name="Either"><xs:union memberTypes="xs:boolean xs:long xs:double xs:date"/></xs:simpleType>
  <xs:simpleType name="Code"><xs:restriction base="xs:string"><xs:pattern value="(a+)+b"/></xs:restriction></xs:simpleType>
  ${extension('Price', 'xs:decimal', attribute('currency') + attribute('rate', 'xs:long', 'default="1"'), 'simple')}
  ${type('Clash', sequence(element('tags', 'xs:string', MANY), element('id')) + attribute('id', 'xs:int'))}
  ${type('Shape', sequence(element('name')))}
  ${extension('Circle', 'v:Shape', sequence(element('radius', 'xs:double'), element('serial', 'xs:long', OPTIONAL)))}
  ${type('Open', `${sequence(`<xs:any processContents="lax" ${MANY}/>`)}<xs:anyAttribute processContents="lax"/>`)}
  ${type('Prose', `<xs:choice ${MANY}>${element('b')}${element('i')}</xs:choice>`, 'mixed="true"')}
  ${type('Tree', sequence(element('child', 'v:Tree', MANY), element('leaf', 'xs:long', OPTIONAL)))}
  ${type('Odd', sequence(...['__proto__', 'constructor', 'toJSON', 'twin'].map((name) => element(name, 'xs:int', OPTIONAL)), `<xs:element ref="h:twin" ${OPTIONAL}/>`))}
  ${type('Tagged', sequence(element('part')) + attribute('why'))}
  ${type(
    'All',
    sequence(
      ...BUILT_IN.map((name) => element(name, `xs:${name}`, OPTIONAL)),
      ...OWN.map((name) => element(name.toLowerCase(), `v:${name}`, `${OPTIONAL} nillable="true"`)),
    ),
  )}
  ${element('known', 'xs:long')}
  ${wrapper('echo', element('given', 'v:All'))}${wrapper('echoResponse', element('taken', 'v:All'))}
</xs:schema>`;

const definitions = (name, content, style, operations) => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"
    xmlns:w="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:enc="${ENCODING}"
    xmlns:xs="${XSD}" xmlns:v="urn:v" targetNamespace="urn:v">${content}
  <binding name="B" type="v:T"><soap:binding style="${style}" transport="http://schemas.xmlsoap.org/soap/http"/>${operations}</binding>
  <service name="${name}"><port name="P" binding="v:B"><soap:address location="REPLACE_ME"/></port></service>
</definitions>`;

/** A contract whose one operation takes and returns `type`. */
export const echoContract = (types: string, type?: string) =>
  definitions(
    'Values',
    `<types>${types}</types>
    <message name="in"><part name="parameters" element="${type ?? 'v:echo'}"/></message>
    <message name="out"><part name="parameters" element="${type ?? 'v:echoResponse'}"/></message>
    <portType name="T"><operation name="echo"><input message="v:in"/><output message="v:out"/></operation></portType>`,
    'document',
    '<operation name="echo"><input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>',
  );

const ENCODED = `<soap:body use="encoded" namespace="urn:v" encodingStyle="${ENCODING}"/>`;
/** `find` is overloaded. */
const LEGACY_OPERATIONS = [
  ['find', 'byId', '<part name="id" type="xs:int"/>', 'xs:string'],
  ['find', 'byName', '<part name="first" type="xs:string"/><part name="last" type="xs:string"/>', 'xs:string'],
  ['grid', 'grid', '<part name="rows" type="v:Grid"/>', 'v:Grid'],
  ['pair', 'pair', '<part name="given" type="v:Pair"/>', 'v:Pair'],
];
const eachOperation = (write) => LEGACY_OPERATIONS.map((row) => write(...row)).join('');
const LEGACY = definitions(
  'Legacy',
  `<types><xs:schema targetNamespace="urn:v"><xs:import namespace="${ENCODING}"/>
    ${type('Grid', '<xs:complexContent><xs:restriction base="enc:Array"><xs:attribute ref="enc:arrayType" w:arrayType="xs:long[,]"/></xs:restriction></xs:complexContent>')}
    ${type('Pair', sequence(element('key'), element('held', 'xs:anyType')))}
  </xs:schema></types>
  ${eachOperation((_, id, parts, result) => `<message name="${id}">${parts}</message><message name="${id}Out"><part name="result" type="${result}"/></message>`)}
  <portType name="T">${eachOperation((name, id) => `<operation name="${name}"><input name="${id}" message="v:${id}"/><output name="${id}Out" message="v:${id}Out"/></operation>`)}</portType>`,
  'rpc',
  eachOperation(
    (name, id) =>
      `<operation name="${name}"><input name="${id}">${ENCODED}</input><output name="${id}Out">${ENCODED}</output></operation>`,
  ),
);

const served = (name, body) => `/**
 * @service
 * @binding.soap
 * @binding.jsonrpc
 * @binding.rest
 * @wsdl ${name}.wsdl
 */
export class ${name} { ${body} }`;

export const VALUE_COMPONENTS = {
  'Values.wsdl': echoContract(TYPES),
  'Values.ts': served('Values', 'echo(given) { return given; }'),
  'Legacy.wsdl': LEGACY,
  'Legacy.ts': served(
    'Legacy',
    `find(a, b) { return typeof a === 'number' ? 'id ' + a : a + ' ' + b; }
    grid(rows) { return rows; }
    pair(given) { return given; }`,
  ),
};

const BYTES = new Uint8Array([0, 171, 255]);
const ODD = '{"__proto__":1,"constructor":2,"toJSON":3}';

/** A property of the type All, its value, and its JSON where that differs. Keys are in the reader's order. */
export const ROWS: [key: string, value: unknown, json?: unknown][] = [
  ['string', ' <é>\r\n"😀" '],
  ['string', '12345678901234567890'],
  ['string', ''],
  ['boolean', false],
  ['int', -2147483648],
  ['unsignedInt', 4294967295],
  ['float', Infinity, 'INF'],
  ['double', -Infinity, '-INF'],
  ['double', Number.NaN, 'NaN'],
  ['double', -0],
  ['double', 0.30000000000000004],
  ['double', 1e21],
  ['double', 2 ** 60],
  ['long', 5n, '5'],
  ['long', -(2n ** 63n), '-9223372036854775808'],
  ['unsignedLong', 2n ** 64n - 1n, '18446744073709551615'],
  ['integer', 10n ** 40n, `1${'0'.repeat(40)}`],
  ['decimal', '0.000000010'],
  ['decimal', '123456789012345678901.10'],
  ['date', '2024-02-29+05:30'],
  ['time', '23:59:59.5'],
  ['gYear', '-0044'],
  ['duration', 'P1Y2MT3.50S'],
  ['base64Binary', BYTES, 'AKv/'],
  ['base64Binary', new Uint8Array(), ''],
  ['hexBinary', BYTES, '00ABFF'],
  ['QName', '{urn:other}name'],
  ['QName', 'name'],
  ['anyType', { $type: 'long', value: 2n ** 62n }, { $type: 'long', value: '4611686018427387904' }],
  ['anyType', { $type: 'hexBinary', value: BYTES }, { $type: 'hexBinary', value: '00ABFF' }],
  ['anyType', { $type: 'Shape', name: 's' }],
  ['longs', [1n, 2n ** 60n], ['1', '1152921504606846976']],
  ['longs', []],
  ['longs', null],
  ['names', ['{urn:a}x', 'y', '{urn:b}z']],
  ['either', true],
  ['either', 7n, '7'],
  ['either', 1.5],
  ['either', '2020-01-01'],
  ['price', { currency: 'EUR', rate: 3n, value: '1.50' }, { currency: 'EUR', rate: '3', value: '1.50' }],
  ['price', { value: '2' }],
  ['clash', { '@id': 1, id: 'x', tags: [] }],
  ['clash', { tags: ['only'], id: 'x' }],
  ['shape', { name: 's' }],
  [
    'shape',
    { $type: 'Circle', name: 'c', radius: 1, serial: 9n },
    { $type: 'Circle', name: 'c', radius: 1, serial: '9' },
  ],
  ['shape', null],
  ['open', { '@{urn:o}note': 'n', known: [8n] }, { '@{urn:o}note': 'n', known: ['8'] }],
  ['open', { $any: ['<o:x xmlns:o="urn:o" a="1">t</o:x>'] }],
  ['open', { extra: [{ $type: 'long', value: 1n }] }, { extra: [{ $type: 'long', value: '1' }] }],
  ['prose', { $text: ['a ', ' c'], b: ['b'], i: [] }],
  ['tree', { child: [{ leaf: 1n, child: [] }] }, { child: [{ leaf: '1', child: [] }] }],
  ['odd', JSON.parse(ODD)],
  ['odd', { twin: 1, [`{${HOSTILE}}twin`]: 'other' }],
  ['tagged', { why: 'unknown', $nil: true }],
];

/** A value as nested lists, so that a comparison sees the order of its keys, and keys of any name. */
export function entriesOf(value) {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || value instanceof Date) return value;
  return Array.isArray(value)
    ? { items: value.map(entriesOf) }
    : Object.entries(value).map(([key, held]) => [key, entriesOf(held)]);
}
