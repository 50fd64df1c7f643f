import { expect, it } from 'vitest';
import { canonicalSlices } from '../../src/security/canonical.js';
import { DEFAULT_LIMITS } from '../../src/support/limits.js';
import { XmlReader } from '../../src/xml/reader.js';

function slicesOf(xml: string, exclusive: boolean, slice?: number) {
  const reader = new XmlReader(xml, { limits: DEFAULT_LIMITS });
  reader.readRoot();
  return [...canonicalSlices(reader, { exclusive, prefixes: [] }, slice)];
}

const XML = `<a xmlns="urn:a" xmlns:p="urn:p">${`<p:b z='1' c="😀"><p:c/>&#13;<d xmlns="">&#60;</d></p:b>x`.repeat(10)}</a>`;
const item = (declaration: string) => `<p:b${declaration} c="😀" z="1"><p:c></p:c>&#xD;<d xmlns="">&lt;</d></p:b>x`;

it.each([
  ['exclusive', `<a xmlns="urn:a">${item(' xmlns:p="urn:p"').repeat(10)}</a>`],
  ['inclusive', `<a xmlns="urn:a" xmlns:p="urn:p">${item('').repeat(10)}</a>`],
])('the %s canonical form is the same wherever it is cut', (kind, expected) => {
  for (let slice = 0; slice < 150; slice++) expect(slicesOf(XML, kind === 'exclusive', slice).join('')).toBe(expected);
});

it('a large element is never held whole, however deep its bulk lies', () => {
  const slices = slicesOf(`<a><b><c>${'<d></d>'.repeat(30_000)}</c></b></a>`, true);
  expect(slices.join('')).toBe(`<a><b><c>${'<d></d>'.repeat(30_000)}</c></b></a>`);
  expect(Math.max(...slices.map(({ length }) => length))).toBeLessThan(20_000);
});

it('a long start tag is not worked through again for each few children', () => {
  expect(slicesOf(`<a b="${'x'.repeat(100_000)}">${'<c/>'.repeat(20_000)}</a>`, true, 100).length).toBeLessThan(4);
});
