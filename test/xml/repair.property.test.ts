import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ValidationError } from '../../src/index.js';
import { XmlReader } from '../../src/xml/reader.js';
import { repairXml } from '../../src/xml/repair/repair.js';
import { mutate } from '../helpers/random/mutations.js';
import { anyDice, runs } from '../helpers/random/runs.js';
import { envelope, parse } from '../helpers/soap.js';

const repair = (xml: string) => repairXml(xml, { maxDepth: 256, namespaceFor: ({ prefix }) => `urn:${prefix}` });

/** The text of each element, or undefined where our reader refuses the document. */
function textsOf(xml: string, allowAnyCharacter = true) {
  try {
    const reader = new XmlReader(xml, { allowAnyCharacter });
    const texts = [];
    reader.readRoot();
    while (reader.depth > 0) {
      reader.nextChild(true);
      texts.push(reader.characters);
    }
    reader.finish();
    return texts;
  } catch (error) {
    if (error instanceof ValidationError) return undefined;
    throw error;
  }
}

const DOCUMENTS = [
  envelope(
    '<o:order xmlns:o="urn:o" id="1&amp;2">\n<o:note xsi:type="xsd:string">a &lt; b &#233;</o:note>\n<line n=\'1\'/></o:order>',
  ),
  '<?xml version="1.0"?>\n<!-- c --><a xml:lang="en">x<![CDATA[<&]]]]><?p d?>\ny&#x1F600;<é·.-1 _="😀"></é·.-1 ></a>',
];

it('changes only what it reports, keeps the lines, and leaves nothing for a second pass', () => {
  let saved = 0;
  fc.assert(
    fc.property(anyDice, (dice) => {
      const xml = mutate(dice, dice.pick(DOCUMENTS));
      const { text, repairs } = repair(xml);
      if (repairs.length === 0) expect(text).toBe(xml);
      expect(text.split('\n').length).toBe(xml.split('\n').length);
      const [before, after] = [textsOf(xml, false), textsOf(text)];
      if (before) expect(after).toEqual(before);
      if (before || !after) return;
      saved++;
      expect(repair(text).text).toBe(text);
      // An independent parser takes it too, but for the characters that only our reader keeps.
      // It trims a namespace name, which XML does not.
      const comparable = text.replace(/&#\d+;/g, '&#65;').replace(/="\s+"/g, '="u"');
      expect(() => parse(comparable.trimStart())).not.toThrow();
    }),
    runs(3000),
  );
  expect(saved).toBeGreaterThan(100);
});

it('gives back the text that a careless server did not escape', () => {
  const words = fc.constantFrom(
    'a',
    'é',
    '😀',
    ' ',
    '\n',
    '& ',
    '&x=',
    '< ',
    '<1',
    '>',
    ']]>',
    '"',
    '\x01',
    '\x1E',
    '\uFFFE',
  );
  fc.assert(
    fc.property(fc.array(words, { minLength: 1 }), (parts) => {
      const text = parts.join('');
      expect(textsOf(repair(`<a>${text}</a>`).text)).toEqual([text]);
    }),
    runs(500),
  );
});

it.each([
  ['ampersands', '&'],
  ['unfinished references', '&#1 '],
  ['angle brackets', '< '],
  ['late declarations', '<?xml ?>'],
  ['prefixes', '<p:b/>'],
  ['spaces', ' '],
])('finishes on a hundred thousand %s', (_kind, piece) => {
  expect(textsOf(repair(`<a>&${piece.repeat(100_000)}</a>`).text)).toBeDefined();
});
