import { describe, expect, it } from 'vitest';
import { diffContracts } from '../../src/diff/compare.js';
import { element, qualified, schema, sequence } from '../helpers/schemas.js';
import { guarded, oneOf, TIMESTAMP, TOKEN, transport } from '../wsdl/policies.js';
import {
  binding,
  bound,
  message,
  operation,
  PING,
  PING_ELEMENTS,
  port,
  portType,
  service,
  types,
  wrapper,
} from '../wsdl/support.js';
import { contractOf, diff, lines, strictDiff, verdictOf } from './support.js';

const SERVED = PING + service(port('A', 'http://127.0.0.1/a'));
const edited = (from: string | RegExp, to: string, text = SERVED) => text.replaceAll(from, to);

const EXTRA = types(element('x', 'xs:int')) + message('X', { x: 't:x' });
const HEADER = '<soap:header message="t:X" part="x" use="literal"/>';
const withHeader = (tag: string) => EXTRA + edited(`<${tag}>`, `<${tag}>${HEADER}`);
const WITH_FAULT = EXTRA + edited('<output message="t:pingOut"/>', '$&<fault name="F" message="t:X"/>');
const toLong = (text: string) => edited('xs:int', 'xs:long', text);

/** An rpc contract with an overload of `f` for each set of parts. */
const rpc = (use: string, schemas: string, ...overloads: string[]) =>
  schemas +
  overloads
    .map(
      (parts, index) =>
        `<message name="In${index}">${parts.replace(/(\w+)=(\S+)/g, '<part name="$1" type="$2"/>')}</message>`,
    )
    .join('') +
  portType(...overloads.map((_, index) => operation('f', `In${index}`, false))) +
  binding(bound('f', `<soap:body use="${use}" namespace="urn:t"/>`).repeat(overloads.length), { style: 'rpc' });
const struct = (name: string) => types(`<xs:complexType name="${name}">${sequence(element('a'))}</xs:complexType>`);
const array = (of: string) =>
  rpc(
    'encoded',
    types(`<xs:complexType name="A" xmlns:e="http://schemas.xmlsoap.org/soap/encoding/" xmlns:w="http://schemas.xmlsoap.org/wsdl/">
    <xs:complexContent><xs:restriction base="e:Array"><xs:attribute ref="e:arrayType" w:arrayType="${of}"/></xs:restriction></xs:complexContent></xs:complexType>`),
    'a=t:A',
  );
const WRAPPED =
  types(wrapper('f', element('a', 'xs:int', 'form="unqualified"'))) +
  message('fIn', { body: 't:f' }) +
  portType(operation('f', 'fIn', false)) +
  binding(bound('f'));
const attached = (type: string) =>
  rpc('literal', '', 'a=xs:base64Binary').replace(
    /<soap:body[^>]*>/,
    `<m:multipartRelated xmlns:m="http://schemas.xmlsoap.org/wsdl/mime/"><m:part>$&</m:part><m:part><m:content part="a" type="${type}"/></m:part></m:multipartRelated>`,
  );
const ADDRESSED = guarded('<wsam:Addressing/>');

