import { describe, expect, it } from 'vitest';
import { element, sequence } from '../helpers/schemas.js';
import { types } from '../wsdl/support.js';
import { diff, echoing, holding, lines, model, simple, strictDiff, verdicts } from './support.js';

/** By how the second contract stands to the first: the strict verdicts on a request and a response. */
const EXPECTED = {
  same: ['none', 'none'],
  wider: ['safe', 'breaking'],
  apart: ['breaking', 'breaking'],
  harmless: ['safe', 'safe'],
};

function table(build: (text: string) => string, rows: string[][]) {
  it.each(rows)('%s: %s → %s', async (relation, before, after) => {
    expect(verdicts(await strictDiff(build(before), build(after)))).toEqual(EXPECTED[relation]);
    expect(verdicts(await strictDiff(build(after), build(before)))).toEqual(EXPECTED[relation].toReversed());
  });
}

describe('content models', () => {
  table(
    (text) => holding(model(text)),
    [
      ['wider', 'a', 'a,b?'],
      ['wider', 'a,b', 'a?,b'],
      ['wider', 'a', 'a+'],
      ['wider', 'a|b', 'a|b|c'],
      ['wider', 'a|b', 'a?,b?'],
      ['wider', 'a,b', 'a&b'],
      ['wider', '(a,b)?', 'a?,b?'],
      ['wider', 'a*,b*', '(a|b)*'],
      ['wider', 'a?,b?,c?,d?,e?,f?,g?', 'a?&b?&c?&d?&e?&f?&g?'],
      ['wider', 'a&b&c&d&e&f&g', '(a|b|c|d|e|f|g)+'],
      ['wider', 'a{0,999999}', 'a{0,1000000}'],
      ['wider', '(a,b){5000000,9000000}', '(a,b?){4000000,9000000}'],
      ['wider', 'a,b', 'a,~'],
      ['wider', 'a', 'a,~*'],
      ['wider', 'a,~', 'a,~+'],
      ['apart', 'a', 'a,b'],
      ['apart', 'a', 'b'],
      ['apart', 'a,b', 'b,a'],
      ['apart', 'a?,b?', 'b?,a?'],
      ['apart', 'a,b', 'a|b'],
      ['apart', 'a{1,1000000},b', 'b,a{1,1000000}'],
      ['apart', '(a,a){1,3}', 'a{2,5}'],
      ['harmless', 'a,~*', 'a,b?,~*'],
      ['same', 'a|b', 'b|a'],
      ['same', 'a&b?', 'b?&a'],
      ['same', 'a,(b,c)', '(a,b),c'],
      ['same', '(a,b)|(a,c)', 'a,(b|c)'],
      ['same', '(a{0,1000000},b)|(a{0,1000000},c)', 'a{0,1000000},(b|c)'],
      ['same', '(a,b)|(b,a)', 'a&b'],
      ['same', 'a,a*', 'a+'],
      ['same', '(a?|b)', '(a|b)?'],
      ['same', '(a{1,1000}){1,1000}', 'a{1,1000000}'],
      ['same', 'a,b{0}', 'a'],
    ],
  );
});

