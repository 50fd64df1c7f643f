import { expect, it } from 'vitest';
import { dasOf, element, root, save, sequence } from '../helpers/schemas.js';

const fields = Array.from({ length: 100 }, (_, index) =>
  element(`f${index}`, 'xs:int', index === 50 ? '' : 'minOccurs="0"'),
);
const das = await dasOf(
  `<xs:complexType name="Wide">${sequence(...fields)}</xs:complexType>${root(sequence(element('w', 'Wide')))}`,
);

it('writes the few elements that an object of a wide type has, in schema order', () => {
  expect(save(das, { w: { f99: 3, f2: 1, f7: undefined, f50: 2 } })).toBe(
    '<r><w><f2>1</f2><f50>2</f50><f99>3</f99></w></r>',
  );
  expect(() => save(das, { w: { f99: 3 } })).toThrow(/f50/);
});

it("still reads a class's getters", () => {
  class Wide {
    get f50() {
      return 1;
    }
  }
  expect(save(das, { w: new Wide() })).toBe('<r><w><f50>1</f50></w></r>');
});
