import { expect, it } from 'vitest';
import { normalizeSpace } from '../../src/schema/values/primitive.js';
import { SLICE } from '../../src/support/long-text.js';
import { escapeText } from '../../src/xml/escape.js';
import { XmlReader } from '../../src/xml/reader.js';

function textOf(content) {
  const reader = new XmlReader(`<a>${content}</a>`);
  reader.readRoot();
  reader.nextChild(true);
  return reader.characters;
}

it.each([0, 1, 2, 3, 4])('treats a long text as a short one, with the cuts moved by %i', (shift) => {
  const text = 'x'.repeat(shift) + '<\r\n \r'.repeat(SLICE / 2);
  expect(textOf(escapeText(text))).toBe(text);
  expect(textOf(text.replaceAll('<', 'a<!---->'))).toBe(text.replaceAll('<', 'a').replace(/\r\n?/g, '\n'));
  expect(normalizeSpace(text, 'collapse')).toBe(text.replace(/\s+/g, ' ').trim());
});

it('collapses space that is longer than a slice', () => {
  const space = ' '.repeat(2 * SLICE);
  expect(normalizeSpace(`${space}a${space}b${space}`, 'collapse')).toBe('a b');
});