describe('simple types', () => {
  table(
    (text) => holding(sequence(element('v', 't:V')), `<xs:simpleType name="V">${simple(text)}</xs:simpleType>`),
    [
      ['wider', 'int', 'long'],
      ['wider', 'unsignedInt', 'long'],
      ['wider', 'long', 'decimal'],
      ['wider', 'int', 'double'],
      ['wider', 'float', 'double'],
      ['wider', 'positiveInteger', 'nonNegativeInteger'],
      ['wider', 'date', 'string'],
      ['wider', 'boolean', 'string'],
      ['wider', 'anyURI', 'string'],
      ['wider', 'NCName', 'Name'],
      ['wider', 'language', 'NMTOKEN'],
      ['wider', 'ID', 'NCName'],
      ['wider', 'string maxLength=5', 'string maxLength=6'],
      ['wider', 'string minLength=1', 'string'],
      ['wider', 'string length=3', 'string minLength=3 maxLength=4'],
      ['wider', 'base64Binary maxLength=5', 'base64Binary'],
      ['wider', 'decimal minExclusive=0', 'decimal minInclusive=0'],
      ['wider', 'long maxInclusive=9007199254740992', 'long maxInclusive=9007199254740993'],
      ['wider', 'double maxInclusive=1E3', 'double maxExclusive=1001'],
      ['wider', 'date minInclusive=2020-01-01', 'date minInclusive=2019-12-31'],
      ['wider', 'duration maxInclusive=P1D', 'duration maxInclusive=PT25H'],
      ['wider', 'decimal totalDigits=5', 'decimal totalDigits=6'],
      ['wider', 'decimal fractionDigits=2', 'decimal fractionDigits=3'],
      ['wider', 'integer totalDigits=9', 'int'],
      ['wider', 'string enumeration=A', 'string enumeration=A enumeration=B'],
      ['wider', 'string enumeration=AB', 'string pattern=[A-Z]{2}'],
      ['wider', 'string enumeration=1 enumeration=2', 'int'],
      ['wider', 'string pattern=[A-Z]{2}', 'string pattern=[A-Z]{2,3}'],
      ['wider', 'string pattern=[0-9]+', 'string pattern=\\d+'],
      ['wider', 'string pattern=\\p{Lu}+', 'string pattern=\\p{L}+'],
      ['wider', 'string pattern=a', 'string pattern=a pattern=b'],
      ['wider', 'string pattern=.{1,100000}', 'string pattern=.{1,200000}'],
      ['wider', 'string pattern=[a-z]{3}', 'string maxLength=3'],
      ['wider', 'string length=1', 'token maxLength=1'],
      ['wider', 'list:int', 'list:long'],
      ['wider', 'list:int maxLength=2', 'list:int'],
      ['wider', 'int', 'list:int'],
      ['wider', 'int', 'union:int,date'],
      ['wider', 'union:int,date', 'union:date,long,boolean'],
      ['apart', 'int', 'unsignedInt'],
      ['apart', 'date', 'dateTime'],
      ['apart', 'boolean', 'int'],
      ['apart', 'hexBinary', 'base64Binary'],
      ['apart', 'string enumeration=A enumeration=B', 'string enumeration=A enumeration=C'],
      ['apart', 'string pattern=[a-z]+', 'string pattern=[A-Z]+'],
      ['apart', 'int minInclusive=0 maxInclusive=5', 'int minInclusive=1 maxInclusive=6'],
      ['harmless', 'string', 'token'],
      ['harmless', 'byte', 'int minInclusive=-128 maxInclusive=127'],
      ['same', 'int minExclusive=0', 'int minInclusive=1'],
      ['same', 'decimal maxInclusive=1.50', 'decimal maxInclusive=1.5'],
      ['same', 'string length=2', 'string minLength=2 maxLength=2'],
      ['same', 'string minLength=0', 'string'],
      ['same', 'string enumeration=A enumeration=B', 'string enumeration=B enumeration=A'],
      ['same', 'int enumeration=1 enumeration=2', 'int minInclusive=1 maxInclusive=2'],
      ['same', 'string enumeration=A enumeration=B', 'string pattern=[AB]'],
      ['same', 'string pattern=[0-9][0-9]', 'string pattern=[0-9]{2}'],
      ['same', 'union:int,date', 'union:date,int'],
    ],
  );
});

describe('declarations', () => {
  const v = (more: string, type = 'xs:int') => sequence(element('v', type, more));
  const at = (more = '', type = 'xs:int') => `<xs:attribute name="at" type="${type}" ${more}/>`;
  const any = (more: string) => sequence(`<xs:any ${more}/>`);
  const anyAt = (more = 'processContents="lax"') => `<xs:anyAttribute ${more}/>`;
  const text = (content = '') =>
    sequence(
      `<xs:element name="v"><xs:complexType><xs:simpleContent><xs:extension base="xs:int">${content}</xs:extension></xs:simpleContent></xs:complexType></xs:element>`,
    );
  const keyed = (kind: string, name = 'k') =>
    sequence(
      `<xs:element name="v"><xs:complexType>${model('a*')}</xs:complexType>${kind && `<xs:${kind} name="${name}"><xs:selector xpath="t:a"/><xs:field xpath="."/></xs:${kind}>`}</xs:element>`,
    );
  const mixed = (flag: boolean) =>
    sequence(`<xs:element name="v"><xs:complexType mixed="${flag}">${model('a')}</xs:complexType></xs:element>`);
  table(holding, [
    ['wider', v(''), v('nillable="true"')],
    ['wider', v('fixed="1"'), v('default="1"')],
    ['wider', v(''), v('default="1"')],
    ['wider', v(''), v('', 'xs:anyType')],
    ['wider', '', at()],
    ['wider', at('use="required"'), at()],
    ['wider', at(), at('', 'xs:long')],
    ['wider', at('fixed="1"'), at()],
    ['wider', at(), anyAt()],
    ['wider', '', anyAt()],
    ['wider', anyAt('namespace="##other"'), anyAt('')],
    ['wider', any('namespace="urn:x"'), any('namespace="##other"')],
    ['wider', any('processContents="strict"'), any('processContents="lax"')],
    ['wider', v(''), text(at())],
    ['wider', mixed(false), mixed(true)],
    ['wider', keyed('unique'), keyed('')],
    ['wider', keyed('key'), keyed('unique')],
    ['apart', v('fixed="1"'), v('fixed="2"')],
    ['apart', v(''), v('form="unqualified"')],
    ['apart', at(), at('form="qualified"')],
    ['apart', '', at('use="required"')],
    ['apart', v(''), mixed(false)],
    ['apart', any('namespace="urn:x"'), any('namespace="urn:y"')],
    ['harmless', at('default="1"'), at('default="2"')],
    ['harmless', anyAt(), at() + anyAt()],
    ['same', v('default="1"'), v('default="01"')],
    ['same', v(''), text()],
    ['same', keyed('key'), keyed('key', 'other')],
    ['same', any('namespace="urn:x urn:y"'), any('namespace="urn:y urn:x"')],
  ]);
});

