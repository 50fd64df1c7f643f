import fc from 'fast-check';
import { expect, it } from 'vitest';
import { momentParser } from '../../src/schema/values/moment.js';

import { randomDocument } from '../helpers/random/random-document.js';
import { RandomSchema } from '../helpers/random/random-schema.js';
import { anyDice, runs } from '../helpers/random/runs.js';
import { dasOf, element, load, save } from '../helpers/schemas.js';

// An indent sends every element through the writer's general path.
it('the quick way through leaves writes what the general way does', () =>
  fc.assert(
    fc.asyncProperty(anyDice, async (dice) => {
      const schema = new RandomSchema(dice);
      const das = await schema.load();
      for (let count = 0; count < 3; count++) {
        const document = das.loadString(randomDocument(dice, schema.root).xml);
        const indent = ' \t \t ';
        expect(das.saveString(document, indent).replace(/\n(?: \t \t )*(?=<|$)/g, '')).toBe(
          das.saveString(document).replace(/\n(?=<|$)/g, ''),
        );
      }
    }),
    runs(40),
  ));

it('short decimals are read as Number reads them', async () => {
  const das = await dasOf(element('r', 'xs:double'));
  fc.assert(
    fc.property(fc.stringMatching(/^[+-]?(\d{1,15}\.?\d{0,15}|\.\d{1,15})$/), (text) => {
      expect(load(das, `<r>${text}</r>`).value).toBe(Number(text));
    }),
    runs(3000),
  );
});

it('short decimals are written as String writes them', async () => {
  const das = await dasOf(element('r', 'xs:double'));
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 0, max: 9 }), fc.constantFrom(0, 2 ** -52), (digits, places, drift) => {
      const value = (digits / 10 ** places) * (1 + drift);
      expect(save(das, { value })).toBe(`<r>${value}</r>`);
    }),
    runs(3000),
  );
});

it('a long document is written whole, although it is put together in parts', async () => {
  const das = await dasOf(
    `<xs:element name="r"><xs:complexType><xs:sequence>${element('n', 'xs:int', 'maxOccurs="unbounded"')}</xs:sequence></xs:complexType></xs:element>`,
  );
  const n = Array.from({ length: 20_000 }, (_, index) => index);
  expect(save(das, { n })).toBe(`<r>${n.map((value) => `<n>${value}</n>`).join('')}</r>`);
});

// A minus sign sends a year the general way, and changes nothing else.
it.each(['dateTime', 'date'])('a usual %s is read as any other is', (kind) => {
  const parse = momentParser(kind);
  const nearly = /^\d{3}[\d:]-[01]\d-[0-3][\d/](T[0-2]\d:[0-6]\d:[0-6]\d(\.\d{0,4})?)?(Z|z|[+-][01]\d:[0-6][\dx])? ?$/;
  let read = 0;
  fc.assert(
    fc.property(fc.stringMatching(nearly), (text) => {
      const [quick, general] = [parse(text), parse(`-${text}`)];
      expect(quick).toEqual(general && { ...general, year: -general.year });
      if (quick) read++;
    }),
    runs(1500),
  );
  expect(read).toBeGreaterThan(15);
});
