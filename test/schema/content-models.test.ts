import { ValidationError } from 'castile';
import { describe, expect, test } from 'vitest';
import { dasOf, element, expectMapping, load, MANY, root, save, sequence, TYPED } from '../helpers/schemas.js';
import { failureOf } from '../helpers/soap.js';

const times = (min, max) => `minOccurs="${min}" maxOccurs="${max}"`;
const e = (name, min = 1, max = 1) => element(name, 'xs:string', times(min, max));
const group = (kind, min, max, ...particles) => `<xs:${kind} ${times(min, max)}>${particles.join('')}</xs:${kind}>`;
const document = (names: string) => `<r>${[...names].map((name) => `<${name}></${name}>`).join('')}</r>`;

describe('particles', () => {
  test.each([
    [
      'a choice between a sequence and a lone element',
      group('choice', 1, 1, sequence(e('a'), e('b')), e('c')),
      'ab c',
      '_ a abc ba',
    ],
    ['an all group', group('all', 1, 1, e('a'), e('b', 0)), 'a ab', '_ b aa'],
    ['an optional all group', group('all', 0, 1, e('a'), e('b')), '_ ab', 'a'],
    ['one name in two places', sequence(e('a'), e('b'), e('a', 0)), 'ab aba', 'aab abaa'],
    ['nested counts', group('sequence', 2, 3, e('a', 2, 3)), 'aaaa aaaaaaa aaaaaaaaa', 'aaa aaaaaaaaaa'],
    ['a required group that may be empty', group('sequence', 3, 3, e('a', 0)), '_ aaa', 'aaaa'],
    ['a counted choice', group('choice', 2, 2, e('a', 1, 2), e('b')), 'aa ab bb aaaa baa', 'a b aaaaa bab'],
    [
      'a large bound on one element',
      sequence(e('a', 10, 12), e('b')),
      `${'a'.repeat(10)}b`,
      `${'a'.repeat(9)}b ${'a'.repeat(13)}b`,
    ],
    ['an element that never occurs', sequence(e('a', 0, 0), e('b')), 'b', 'ab'],
  ])('%s', async (_, content, valid, invalid) => {
    const das = await dasOf(root(content));
    const documents = (list) => list.split(' ').map((names) => document(names.replace('_', '')));
    for (const xml of documents(valid))
      expect(das.saveString(das.loadString(xml)).trim()).toBe(xml.replace('<r></r>', '<r/>'));
    for (const xml of documents(invalid)) expect(() => das.loadString(xml), xml).toThrow(ValidationError);
  });

  test('huge bounds are not unrolled', async () => {
    const das = await dasOf(
      root(group('sequence', 1, 999_999_999_999, group('choice', 1, 2_000_000_000, e('a', 1, 4_000_000_000), e('b')))),
    );
    const xml = document('aab'.repeat(2000));
    expect(das.saveString(das.loadString(xml)).trim()).toBe(xml);
  });

  test('what is written is checked too', async () => {
    const das = await dasOf(root(sequence(group('choice', 1, 1, e('a'), e('b')), e('c', 1, 2))));
    expect(() => save(das, { c: ['1'] })).toThrow('expected the element "a" or "b", but found nothing');
    expect(() => save(das, { a: '', b: '', c: ['1'] })).toThrow('r/b: the element "b" cannot go with');
    expect(() => save(das, { a: '' })).toThrow('r/c: expected the element "c"');
    expect(() => save(das, { a: '', c: ['1', '2', '3'] })).toThrow('at most 2 items');
  });

  test('text is refused between elements', async () => {
    const das = await dasOf(root(sequence(e('a'))));
    expect(await failureOf(() => load(das, '<r>oops<a/></r>'))).toMatchObject({
      expected: 'only elements',
      actual: 'the text "oops"',
    });
  });
});

