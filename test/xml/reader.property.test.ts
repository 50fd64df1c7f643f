import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { ValidationError } from '../../src/index.js';
import { formatName } from '../../src/xml/names.js';
import { PlainContent } from '../../src/xml/plain-content.js';
import { XmlReader } from '../../src/xml/reader.js';
import { SourceDocument } from '../../src/xml/tree.js';
import { anyDice, runs } from '../helpers/random/runs.js';
import { type Node, parse } from '../helpers/soap.js';

const DOCUMENTS = [
  '<?xml version="1.0" encoding="UTF-8"?>\n<!-- c --><a x="1" y=\'&lt;2\'>t&amp;&#233;<b/>u<b>v</b ></a>\n<?p d?>',
  '<p:a xmlns:p="u" xmlns="v" p:x="1" x="a\tb\r\nc"><b xmlns=""><p:c xmlns:p="w" xml:lang="en"/></b><p:d/><e/></p:a>',
  '<a>x<![CDATA[<&]]]]><!-- - --><?p?>\r\ny&#x1F600;]] ><é·.-1 _="😀"></é·.-1></a>',
  '<a xmlns:p="u" xmlns:q="v" p:x="" q:x="&#10;"><ab><a/></ab></a>',
];

const PIECES = [
  ...'<>/&;"\'=:!?-[]#xuvpq1 \t\n\ré·\u0000\u000B\uFFFE\u00A0\u0300',
  ...['<a>', '</a>', '<b/>', '<!--', '-->', '<![CDATA[', ']]>', '<?p ', '?>', '<?xml version="1.0"?>', 'xml', 'xmlns'],
  ...['&#0;', '&#xD800;', '&#x110000;', '&#13;', '&gt;', '&e;', ' x="2"', ' xmlns:p=""', ' xmlns:q="u"', '😀'],
];

function readElement(reader: XmlReader) {
  const { namespace, name } = reader;
  const attributes = Object.fromEntries(reader.attributes.map((attribute) => [formatName(attribute), attribute.value]));
  const node = { namespace, name, attributes, text: '', children: [] };
  for (;;) {
    const hasChild = reader.nextChild(true);
    node.text += reader.characters;
    if (!hasChild) return node;
    node.children.push(readElement(reader));
  }
}

function ours(xml: string) {
  try {
    const reader = new XmlReader(xml);
    reader.readRoot();
    const root = readElement(reader);
    reader.finish();
    return root;
  } catch (error) {
    if (error instanceof ValidationError) return 'malformed';
    throw error;
  }
}

const comparable = ({ prefixes, children, ...rest }: Node) => ({ ...rest, children: children.map(comparable) });

function theirs(xml: string) {
  try {
    // We forgive white space before the declaration.
    return comparable(parse(xml.replace(/^[ \t\r\n]+/, '')));
  } catch {
    return 'malformed';
  }
}

/** Where saxes departs from the specifications. */
const SAXES_FLAWS = [
  // It trims a namespace.
  /xmlns[^=]*=\s*(?:"[^"]*(?:\s|&#)[^"]*"|'[^']*(?:\s|&#)[^']*')/,
  // It lets a local name start with any name character.
  /:(?:[-.\d·]|\u0300)/,
  // It needs no space after an instruction's target.
  /<\?[^\s?]*\?(?!>)/,
];

function mutated(dice, documents) {
  const characters = [...dice.pick(documents)];
  for (let edits = dice.between(1, 3); edits > 0; edits--) {
    const inserted = dice.several(0, 1, () => dice.pick(PIECES));
    characters.splice(dice.between(0, characters.length), dice.pick([0, 0, 1, 1, 4]), ...inserted);
  }
  return characters.join('');
}

it('accepts and rejects what saxes does, and reports the same names, attributes and text', () => {
  const verdicts = new Set();
  const property = fc.property(anyDice, (dice) => {
    const xml = mutated(dice, DOCUMENTS);
    fc.pre(!SAXES_FLAWS.some((flaw) => flaw.test(xml)));
    const expected = theirs(xml);
    verdicts.add(expected === 'malformed');
    expect(ours(xml), JSON.stringify(xml)).toEqual(expected);
  });
  fc.assert(property, runs(3000));
  expect(verdicts.size).toBe(2);
});

const DEFINITIONS = [
  '<p:a x="1" y="2" xml:lang="en">t&amp;]<b x="" xy="a>b" />u<!-- c - d --><p:b><b>v</b></p:b></p:a>',
  '<a x="1" x2="2" xx="3"/><p:a p:x="1" q:x="2"/>',
  '<a x="1" x="2"/><a xmlns="v"/><a xmlns:r="w"><r:a/></a><r:a/>',
  `${'<a>'.repeat(8)}x${'</a>'.repeat(8)}`,
  `<a ${[...'abcdefg'].map((name) => `${name}="" `).join('')}x=""/>`,
];

const treeOf = ({ namespace, name, attributes, start, end, text, children }) => ({
  ...{ namespace, name, attributes, start, end, text },
  children: children.map(treeOf),
});

it('builds the same tree from a definition that it passed over, and refuses the same ones on loading', () => {
  const passedOver = vi.spyOn(PlainContent.prototype, 'skip');
  const property = fc.property(anyDice, (dice) => {
    const content = mutated(dice, DEFINITIONS);
    // Only the children of a schema are passed over.
    const [lazy, eager] = ['schema', 'scheme'].map((root) => {
      let document;
      try {
        document = new SourceDocument('x', `<${root} xmlns:p="u" xmlns:q="u"><d>${content}</d></${root}>`);
      } catch (error) {
        return error.message.replace(/"<\/.*|schem[ae]/g, '');
      }
      return document.root.children.map(treeOf);
    });
    expect(lazy, JSON.stringify(content)).toEqual(eager);
  });
  fc.assert(property, runs(5000));
  for (const answer of [true, false]) expect(passedOver).toHaveReturnedWith(answer);
});

it('finds a forbidden character wherever it stands, beside any other', () => {
  const characters = [...'\0\x08\t\n\x0B\x1F \u7FFF\u8000\u801F\uD7FF\uE000\uFFFD\uFFFE\uFFFF😀', '\uD800', '\uDFFF'];
  for (let offset = 0; offset < 17; offset++) {
    for (const pair of characters.flatMap((first) => characters.map((second) => first + second))) {
      const xml = `<a>${pair.padStart(offset, 'x').padEnd(20, 'x')}</a>`;
      const isAllowed = /^[\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]*$/u.test(pair);
      expect(ours(xml) !== 'malformed', JSON.stringify(xml)).toBe(isAllowed);
    }
  }
});
