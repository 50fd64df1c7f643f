import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { canonicalSlices } from '../../src/security/canonical.js';
import { DEFAULT_LIMITS } from '../../src/support/limits.js';
import { XmlReader } from '../../src/xml/reader.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';
import { describeXmlsec, EXCLUSIVE, INCLUSIVE, party, peer, signatureTemplate, WSU } from './support/security.js';

const PREFIXES = ['a', 'B', 'SOAP-ENV', 'soap', 'a-b', 'a_b', 'ab', 'é', 'ns10', 'ns2'];
const NAMESPACES = ['urn:a', 'urn:ab', 'urn:B', 'urn:a:b', 'http://example.org/?a=1'];
const NAMES = ['a', 'b', 'bc', 'c', 'Z', 'é', 'data', 'xmlnsx', 'ｚ', '𐐀'];
const CHARACTERS = ['x', ' ', '\n', '\r\n', '\r', '\t', '&#13;', '&#10;', '&#9;', '&amp;', '&lt;', '>', '&quot;', "'"];
const TEXTS = [...CHARACTERS, '\u0085', '\u2028', 'é', '😀', '&#x1F600;', '0'];
const MARKUP = ['<![CDATA[<&>\r\n]]>', '<![CDATA[]]>', '<!-- note -->'];

/** The name and attributes of a start tag, and the prefixes in force inside it. */
function tagOf(dice: Dice, outer: Record<string, string>) {
  const own = Object.fromEntries(dice.several(0, 3, () => [dice.pick(PREFIXES), dice.pick(NAMESPACES)]));
  const scope = { ...outer, ...own };
  const somePrefix = () => (dice.oneIn(2) ? undefined : dice.pick([undefined, ...Object.keys(scope)]));
  const qualified = (prefix, name) => (prefix ? `${prefix}:${name}` : name);
  const value = () => dice.several(0, 3, () => dice.pick(TEXTS)).join('');
  const byExpandedName = new Map(
    dice.several(0, 4, () => {
      const [prefix, name] = [somePrefix(), dice.pick(NAMES)];
      return [`${scope[prefix]} ${name}`, `${qualified(prefix, name)}="${value()}"`];
    }),
  );
  const attributes = [
    ...Object.entries(own).map(([prefix, namespace]) => `xmlns:${prefix}='${namespace}'`),
    ...(dice.oneIn(3) ? [`xmlns="${dice.pick(['', ...NAMESPACES.slice(0, 2)])}"`] : []),
    ...(dice.oneIn(5) ? [`xml:lang="${dice.pick(['en', 'fr', ''])}"`] : []),
    ...(dice.oneIn(8) ? ['xml:space = "preserve"'] : []),
    ...byExpandedName.values(),
  ];
  return { name: qualified(somePrefix(), dice.pick(NAMES)), attributes: dice.shuffled(attributes).join('\n '), scope };
}

function elementOf(dice: Dice, outer, depth: number, mark = '') {
  const { name, attributes, scope } = tagOf(dice, outer);
  const content = dice.several(0, 4, () =>
    depth > 0 && dice.oneIn(2) ? elementOf(dice, scope, depth - 1) : dice.pick([...TEXTS, ...MARKUP]),
  );
  return `<${name} ${attributes}${mark}${content.length > 0 ? `>${content.join('')}</${name} >` : '/>'}`;
}

/** A document in which the element to sign has two ancestors of its own, and an elder sibling. */
function caseOf(dice: Dice) {
  const exclusive = !dice.oneIn(3);
  const prefixes = exclusive ? dice.several(0, 3, () => dice.pick(['#default', '#default', ...PREFIXES])) : [];
  const outer = tagOf(dice, {});
  const inner = tagOf(dice, outer.scope);
  const content = elementOf(dice, inner.scope, 1) + elementOf(dice, inner.scope, 3, ' wsu:Id="it"');
  const template = signatureTemplate(['it'], { c14n: exclusive ? EXCLUSIVE : INCLUSIVE, prefixes: prefixes.join(' ') });
  const nested = [inner, outer].reduce((xml, tag) => `<${tag.name} ${tag.attributes}>${xml}</${tag.name}>`, content);
  return { xml: `<root xmlns:wsu="${WSU}">${nested}${template}</root>`, exclusive, prefixes };
}

describeXmlsec(() => {
  it('canonicalises random elements as xmlsec does', async () => {
    const cases = fc.sample(anyDice.map(caseOf), runs(600));
    const digests = await peer('digests', { xmls: cases.map(({ xml }) => xml), key: party('/CN=any').files.key });
    for (const [index, { xml, ...method }] of cases.entries()) {
      const reader = new XmlReader(xml, { limits: DEFAULT_LIMITS });
      reader.readRoot();
      while (!(reader.nextChild() && reader.attribute('Id', WSU)));
      // With the smallest slices, the element is cut wherever it can be.
      const canonical = [...canonicalSlices(reader, method, index % 2 === 0 ? 0 : undefined)].join('');
      expect([createHash('sha256').update(canonical).digest('base64')], `${xml}\n\n${canonical}`).toEqual(
        digests[index],
      );
    }
  });
});
