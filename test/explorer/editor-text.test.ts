// The parts of the page that work on text alone.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { indentJson, indentXml } from '../../src/explorer/browser/indent.js';
import { locate } from '../../src/explorer/browser/locate.js';
import { tokensOf } from '../../src/explorer/browser/tokens.js';

it.each(['json', 'xml', 'typescript', 'shell'])('loses nothing of any text that it colours as %s', (language) => {
  const unit = fc.constantFrom(...'<>/!-?="\'\\`{}[]:, \na1😀', '<!--', '<![CDATA[', ']]>');
  const property = fc.property(fc.string({ unit, maxLength: 30 }), (text) => {
    expect(tokensOf(text, language).reduce((all, token) => all.slice(0, token.start) + token.text, '')).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

describe('indenting', () => {
  it('lays JSON out as JavaScript does, and rounds nothing', () => {
    const property = fc.property(fc.jsonValue(), (value) => {
      expect(indentJson(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
    });
    fc.assert(property, { seed: 1 });
    expect(indentJson('[9007199254740993,1.10]')).toBe('[\n  9007199254740993,\n  1.10\n]');
  });

  it('adds no space to the text of XML', () => {
    expect(indentXml('<a x=">"><b> </b><c/><p>one <i><u>two</u></i></p><d><e>1</e></d></a>')).toBe(
      '<a x=">">\n  <b> </b>\n  <c/>\n  <p>one <i><u>two</u></i></p>\n  <d>\n    <e>1</e>\n  </d>\n</a>',
    );
  });
});

describe("a problem's place", () => {
  const found = (text: string, format, problem) => {
    const span = locate(text, format, { message: '', ...problem });
    return span && text.slice(span.start, span.end);
  };

  it.each([
    ['a/line[2]/n', '"n": 2'],
    ['a/line[2]/@id', '"id": "y"'],
    ['a/missing', '"a": {'],
    ['a/list/item[2]', '8'],
    ['a/{http://x/y}n', '"{http://x/y}n": null'],
    ['', '{'],
  ])('is %s in JSON', (jsonPath, expected) => {
    const json =
      '{ "n": 0, "a": { "line": [{ "n": 1, "id": "}" }, { "n": 2, "id": "y" }], "list": [7, 8], "{http://x/y}n": null } }';
    expect(found(json, 'json', { jsonPath })).toBe(expected);
  });

  it('is the line of the offset in text that is not JSON', () => {
    expect(found('{\n"a": 1\n"b": 2 }', 'json', { offset: 9 })).toBe('"b": 2 }');
  });

  it.each([
    [{ path: 'op/line[2]/n' }, '<t:n>2</t:n>'],
    [{ path: 'op/line[2]/@id' }, "id = 'y'"],
    [{ path: 'op/missing' }, '<t:op>'],
    [{ path: 'Session' }, '<Session>x</Session>'],
    [{ path: 'Body' }, '<s:Body>'],
    [{ line: 2 }, '<s:Body><t:op>'],
    [{ line: 99 }, undefined],
  ])('is %j in XML', (problem, expected) => {
    const xml = `<s:Envelope><s:Header><Session>x</Session></s:Header>
      <s:Body><t:op>
      <!-- <t:line/> --><t:line id=">"><t:n>1</t:n></t:line><t:line id = 'y'><t:n>2</t:n></t:line></t:op></s:Body></s:Envelope>`;
    expect(found(xml, 'xml', problem)).toBe(expected);
  });
});