describe('ports and operations', () => {
  it.each([
    ['a second port', SERVED, edited('</service>', `${port('B', 'http://127.0.0.1/b')}$&`), 'safe', 'breaking'],
    ['the name of a port', SERVED, edited('name="A"', 'name="Z"'), 'safe', 'safe'],
    ['the name of a service', SERVED, edited('name="S"', 'name="Z"'), 'safe', 'safe'],
    ['the names of a binding, a message and a part', SERVED, edited(/\b(B|pingIn|body)"/g, 'Z$1"'), 'none', 'none'],
    [
      'prefixes',
      SERVED,
      edited('"t:', '"u:').replace(/<(message|portType|binding|service) /g, '$&xmlns:u="urn:t" '),
      'none',
      'none',
    ],
    ['the address', SERVED, edited('1/a', '1/b'), 'breaking', 'breaking'],
    ['the SOAP version', SERVED, edited('<soap:', '<soap12:'), 'breaking', 'breaking'],
    ['the action', SERVED, edited('#ping', '#pong'), 'breaking', 'breaking'],
    ['the use', SERVED, edited('literal', 'encoded'), 'breaking', 'breaking'],
    ['the style', SERVED, edited('"document"', '"rpc"'), 'breaking', 'breaking'],
    ['the style, with the same Body', WRAPPED, rpc('literal', '', 'a=xs:int'), 'safe', 'safe'],
    ['the name of an operation alone', SERVED, edited('operation name="ping"', 'operation name="p"'), 'safe', 'safe'],
    [
      'the name of an rpc operation',
      rpc('literal', '', ''),
      edited('"f"', '"g"', rpc('literal', '', '')),
      'breaking',
      'breaking',
    ],
    ['one-way', SERVED, edited('<output message="t:pingOut"/>', ''), 'breaking', 'breaking'],
    ['a message that is missing', SERVED, edited('t:pingIn', 't:gone'), 'breaking', 'safe'],
    ['a request header', SERVED, withHeader('input'), 'breaking', 'safe'],
    ['a response header', SERVED, withHeader('output'), 'safe', 'breaking'],
    ["a request header's type", withHeader('input'), toLong(withHeader('input')), 'safe', 'breaking'],
    ["a response header's type", withHeader('output'), toLong(withHeader('output')), 'breaking', 'safe'],
    ['a fault', SERVED, WITH_FAULT, 'safe', 'safe'],
    ['a fault in place of another', WITH_FAULT, edited(/(name="|t:)x"/g, '$1y"', WITH_FAULT), 'breaking', 'breaking'],
    ["a fault's detail", WITH_FAULT, toLong(WITH_FAULT), 'breaking', 'safe'],
    ["a fault's name", WITH_FAULT, edited('"F"', '"G"', WITH_FAULT), 'none', 'none'],
    ['an overload', rpc('literal', '', 'a=xs:int'), rpc('literal', '', 'b=xs:int', 'a=xs:int'), 'safe', 'breaking'],
    [
      'the order of overloads',
      rpc('encoded', '', 'a=xs:int', 'a=xs:date'),
      rpc('encoded', '', 'a=xs:date', 'a=xs:int'),
      'none',
      'none',
    ],
    [
      'the order of parts',
      rpc('literal', '', 'a=xs:int b=xs:int'),
      rpc('literal', '', 'b=xs:int a=xs:int'),
      'breaking',
      'breaking',
    ],
    [
      "a literal type's name",
      rpc('literal', struct('T'), 'a=t:T'),
      rpc('literal', struct('U'), 'a=t:U'),
      'none',
      'none',
    ],
    [
      "an encoded type's name",
      rpc('encoded', struct('T'), 'a=t:T'),
      rpc('encoded', struct('U'), 'a=t:U'),
      'breaking',
      'breaking',
    ],
    ["an encoded array's items", array('xs:int[]'), array('xs:long[]'), 'safe', 'breaking'],
    ["an inner array's items", array('xs:int[][]'), array('xs:long[][]'), 'safe', 'breaking'],
    ["an encoded array's rank", array('xs:int[]'), array('xs:int[,]'), 'breaking', 'breaking'],
    ['an attachment', rpc('literal', '', 'a=xs:base64Binary'), attached('image/png'), 'breaking', 'breaking'],
    ["an attachment's type", attached('image/png'), attached('*/*'), 'safe', 'breaking'],
    ["a port's policy", guarded(''), guarded(TOKEN), 'breaking', 'safe'],
    ["an operation's policy", guarded(''), guarded('', TOKEN), 'breaking', 'safe'],
    ['an alternative in a policy', guarded(TOKEN), guarded(oneOf(TOKEN, transport(TIMESTAMP))), 'safe', 'breaking'],
    ['where a policy is attached', guarded(TOKEN), guarded('', TOKEN), 'none', 'none'],
    ['addressing', guarded(''), ADDRESSED, 'breaking', 'safe'],
    [
      'the version of addressing',
      guarded('<UsingAddressing xmlns="http://schemas.xmlsoap.org/ws/2004/08/addressing/policy"/>'),
      ADDRESSED,
      'breaking',
      'breaking',
    ],
    [
      "a reply's wsa:Action",
      ADDRESSED,
      edited('<output message', '<output name="Other" message', ADDRESSED),
      'breaking',
      'breaking',
    ],
  ])('%s', async (_name, before, after, forward, back) => {
    expect([verdictOf(await diff(before, after)), verdictOf(await diff(after, before))]).toEqual([forward, back]);
  });

  it('calls a new fault breaking where callers validate', async () => {
    expect(lines(await strictDiff(SERVED, WITH_FAULT))).toEqual(['breaking ping fault x - the fault was added']);
  });

  it.each([
    ['a response header', withHeader('output'), 'safe'],
    ["a fault's detail", WITH_FAULT, 'safe'],
    ['a request header', withHeader('input'), 'breaking'],
  ])('judges a field that is added to %s', async (_name, text, verdict) => {
    const [before, after] = ['', element('b')].map((more) =>
      edited(element('x', 'xs:int'), wrapper('x', element('a'), more), text),
    );
    expect([verdictOf(await diff(before, after)), verdictOf(await strictDiff(before, after))]).toEqual([
      verdict,
      'breaking',
    ]);
  });

  it('warns of an old message that cannot be read', async () => {
    const unread = [];
    const changes = await diff(edited('t:pingIn', 't:gone'), SERVED, {
      onUnread: ({ message }) => unread.push(message),
    });
    expect(lines(changes)).toEqual([
      'safe ping - its messages could not be read from the old contract, so nothing was compared',
    ]);
    expect(unread).toEqual([expect.stringContaining('gone')]);
  });

  it('sees no change in a schema that moves to a file of its own', async () => {
    const imported = `<types>${schema('<xs:import namespace="urn:t" schemaLocation="t.xsd"/>')}</types>`;
    const split = await contractOf(edited(types(PING_ELEMENTS), imported), {
      't.xsd': schema(PING_ELEMENTS, qualified('urn:t')),
    });
    expect(diffContracts({ contract: await contractOf(SERVED) }, { contract: split })).toEqual([]);
  });

  it('notes a shift of the positional parameters, and not a new last one', async () => {
    const optional = element('first', 'xs:int', 'minOccurs="0"');
    expect(lines(await diff(SERVED, edited(element('text'), `${optional}$&`)))).toEqual([
      expect.stringMatching(/^safe ping - the positional parameters changed from \(text\) to \(first, text\)/),
      'safe ping request ping/first - the optional element was added',
    ]);
    expect(await diff(SERVED, edited(element('text'), `$&${optional}`))).toHaveLength(1);
  });

  it('lists a change once for two bindings', async () => {
    const twice = (text: string) => text + binding(bound('ping'), { name: 'C', prefix: 'soap12' });
    const changes = await diff(twice(PING), twice(edited('t:pingResponse', 't:ping', PING)));
    expect(changes.map(({ path, ports, alsoAt }) => [path, ports, alsoAt])).toEqual([
      ['pingResponse', ['B', 'C'], []],
      ['ping', ['B', 'C'], []],
    ]);
  });

  it('takes no walk for each path, of which there are 2^60 here', async () => {
    const level = (_: unknown, depth: number) =>
      `<xs:complexType name="T${depth}">${sequence(...['a', 'b'].map((name) => element(name, depth < 59 ? `t:T${depth + 1}` : 'xs:int')))}</xs:complexType>`;
    const deep = rpc('literal', types(...Array.from({ length: 60 }, level)), 'p=t:T0');
    expect((await diff(deep, toLong(deep))).map(({ path }) => path)).toEqual(
      ['a', 'b'].map((last) => `f/p${'/a'.repeat(59)}/${last}`),
    );
  });
});
