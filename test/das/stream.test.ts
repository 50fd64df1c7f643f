import { createReadStream } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { dasOf, element, MANY, sequence, TYPED } from '../helpers/schemas.js';
import { stubServer } from '../helpers/servers.js';

const das = await dasOf(`
  <xs:element name="r"><xs:complexType>${sequence(element('g', 'G', MANY), element('end', 'xs:int'))}</xs:complexType>
    <xs:unique name="u"><xs:selector xpath="g/row"/><xs:field xpath="@key"/></xs:unique></xs:element>
  <xs:complexType name="G"><xs:choice minOccurs="2" maxOccurs="6">${element('row', 'Row', 'nillable="true"')}<xs:element ref="shape"/></xs:choice></xs:complexType>
  <xs:complexType name="Row">${sequence(element('t'))}<xs:attribute name="a"/><xs:attribute name="key" type="xs:int"/></xs:complexType>
  <xs:complexType name="Sub"><xs:complexContent><xs:extension base="Row">${sequence(element('q', 'xs:QName'))}</xs:extension></xs:complexContent></xs:complexType>
  <xs:element name="shape" type="xs:int"/><xs:element name="circle" type="xs:int" substitutionGroup="shape"/>`);

async function all(rows: AsyncIterable<unknown>) {
  const got = [];
  for await (const row of rows) got.push(row);
  return got;
}

async function* cut(bytes: Uint8Array, sizes: number[]) {
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const size = sizes[turn % sizes.length];
    yield bytes.subarray(at, at + size);
    at += size;
  }
}

const CHILDREN = [
  '<row><t>é€😀\r\nx\ry</t></row>',
  `<row a='/>"' ><t><![CDATA[</t></row>]]]]><![CDATA[>]]></t></row\r\n>`,
  '<!-- <row> --><?pi </g>?><row a="[>"><t/></row>',
  '\r\n <row xsi:nil="true"/>',
  '<row xsi:type="Sub"><t>&lt;&#13;</t><q>p:name</q></row>',
  '<row key="1"><t/></row>',
  '<circle>4</circle>',
  '<shape>5</shape>',
];
const FLAWS = ['<row/>', '<circle>x</circle>', 'text', '<other/>'];
const GOOD = `<r><g>${CHILDREN[0]}${CHILDREN[6]}</g><end>1</end></r>`;

describe('das.stream', () => {
  it('agrees with loadString on rows and errors, however the bytes are encoded and cut', async () => {
    const child = fc.oneof({ weight: 30, arbitrary: fc.constantFrom(...CHILDREN) }, fc.constantFrom(...FLAWS));
    const outcomes = new Set();
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.array(child, { minLength: 1, maxLength: 7 }), { maxLength: 3 }),
        fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'gb18030'),
        fc.boolean(),
        fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
        fc.constantFrom('row', 'circle'),
        async (groups, encoding, addBOM, sizes, name) => {
          const xml = `<?xml version="1.0" encoding="${encoding}"?>\r\n<!DOCTYPE r [<!ENTITY e "<g>">]><r ${TYPED}>${groups
            .map((children) => `<g xmlns:p="urn:p">${children.join('')}</g>`)
            .join('\n')}<end>1</end></r><!-- end -->`;
          // A flaw of a parent is placed where it shows, and by loadString at the tag before.
          const describeError = ({ code, path, line }) => ({ code, path, line: /\]\/\w+\[/.test(path) && line });
          const whole = await (async () =>
            das
              .loadString(xml)
              .getRootDataObject()
              .g.flatMap((g) => g[name]))().catch(describeError);
          const bytes = iconv.encode(xml, encoding, { addBOM });
          expect(await all(das.stream(cut(bytes, sizes), `g/${name}`)).catch(describeError)).toEqual(whole);
          outcomes.add(Array.isArray(whole));
        },
      ),
      { seed: 15, numRuns: 300 },
    );
    expect(outcomes.size).toBe(2);
  });

  it('fails wherever the document is cut short', async () => {
    const bytes = Buffer.from(GOOD);
    for (let length = 0; length < bytes.length; length++)
      await expect(all(das.stream(cut(bytes.subarray(0, length), [9]), 'g/row'))).rejects.toMatchObject({
        code: 'XML_MALFORMED',
      });
  });

  it('takes a path, a URL or a stream, and closes what it has opened', async () => {
    const file = writeFiles({ 'a.xml': GOOD })('a.xml');
    const { base } = await stubServer(() => GOOD);
    for (const source of [file, new URL(base), new Blob([GOOD]).stream()])
      expect(await all(das.stream(source, 'g/circle'))).toEqual([4]);
    const source = createReadStream(file, { highWaterMark: 8 });
    for await (const _row of das.stream(source, 'g/row')) break;
    expect(source.destroyed).toBe(true);
    await expect(all(das.stream(`${file}.missing`, 'g/row'))).rejects.toMatchObject({ code: 'FILE_UNREADABLE' });
    await expect(all(das.stream(file, 'g/rows'))).rejects.toThrow(/r\/g has no element "rows"/);
  });
});