describe('derivation', async () => {
  const derive = (name, method, content) =>
    `<xs:complexType name="${name}"><xs:complexContent><xs:${method} base="Shape">${content}</xs:${method}></xs:complexContent></xs:complexType>`;
  const shapes = (elementAttributes = '') =>
    dasOf(
      `<xs:complexType name="Shape" abstract="true">${sequence(e('label', 0))}<xs:attribute name="id"/></xs:complexType>` +
        derive('Circle', 'extension', sequence(element('radius', 'xs:int'))) +
        derive('Dot', 'restriction', '<xs:attribute name="id" use="prohibited"/>') +
        `<xs:complexType name="Other"/>${root(sequence(element('s', 'Shape', elementAttributes)))}`,
    );
  const das = await shapes();
  const typed = (type, rest = '/>') => `<r ${TYPED}><s xsi:type="${type}"${rest}</r>`;

  test('a subtype is $type', () => {
    expectMapping(das, typed('Circle', ' id="c"><radius>2</radius></s>'), {
      s: { $type: 'Circle', id: 'c', radius: 2 },
    });
    expectMapping(das, typed('Dot'), { s: { $type: 'Dot' } });
  });

  test.each([
    ['<r><s/></r>', 'Circle or Dot'],
    [typed('Other'), 'does not derive'],
    [typed('Missing'), 'a type that the schemas define'],
    [typed('Dot', ' id="d"/>'), '"id" is not part of Dot'],
  ])('%s is refused', (xml, words) => {
    expect(() => load(das, xml)).toThrow(words);
  });

  test('a plain object must name its subtype', () => {
    expect(() => save(das, { s: { radius: 2 } })).toThrow('$type with a subtype of Shape (Circle or Dot)');
    expect(() => save(das, { s: { $type: 'Cricle' } })).toThrow('did you mean "Circle"');
  });

  test('block holds in both directions', async () => {
    const blocking = await shapes('block="restriction"');
    expect(() => load(blocking, typed('Dot'))).toThrow('blocks');
    expect(() => save(blocking, { s: { $type: 'Dot' } })).toThrow('blocks');
    expect(save(blocking, { s: { $type: 'Circle', radius: 1 } })).toContain('Circle');
  });

  test('an xsi:type that a value cannot show is still written back', async () => {
    const simple = await dasOf(root(sequence(element('d', 'xs:decimal', MANY))));
    const xml = `<r ${TYPED}><d>1</d><d xsi:type="xs:byte">2</d></r>`;
    const loaded = simple.loadString(xml);
    expect(loaded.getRootDataObject()).toEqual({ d: ['1', '2'] });
    expect(simple.saveString(loaded).trim()).toBe(xml);
    loaded.getRootDataObject().d[1] = '2.5';
    expect(simple.saveString(loaded)).toContain('<d>2.5</d>');
    expect(() => load(simple, xml.replace('>2<', '>200<'))).toThrow('to 127');
  });
});

describe('substitution groups', () => {
  const vehicles = (headAttributes) =>
    dasOf(
      element('vehicle', 'xs:decimal', headAttributes) +
        element('car', 'xs:int', 'substitutionGroup="vehicle"') +
        '<xs:element name="taxi" substitutionGroup="car"/>' +
        root(sequence(`<xs:element ref="vehicle" ${MANY}/>`)),
    );

  test('each member is a property, and their order survives', async () => {
    const das = await vehicles('abstract="true"');
    const xml = '<r><taxi>1</taxi><car>2</car><taxi>3</taxi></r>';
    expect(load(das, xml)).toEqual({ car: [2], taxi: [1, 3] });
    expect(das.saveString(das.loadString(xml)).trim()).toBe(xml);
    expect(() => load(das, '<r><vehicle>1</vehicle></r>')).toThrow(ValidationError);
  });

  test.each(['substitution', 'restriction'])('block="%s" keeps the members out', async (block) => {
    const das = await vehicles(`block="${block}"`);
    expect(load(das, '<r><vehicle>1</vehicle></r>')).toEqual({ vehicle: ['1'] });
    expect(() => load(das, '<r><car>1</car></r>')).toThrow(ValidationError);
  });
});

describe('identity', async () => {
  const item =
    '<xs:complexType name="Item"><xs:attribute name="n" type="xs:decimal"/><xs:attribute name="of" type="xs:int"/><xs:attribute name="id" type="xs:ID"/><xs:attribute name="see" type="xs:IDREFS"/></xs:complexType>';
  const constraint = (kind, field, more = '') =>
    `<xs:${kind} name="${kind}" ${more}><xs:selector xpath=".//i"/><xs:field xpath="${field}"/></xs:${kind}>`;
  const das = await dasOf(
    `${item}<xs:element name="r"><xs:complexType>${sequence(element('i', 'Item', MANY))}</xs:complexType>` +
      `${constraint('key', '@n')}${constraint('keyref', '@of', 'refer="key"')}${constraint('unique', '@of')}</xs:element>`,
  );
  const xmlOf = (items) =>
    `<r>${items
      .map(
        (fields) =>
          `<i${Object.entries(fields)
            .map(([name, value]) => ` ${name}="${[value].flat().join(' ')}"`)
            .join('')}/>`,
      )
      .join('')}</r>`;

  test('references may point forwards, and values compare as values', () => {
    const i = [
      { n: '1', of: 2, see: ['b'] },
      { n: '2.0', id: 'b' },
    ];
    expectMapping(das, xmlOf(i), { i });
  });

  test.each([
    [[{ n: '1' }, { n: '1.0' }], 'unique under the key'],
    [[{}], 'a value for the field "@n"'],
    [[{ n: '1', of: 2 }], 'to name a value of "key"'],
    [
      [
        { n: '1', of: 1 },
        { n: '2', of: 1 },
      ],
      'unique under the unique constraint',
    ],
    [
      [
        { n: '1', id: 'a' },
        { n: '2', id: 'a' },
      ],
      'an ID that nothing else has',
    ],
    [[{ n: '1', see: ['nobody'] }], '"nobody"'],
  ])('%j is refused, read or written', (i, words) => {
    expect(() => load(das, xmlOf(i))).toThrow(words);
    expect(() => save(das, { i })).toThrow(words);
  });
});