describe('named definitions', () => {
  const type = (name: string, content: string, more = '') =>
    `<xs:complexType name="${name}" ${more}>${content}</xs:complexType>`;
  const heir = (name: string, content = '', base = 'T') =>
    type(name, `<xs:complexContent><xs:extension base="t:${base}">${content}</xs:extension></xs:complexContent>`);
  const r = (name = 'T', more = '') => element('r', `t:${name}`, more);
  const T = type('T', model('a'));
  const head = (more = '') => r() + type('T', sequence('<xs:element ref="t:h"/>')) + element('h', 'xs:int', more);
  const member = element('m', 'xs:int', 'substitutionGroup="t:h"');
  const tree = (name: string, leaf: string) =>
    r(name) + type(name, sequence(element('v', leaf), element('next', `t:${name}`, 'minOccurs="0"')));
  const open = (content: string) => r() + type('T', sequence(content));
  table(
    (text) => echoing(types(text)),
    [
      ['wider', r() + T, r() + T + heir('S')],
      ['wider', r() + T + heir('S'), r() + T + heir('S', model('b?'))],
      ['wider', r() + type('T', model('a'), 'abstract="true"') + heir('S'), r() + T + heir('S')],
      ['wider', r('T', 'block="extension"') + T + heir('S'), r() + T + heir('S')],
      ['wider', head(), head() + member],
      ['wider', head('abstract="true"') + member, head() + member],
      ['wider', head('block="substitution"') + member, head() + member],
      ['wider', tree('T', 'xs:int'), tree('U', 'xs:long')],
      ['wider', open('<xs:any/>') + element('x', 'xs:int'), open('<xs:any/>') + element('x', 'xs:long')],
      ['wider', open('<xs:any/>'), open('<xs:any/>') + element('x')],
      [
        'wider',
        open(element('v', 'xs:anyType')) + type('X', model('a')),
        open(element('v', 'xs:anyType')) + type('X', model('a?')),
      ],
      ['apart', r() + T + heir('S'), r() + T + heir('Z')],
      ['same', r() + T, r('U') + type('U', model('a'))],
      ['same', r() + T + heir('S'), r('U') + type('U', model('a')) + heir('S', '', 'U')],
      [
        'same',
        r() + T,
        `<xs:element name="r"><xs:annotation><xs:documentation>New</xs:documentation></xs:annotation><xs:complexType>${model('a')}</xs:complexType></xs:element>`,
      ],
      ['same', r() + type('T', model('a,b')), r('S') + T + heir('S', model('b'))],
      ['same', r() + T, `${r() + type('T', '<xs:group ref="t:G"/>')}<xs:group name="G">${model('a')}</xs:group>`],
      ['same', r() + T, T + type('Unused', '') + r()],
      ['same', tree('T', 'xs:int'), tree('U', 'xs:int')],
    ],
  );
});

