import fc from 'fast-check';
import { expect, it } from 'vitest';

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
