// @module-tag process
import { readdirSync, readFileSync } from 'node:fs';
import { XmlDas } from 'castile';
import { expect, it } from 'vitest';
import { castileCommand, startCastile } from '../../../helpers/command.js';
import { writeFiles } from '../../../helpers/files.js';
import { envelope, find, parse } from '../../../helpers/soap.js';
import { bytes, folder, mime, part, SERVICE, WSDL } from './mime.js';

async function json(args, input?) {
  const { stdout, stderr } = await castileCommand([...args, '--offline'], { input });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

it('describe shows attachments as bytes', async () => {
  const { operations } = (await json(['describe', WSDL, '--json'])).services[0].ports[0];
  expect(operations.find(({ name }) => name === 'join')).toMatchObject({
    signature: 'join(front: Uint8Array, title: string, rückseite: Uint8Array): Uint8Array',
    output: { attachments: [{ name: 'joined', contentType: 'application/pdf' }] },
  });
});

it('generated types have bytes or a URI in a swaRef', async () => {
  const pathOf = writeFiles();
  await castileCommand(['generate', WSDL, '--out', pathOf()]);
  const generated = readdirSync(pathOf()).map((name) => readFileSync(pathOf(name), 'utf8'));
  expect(generated.join('')).toMatch(/(ref\?:|swaRef =) Uint8Array \| string/i);
});

it('sample names the parts that go with its envelope, which decode reads without them', async () => {
  const { stdout, stderr } = await castileCommand(['sample', WSDL, 'join']);
  expect(find(parse(stdout), 'join').children).toMatchObject([{ name: 'title' }]);
  expect(stderr).toContain('<front=part1@example.com> of the type image/png');
  expect(Object.keys(await json(['decode', WSDL, '-', '--strict'], stdout))).toEqual(['title']);
});

it('decode shows every part once', async () => {
  const saved = mime(part('root', envelope(folder('<ref>cid:a</ref>'))), part('a', 'A'), part('b', 'B', 'text/plain'));
  expect(await json(['decode', WSDL, '-'], saved)).toEqual({
    page: [],
    ref: btoa('A'),
    $attachments: [{ id: 'b', contentType: 'text/plain', bytes: btoa('B') }],
  });
});

const savedText = (content) =>
  `\uFEFF${Buffer.from(mime(part('root', envelope(folder('<ref>cid:a</ref>'))), part('a', content))).toString('latin1')}`;

it.each(['utf8', 'utf16le'])('decode reads a message saved in %s with a byte-order mark', async (encoding) => {
  expect(await json(['decode', WSDL, '-'], Buffer.from(savedText('A'), encoding))).toMatchObject({ ref: btoa('A') });
});

it('decode refuses binary parts that were saved as UTF-16 text', async () => {
  const input = Buffer.from(savedText('\xff'), 'utf16le');
  expect((await castileCommand(['decode', WSDL, '-'], { input })).stderr).toContain('saved as UTF-16 text');
});

it('call sends and prints attachments, to castile serve', async () => {
  const { base } = await startCastile(['serve', SERVICE]);
  const value = { page: [], ref: btoa('A'), $attachments: [{ id: 'b', contentType: 'text/plain', bytes: btoa('B') }] };
  const { stdout } = await castileCommand([
    'call',
    WSDL,
    'echo',
    JSON.stringify(value),
    '--location',
    `${base}/Archive`,
  ]);
  expect(JSON.parse(stdout)).toEqual(value);
});

it('a document keeps the URL in a swaRef, and cannot hold bytes there', async () => {
  const pathOf = writeFiles({
    'a.xsd': `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:r="http://ws-i.org/profiles/basic/1.1/xsd">
      <import namespace="http://ws-i.org/profiles/basic/1.1/xsd"/>
      <element name="a"><complexType><sequence><element name="ref" type="r:swaRef"/></sequence></complexType></element></schema>`,
  });
  const das = await XmlDas.create(pathOf('a.xsd'));
  const document = das.loadString('<a><ref>cid:a%40x</ref></a>');
  expect(find(parse(das.saveString(document)), 'ref').text).toBe('cid:a%40x');
  document.getRootDataObject().ref = bytes('a');
  expect(() => das.saveString(document)).toThrow('only a SOAP message can have attachments');
});
