import { describe, expect, test } from 'vitest';
import { dasOf, element, load, MANY, root, save, sequence } from '../helpers/schemas.js';

const letters = await dasOf(
  root(
    sequence(element('date', 'xs:date', 'minOccurs="0"'), element('name'), element('item', 'xs:int', MANY)),
    'mixed="true"',
  ),
);
const LETTER =
  '<r>On <date>2026-03-01</date>, dear <name>Al</name>: <item>1</item> and <item>2</item><item>3</item>.</r>';

function edited(das, xml, edit) {
  const document = das.loadString(xml);
  const object = document.getRootDataObject();
  edit(object, object.getSequence());
  return das.saveString(document).trim();
}

describe('mixed content', () => {
  test('reads as a sequence of text and values', () => {
    const entries = load(letters, LETTER).getSequence();
    expect(entries.length).toBe(10);
    expect(entries.get(1)).toEqual({ property: 'date', value: '2026-03-01' });
    expect([...entries].map(({ property }) => property ?? '-').join(' ')).toBe('- date - name - item - item item -');
  });

  test.each([
    ['assigning keeps the place', (r) => Object.assign(r, { name: 'Bo' }), LETTER.replace('Al', 'Bo')],
    ['deleting keeps the text', (r) => delete r.date, LETTER.replace(/<date>.*<\/date>/, '')],
    ['removing an item drops its own place', (r) => r.item.shift(), LETTER.replace('<item>1</item>', '')],
    ['a pushed item goes last', (r) => r.item.push(4), LETTER.replace('</r>', '<item>4</item></r>')],
    [
      'an inserted item goes before its successor',
      (r) => r.item.splice(1, 0, 9),
      LETTER.replace(' and ', ' and <item>9</item>'),
    ],
    ['insertText', (_, s) => s.insertText('<hi> ', 0), LETTER.replace('On', '&lt;hi&gt; On')],
    ['insert', (_, s) => s.insert('item', 0, 5), LETTER.replace(': ', ': <item>0</item>')],
    ['set', (_, s) => s.set(9, '!'), LETTER.replace('.</r>', '!</r>')],
    ['move', (_, s) => s.move(6, 7), LETTER.replace(' and <item>2</item>', '<item>2</item> and ')],
    ['remove', (_, s) => s.remove(1), LETTER.replace(/<date>.*<\/date>/, '')],
  ])('%s', (_, edit, expected) => {
    expect(edited(letters, LETTER, edit)).toBe(expected);
  });

  test('the properties follow the sequence', () => {
    const letter = load(letters, LETTER);
    letter.getSequence().move(8, 5);
    letter.getSequence().remove(1);
    expect(letter.item).toEqual([3, 1, 2]);
    expect(letter).not.toHaveProperty('date');
  });

  test('a property that is assigned late goes where the schema allows it', () => {
    expect(edited(letters, '<r>Dear <name>Al</name>!</r>', (r) => Object.assign(r, { date: '2026-03-01' }))).toBe(
      '<r>Dear <date>2026-03-01</date><name>Al</name>!</r>',
    );
  });

  test('a new letter is built in the order of the calls', () => {
    const document = letters.createDocument();
    const letter = document.getRootDataObject();
    letter.getSequence().insertText('Dear ');
    letter.name = 'Al';
    letter.getSequence().insertText(', take ');
    letter.getSequence().insert('item', 1);
    expect(letters.saveString(document, 2)).toContain('<r>Dear <name>Al</name>, take <item>1</item></r>');
  });

  test('spreading and JSON keep the text in its places', () => {
    expect(save(letters, { ...load(letters, LETTER) })).toBe(LETTER);
    const letter = load(letters, LETTER);
    letter.getSequence().insertText('Hello. ', 0);
    expect(save(letters, JSON.parse(JSON.stringify(letter)))).toBe(LETTER.replace('On', 'Hello. On'));
  });

  test('an order that the schema forbids is refused on saving', () => {
    expect(() => edited(letters, LETTER, (_, s) => s.move(3, 0))).toThrow('r/date');
  });

  test.each([
    [(s) => s.insert('name', 'Bo'), 'already has it'],
    [(s) => s.insert('nmae', 'Bo'), 'did you mean "name"'],
    [(s) => s.move(0, 10), 'from 0 to 9'],
    [(s) => s.set(0, 5), 'must be a string'],
  ])('a wrong edit is refused and changes nothing: %s', (edit, words) => {
    expect(edited(letters, LETTER, (_, s) => expect(() => edit(s)).toThrow(words))).toBe(LETTER);
  });
});

describe('repeated groups', async () => {
  const entry = (name) =>
    `<xs:element name="${name}"><xs:complexType><xs:attribute name="n" type="xs:int"/></xs:complexType></xs:element>`;
  const ledger = await dasOf(root(`<xs:choice ${MANY}>${entry('debit')}${entry('credit')}</xs:choice>`));
  const LEDGER = '<r><credit n="1"/><debit n="2"/><credit n="3"/><debit n="4"/></r>';

  test('keep their order, also through a spread', () => {
    expect(edited(ledger, LEDGER, () => {})).toBe(LEDGER);
    expect(save(ledger, { ...load(ledger, LEDGER) })).toBe(LEDGER);
  });

  test('createDataObject appends in the order of the calls', () => {
    const built = edited(ledger, '<r/>', (r) => {
      for (const [index, name] of ['credit', 'debit', 'credit', 'debit'].entries())
        r.createDataObject(name).n = index + 1;
    });
    expect(built).toBe(LEDGER);
  });

  test('hold no text', () => {
    expect(() => load(ledger, LEDGER).getSequence().insertText('x')).toThrow('no mixed content');
  });

  test.each([
    [element('a') + element('b'), 'abab'],
    [element('a', 'xs:string', 'maxOccurs="unbounded"') + element('b'), 'abab'],
    [element('a') + element('b', 'xs:string', 'minOccurs="0"'), 'abab'],
    [element('a', 'xs:string', 'minOccurs="2" maxOccurs="2"') + element('b', 'xs:string', MANY), 'aabb'],
  ])('plain arrays are interleaved as %s needs', async (particles, order) => {
    const das = await dasOf(root(`<xs:sequence maxOccurs="unbounded">${particles}</xs:sequence>`));
    expect(save(das, { b: ['', ''], a: ['', ''] }).replace(/<\/?r>|<\/\w>|[<>/]/g, '')).toBe(order);
  });
});