describe('additions to a reply, by default', () => {
  const replies = async (before: string, after: string) =>
    lines((await diff(before, after)).filter(({ direction }) => direction === 'response'));

  it.each([
    ['safe', 'a', 'a,b?'],
    ['safe', 'a,b', 'x,a,y+,b'],
    ['safe', 'a', 'a,(x|y)'],
    ['safe', 'a|b', '(a,x)|b'],
    ['safe', '(a,b)*', '(a,x,b)*'],
    ['safe', 'a&b', 'x&a&b'],
    ['safe', 'a,~*', 'x?,a,~*'],
    ['safe', 'a?,b', 'a,x,b'],
    ['breaking', 'a|b', 'a|b|x'],
    ['breaking', '(a|b)*', '(a|b|x)*'],
    ['breaking', 'a?', '(a|(x,y))?'],
    ['breaking', 'a,b', 'b,x,a'],
    ['breaking', 'a,b', 'a?,x,b'],
    ['breaking', 'a', 'a+,x'],
    ['breaking', 'a,b', 'a,x,b,a'],
    ['breaking', 'a,b?', 'a,x?'],
  ])('%s: %s → %s', async (verdict, before, after) => {
    expect(verdicts(await diff(holding(model(before)), holding(model(after))))[1]).toBe(verdict);
  });

  const attribute = (name: string, use = 'optional') => `<xs:attribute name="${name}" use="${use}"/>`;
  const nested = sequence(`<xs:element name="a"><xs:complexType>${model('x?')}</xs:complexType></xs:element>`);
  it.each([
    [
      model('a'),
      model('a,x'),
      'safe echo response r/x - the required element was added; a caller that validates replies would refuse it',
    ],
    [
      '',
      attribute('x', 'required'),
      'safe echo response r/@x - the required attribute was added; a caller that validates replies would refuse it',
    ],
    [
      attribute('a'),
      attribute('x'),
      'breaking echo response r/@x - the optional attribute was added in place of @a, which callers still look for',
    ],
    [
      attribute('a'),
      model('a?'),
      'breaking echo response r/a - the optional element was added in place of @a, which callers still look for',
    ],
    [
      model('a'),
      nested,
      'breaking echo response r/a/x - the optional element was added in place of the text, which callers still look for',
    ],
    [
      model('a,b?'),
      model('a'),
      'breaking echo response r/b - the optional element was removed; a caller that reads it will find it absent',
    ],
  ])('says why (%#)', async (before, after, line) => {
    expect(await replies(holding(before), holding(after))).toContain(line);
  });

  it('gives a new branch as one change', async () => {
    expect(await replies(holding(model('a|b')), holding(model('a|b|x')))).toEqual([
      'breaking echo response r/x - the alternative element was added',
    ]);
  });

  it('does not take a broken subtype for one that came or went', async () => {
    const [good, broken] = [model('b'), '<xs:group ref="t:Gone"/>'].map((content) =>
      holding(
        '',
        `<xs:complexType name="S"><xs:complexContent><xs:extension base="t:R">${content}</xs:extension></xs:complexContent></xs:complexType>`,
      ),
    );
    expect(lines(await diff(good, broken))).toEqual([
      'breaking echo request r(S) - the subtype can no longer be read from the contract',
    ]);
    const unread = new Set();
    await diff(broken, good, { onUnread: ({ message }) => unread.add(message) });
    expect([...unread]).toEqual([expect.stringContaining('Gone')]);
  });
});

describe('what a change says', () => {
  const requests = async (before: string, after: string) =>
    lines((await diff(before, after)).filter(({ direction }) => direction === 'request'));
  const valued = (text: string) =>
    holding(`<xs:attribute name="v"><xs:simpleType>${simple(text)}</xs:simpleType></xs:attribute>`);

  it('judges each of several changes apart', async () => {
    expect(await requests(holding(model('a,b,c,d?')), holding(model('b,a,c?,e?')))).toEqual([
      'breaking echo request r/d - the optional element was removed',
      'breaking echo request r - the order or grouping of the elements changed; the content (a, b), other changes aside, is no longer accepted',
      'safe echo request r/e - the optional element was added',
      'safe echo request r/c - the element is now optional',
    ]);
  });

  it('gives a text that a new pattern refuses', async () => {
    expect(await requests(valued('string pattern=[a-z]{2,3}'), valued('string pattern=[a-z]{2}'))).toEqual([
      'breaking echo request r/@v - the pattern changed from /[a-z]{2,3}/ to /[a-z]{2}/; "aaa" is no longer accepted',
    ]);
  });

  it('admits what it cannot decide', async () => {
    const [line] = await requests(valued('date'), valued('date pattern=.{10,}'));
    expect(line).toMatch(/^breaking .* cannot be decided/);
  });

  it('reports a type that is newly broken, and not one that was broken before', async () => {
    const [good, broken] = ['xs:int', 't:Gone'].map((type) => holding(sequence(element('v', type))));
    expect(await requests(good, broken)).toEqual([
      'breaking echo request r/v - its type can no longer be read from the contract',
    ]);
    expect(await diff(broken, broken)).toEqual([]);
  });
});
