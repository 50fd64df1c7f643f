import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { planOf } from '../../src/data/object/data-object.js';
import { ElementPlan } from '../../src/data/plan/plans.js';
import { Shortcuts } from '../../src/data/plan/shortcuts.js';
import { EncodedRuns } from '../../src/data/write/encoded-runs.js';
import { writeRoot } from '../../src/data/write/root.js';
import { XmlDas } from '../../src/index.js';
import { writeFiles } from '../helpers/files.js';
import { mutate } from '../helpers/random/mutations.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';
import { randomSimple } from '../helpers/random/simple-types.js';
import { element, qualified, root, schema, sequence } from '../helpers/schemas.js';

const escaped = (text: string) => text.replace(/[&<"\r\]]/g, (character) => `&#${character.charCodeAt(0)};`);
const NOTE = element('note', 'xs:string', 'minOccurs="0"');
const ODD_VALUES = [undefined, null, '', 'text', -1.5, [], [1], {}, new Date(0), new Uint8Array(1)];

/** A schema whose root holds rows of simple values, and a document with some. */
async function randomRows(dice: Dice, maxOccurs = dice.pick([4, 'unbounded'])) {
  const column = (name: string) => ({ name, required: dice.oneIn(2), ...randomSimple(dice) });
  const attributes = ['a', 'b'].slice(dice.between(0, 2)).map(column);
  const fields = ['f', 'ff', 'field', '行行行'].slice(0, dice.between(1, 4)).map(column);
  const typed = (kind, { name, definition }, more) =>
    `<xs:${kind} name="${name}" ${more}><xs:simpleType>${definition}</xs:simpleType></xs:${kind}>`;
  const row =
    sequence(...fields.map((field) => typed('element', field, `minOccurs="${Number(field.required)}"`)), NOTE) +
    attributes.map((item) => typed('attribute', item, item.required ? 'use="required"' : '')).join('');
  const rows = element('row', 't:Row', `maxOccurs="${maxOccurs}"`);
  const xsd = schema(`${root(sequence(rows))}<xs:complexType name="Row">${row}</xs:complexType>`, qualified('urn:t'));

  const prefix = dice.pick(['', 'p:']);
  const present = (columns) =>
    columns
      .filter(({ required }) => required || dice.oneIn(2))
      .map(({ name, values }) => ({ name, text: escaped(dice.draw(values).text) }));
  const tag = (name, content, more = '') => `<${prefix}${name}${more}>${content}</${prefix}${name}>`;
  const content = dice.several(3, 5, () =>
    tag(
      'row',
      present(fields)
        .map(({ name, text }) => tag(name, text))
        .join(dice.pick(['', '\n '])),
      present(attributes)
        .map(({ name, text }) => ` ${name}="${text}"`)
        .join(''),
    ),
  );
  const xml = tag('r', content.join('\n'), ' xmlns="urn:t" xmlns:p="urn:t" xmlns:a="urn:a" xmlns:b="urn:b"');
  const path = writeFiles({ 'rows.xsd': xsd })('rows.xsd');
  return { xml, das: await XmlDas.create(path), lenient: await XmlDas.create(path, { validate: false }) };
}

function outcomeOf(work: () => unknown) {
  try {
    return { result: work() };
  } catch ({ code, message }) {
    return { code, message };
  }
}

const seen = { records: 0, refusals: 0 };

function expectSameWithoutRecords(work: () => unknown) {
  const spy = vi.spyOn(ElementPlan.prototype, 'record', 'get');
  const shortcuts = vi.spyOn(Shortcuts.prototype, 'find');
  const quick = outcomeOf(work);
  if ([spy, shortcuts].some(({ mock }) => mock.results.some(({ value }) => value)))
    seen[quick.code ? 'refusals' : 'records']++;
  spy.mockReturnValue(null);
  shortcuts.mockReturnValue(undefined);
  const general = outcomeOf(work);
  spy.mockRestore();
  shortcuts.mockRestore();
  expect(quick).toEqual(general);
}

it('the quick way through records reads, writes and refuses what the general way does', async () => {
  await fc.assert(
    fc.asyncProperty(anyDice, async (dice) => {
      const { xml, das, lenient } = await randomRows(dice);
      for (const each of [das, lenient]) {
        for (const text of [xml, ...dice.several(6, 6, () => mutate(dice, xml))]) {
          expectSameWithoutRecords(() => {
            const document = each.loadString(text);
            return [JSON.stringify(document.getRootDataObject()), outcomeOf(() => each.saveString(document))];
          });
        }
        const document = lenient.loadString(xml);
        const { row } = document.getRootDataObject();
        row[1] = { ...row[1], [dice.pick(['a', 'f', 'ff', 'other', '$nil', '$type'])]: dice.pick(ODD_VALUES) };
        const copy = each.createDocument('r');
        copy.getRootDataObject().row = row.map((item) => ({ ...item }));
        expectSameWithoutRecords(() => each.saveString(copy));
      }
    }),
    runs(80),
  );
  expect(Math.min(seen.records, seen.refusals)).toBeGreaterThan(50);
});

it('rows that are written as bytes are the rows that are written as text', async () => {
  let runsOfBytes = 0;
  await fc.assert(
    fc.asyncProperty(anyDice, async (dice) => {
      const { xml, lenient } = await randomRows(dice, dice.oneIn(8) ? 20 : 'unbounded');
      const data = lenient.loadString(xml).getRootDataObject();
      const { model, type } = planOf(data);
      const declaration = model.schemas.findElement({ namespace: type.namespace, name: 'r' });
      const texts = ['é€行', '😀', 'a&b<"\r\n\t', '\0', '\ud800', 'x'.repeat(100), '<'.repeat(5000)];
      const odd = (row) => ({
        ...row,
        note: dice.pick(texts),
        ...(dice.oneIn(4) && { [dice.pick(['a', 'f', 'ff', 'other'])]: dice.pick([...ODD_VALUES, ...texts]) }),
      });
      const rows = data.row.map((item) => Object.fromEntries(Object.entries(item)));
      const row = Array.from({ length: dice.oneIn(20) ? 6000 : 30 }, (_, index) => rows[index % rows.length]);
      for (const index of dice.several(0, 2, () => dice.between(0, 29))) row[index] = odd(row[index]);
      for (const validate of [true, false]) {
        const write = (runs?: EncodedRuns) => writeRoot(model, declaration, { value: { row } }, { validate, runs }).xml;
        const quick = outcomeOf(() => {
          const runs = new EncodedRuns();
          const whole = runs.restore(write(runs));
          if (typeof whole !== 'string') runsOfBytes++;
          return whole.toString();
        });
        expect(quick).toEqual(outcomeOf(write));
      }
    }),
    runs(60),
  );
  expect(runsOfBytes).toBeGreaterThan(20);
});
