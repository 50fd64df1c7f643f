import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { describeContract } from '../../src/codegen/describe.js';
import { ComponentFiles } from '../../src/components/component-files.js';
import { portsOf } from '../../src/contract/ports.js';
import { decodeEnvelope, sampleMessage } from '../../src/envelope/saved-messages.js';
import { checkSchemas } from '../../src/schema/check.js';
import { DocumentStore, resolveLocation } from '../../src/schema/documents.js';
import { SchemaSet } from '../../src/schema/schema-set.js';
import { wellKnownDocument } from '../../src/schema/well-known.js';
import { resolveReferences } from '../../src/support/json-references.js';
import { DEFAULT_LIMITS } from '../../src/support/limits.js';
import { loadWsdl } from '../../src/wsdl/load.js';
import { readWsdl } from '../../src/wsdl/read.js';
import { storeDocuments } from '../../src/wsdl/store.js';
import { readStored } from '../../src/wsdl/stored.js';
import { fetchFile } from '../../src/xml/fetch-file.js';
import { writeFiles } from '../helpers/files.js';
import { envelope, XSD } from '../helpers/soap.js';
import { OTHER, SOUND } from './flawed.js';

const TEXT = 'name="text" type="xs:string"';
const DS = 'http://www.w3.org/2000/09/xmldsig#';
const ENC12 = 'http://www.w3.org/2003/05/soap-encoding';

async function open(text, files = {}, optionsFor = (_pathOf) => ({})) {
  const pathOf = writeFiles({ 'main.wsdl': text, ...files });
  const warnings: string[] = [];
  const onWarning = (warning) => warnings.push(warning.replaceAll(`${pathOf()}/`, ''));
  const contract = await loadWsdl(pathOf('main.wsdl'), { offline: true, onWarning, ...optionsFor(pathOf) });
  const [port] = portsOf(contract);
  const [operation] = port.operations;
  return {
    warnings,
    described: () => describeContract(contract).services[0].ports[0].operations[0],
    sample: () => sampleMessage(contract, port, operation, operation.input),
    decode: (xml, options = {}) => decodeEnvelope(contract, xml, { strict: false, limits: DEFAULT_LIMITS, ...options }),
  };
}

const importing = (attributes, namespace = 'urn:o', use = 'name="text" type="o:Id"') =>
  SOUND.replace('<xs:simpleType', `<xs:import namespace="${namespace}" ${attributes}/>$&`).replace(
    TEXT,
    `xmlns:o="${namespace}" ${use}`,
  );

const rpc = (input, output, use = 'literal', definitions = '') =>
  SOUND.replace('"document"', '"rpc"')
    .replaceAll('use="literal"', `use="${use}" namespace="urn:t"`)
    .replace('name="p" element="t:ping"', input)
    .replace('name="p" element="t:pong"', output)
    .replace('<!--definitions-->', definitions);

describe('built-in vocabularies', () => {
  it.each([
    [DS, 'Signature'],
    ['http://www.w3.org/2001/04/xmlenc#', 'EncryptedKey'],
    ['http://schemas.xmlsoap.org/soap/envelope/', 'Fault'],
    ['http://www.w3.org/2003/05/soap-envelope', 'Upgrade'],
    ['http://www.w3.org/2005/08/addressing', 'ProblemAction'],
    ['http://schemas.xmlsoap.org/ws/2004/08/addressing', 'ReplyTo'],
    ['http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd', 'Timestamp'],
    [ENC12, 'Struct'],
  ])('has %s, with %s', async (namespace, name) => {
    const { sample, warnings } = await open(importing(`schemaLocation="${namespace}"`, namespace, `ref="o:${name}"`));
    expect(sample().json).toHaveProperty(name);
    expect(warnings).toEqual([]);
  });

  it.each(['http://www.w3.org/1999/xlink', 'http://www.w3.org/2004/08/xop/include', DS])('%s is sound', async (uri) => {
    const schemas = new SchemaSet(new DocumentStore(fetchFile, expect.unreachable));
    await schemas.add(wellKnownDocument(uri).root);
    expect(() => checkSchemas(schemas)).not.toThrow();
  });

  it('yields to a catalog', async () => {
    const url = 'http://www.w3.org/TR/xmldsig-core/xmldsig-core-schema.xsd';
    const copy = `<schema xmlns="${XSD}" targetNamespace="${DS}"><element name="Signature" type="boolean"/></schema>`;
    const text = importing(`schemaLocation="${url}"`, DS, 'ref="o:Signature"');
    const { described } = await open(text, { 'c/ds': copy }, (pathOf) => ({ catalog: { [url]: pathOf('c/ds') } }));
    expect(described().signature).toContain('Signature: boolean');
  });

  it('reads an array of SOAP 1.2', async () => {
    const names = `<xs:complexType name="Names" xmlns:e="${ENC12}"><xs:complexContent><xs:restriction base="e:Array">
      <xs:sequence><xs:element name="item" type="xs:int" maxOccurs="9"/></xs:sequence>
      <xs:attributeGroup ref="e:arrayAttributes"/></xs:restriction></xs:complexContent></xs:complexType>`;
    const { decode } = await open(rpc(TEXT, 'name="n" type="t:Names"', 'encoded', names));
    const reply = '<t:pingResponse xmlns:t="urn:t"><n><i>1</i><i>2</i></n></t:pingResponse>';
    expect(decode(envelope(reply))).toEqual({ n: [1, 2] });
  });
});

describe('an import with no usable location', () => {
  it.each([
    ['', 'o.xsd'],
    ['', 'xsd/o.xsd'],
    ['schemaLocation="http://127.0.0.1:1/S.svc?xsd=xsd0"', 'S.svc@xsd=xsd0'],
    ['schemaLocation="C:\\work\\o.xsd"', 'o.xsd'],
    ['schemaLocation="Deep/O.xsd"', 'deep/o.xsd'],
    ['', 'o.txt'],
    ['', 'Common/v1/o.xsd'],
    ['schemaLocation="o.xsd"', 'Common/o.xsd'],
    ['schemaLocation="https://[server]:[port]/S?xsd=1"', 'o.xsd'],
  ])('with %j is found as %s', async (location, name) => {
    const { described, warnings } = await open(importing(location), { [name]: OTHER, 'junk.xml': '<a' });
    expect(described().signature).toContain('text: Id');
    expect(warnings).toEqual([expect.stringContaining(`taking ${name}`)]);
  });

  it('is found in a neighbouring folder of schemas, but not in another contract or a package', async () => {
    const warningsWith = async (name) => {
      const pathOf = writeFiles({ 'wsdl/main.wsdl': importing(''), [name]: OTHER });
      const warnings = [];
      await loadWsdl(pathOf('wsdl/main.wsdl'), { offline: true, onWarning: (warning) => warnings.push(warning) });
      return warnings;
    };
    expect(await warningsWith('xsd/v1/o.xsd')).toEqual([expect.stringMatching(/taking .*o\.xsd/)]);
    expect(await warningsWith('billing/o.xsd')).toEqual([]);
    expect(await warningsWith('wsdl/node_modules/o.xsd')).toEqual([]);
  });

  it('prefers a file beside the WSDL, and does not choose between versions further off', async () => {
    const versions = { 'v1/o.xsd': OTHER, 'v2/o.xsd': OTHER.replace('"int"', '"boolean"') };
    expect((await open(importing(''), versions)).described().error).toMatch(/could each be it/);
    const { warnings } = await open(importing(''), { ...versions, 'o.xsd': OTHER });
    expect(warnings).toEqual([expect.stringMatching(/taking o\.xsd$/)]);
  });

  it('is found behind a comment', async () => {
    const text = `<!-- <schema targetNamespace="urn:old"> -->${OTHER}`;
    expect((await open(importing(''), { 'o.xsd': text })).described().signature).toContain('text: Id');
  });

  it('names a file whose namespace is nearly right, or that was given in vain', async () => {
    const near = await open(importing(''), { 'o.xsd': OTHER.replace('urn:o', 'urn:O/') });
    expect(near.described().error).toMatch(/o\.xsd has another namespace, "urn:O\/"/);
    const files = { 'x.xsd': OTHER.replace('urn:o', 'urn:x') };
    const given = await open(importing(''), files, (pathOf) => ({ schemas: [pathOf('x.xsd')] }));
    expect(given.described().error).toMatch(/x\.xsd has another namespace, "urn:x"/);
  });

  it("takes a given file where a fetched WSDL names one on its author's disk", async () => {
    const pathOf = writeFiles({ 'given.xsd': OTHER, 'named.xsd': OTHER.replace('"int"', '"boolean"') });
    const url = 'http://127.0.0.1:1/S?wsdl';
    const text = importing(`schemaLocation="${pathToFileURL(pathOf('named.xsd'))}"`);
    const fetch = async (location) => (location === url ? { location, text } : fetchFile(location));
    const sources = { schemas: [pathOf('given.xsd')], isInCatalog: async () => false };
    const store = new DocumentStore(fetch, () => {}, DEFAULT_LIMITS, sources);
    await readWsdl(store, url);
    expect([store.has(pathOf('given.xsd')), store.has(pathOf('named.xsd'))]).toEqual([true, false]);
  });

  it('takes the parts of a namespace together', async () => {
    const { warnings, described } = await open(importing(''), { 'a.xsd': OTHER.replace('Id', 'No'), 'b.xsd': OTHER });
    expect(described().signature).toContain('text: Id');
    expect(warnings).toEqual([expect.stringContaining('taking a.xsd and b.xsd')]);
  });

  it('does not choose between versions, unless schemas does', async () => {
    const files = { 'a.xsd': OTHER, 'b.xsd': OTHER.replace('"int"', '"boolean"') };
    expect((await open(importing(''), files)).described().error).toMatch(/a\.xsd and .*b\.xsd could each be it/);
    const chosen = await open(importing(''), files, (pathOf) => ({ schemas: [pathOf('b.xsd')] }));
    expect(chosen.sample().json.text).toBeTypeOf('boolean');
  });

  it('is named as the cause', async () => {
    expect((await open(importing(''))).described().error).toMatch(/import of "urn:o" has no schemaLocation.*--schema/);
  });

  it.each([
    ['beside it', { 'o.xsd': OTHER }, []],
    ['in parts', { 'a.xsd': OTHER.replace('Id', 'No'), 'b.xsd': OTHER }, []],
    ['among the given', { 'given.schema': OTHER }, ['given.schema']],
  ])("is found for a class's schema, %s", async (_where, files, given) => {
    const pathOf = writeFiles({
      ...files,
      't.xsd': `<schema xmlns="${XSD}" xmlns:o="urn:o" targetNamespace="urn:t"><import namespace="urn:o"/>
        <complexType name="A"><sequence><element name="id" type="o:Id"/></sequence></complexType></schema>`,
      'S.js':
        '/**\n * @service\n * @binding.soap\n * @types urn:t t.xsd\n */\nexport class S {\n/** @param {A} a urn:t */\nsend(a) {} }',
    });
    const warnings = [];
    const options = { schemas: given.map((name) => pathOf(name)), onWarning: (warning) => warnings.push(warning) };
    const { contract } = await new ComponentFiles(options).one(pathOf('S.js'));
    for (const { model } of [contract, await readStored(storeDocuments(contract))])
      expect(model.schemas.findType({ namespace: 'urn:o', name: 'Id' })).toBeDefined();
    expect(warnings).toEqual([expect.stringContaining('taking')]);
  });

  it('may be a WSDL', async () => {
    const [messages] = /<message.*<\/message>/s.exec(SOUND);
    const part = SOUND.replace(/<types>.*<\/service>/s, messages);
    const text = SOUND.replace(messages, '<import namespace="urn:t" location="http://127.0.0.1:1/S?wsdl=wsdl0"/>');
    expect((await open(text, { 'part.wsdl': part })).described().signature).toContain('text: string');
  });

  it('may lead back to the first WSDL, and not to a schema of its namespace', async () => {
    const link = (namespace, query) => `<import namespace="${namespace}" location="http://127.0.0.1:1/S?${query}"/>`;
    const { warnings } = await open(SOUND.replace('<types>', `${link('urn:b', 'wsdl=wsdl0')}$&`), {
      'b.wsdl': `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:b">${link('urn:t', 'wsdl')}</definitions>`,
      't.xsd': OTHER.replace('urn:o', 'urn:t'),
    });
    expect(warnings.map((warning) => warning.split('taking ')[1])).toEqual(['b.wsdl', 'main.wsdl']);
  });

  it.each([
    ['R%26D/t.xsd', '/a/R&D/t.xsd'],
    ['C%23/t.xsd', '/a/C#/t.xsd'],
    ['file:./t.xsd', '/a/t.xsd'],
  ])('is not what %s is', (location, path) => expect(resolveLocation(location, '/a/s.wsdl')).toBe(path));
});

describe('a file that cannot be read', () => {
  it.each([
    [/zip archive/, 'PK\x03\x04'],
    [/gzip/, gzipSync(SOUND)],
    [/PDF/, '%PDF-1.7'],
    [/empty/, ''],
    [/browser's view/, `This XML file does not appear to have any style information associated with it.\n${SOUND}`],
    [/browser's view/, `<?xml version="1.0"?>\n- ${SOUND}`],
    [/browser's view/, `Este archivo XML no parece tener información de estilo.\n${SOUND}`],
    [/browser's view/, `この XML ファイルにはスタイル情報がありません。\n${SOUND}`],
    [/browser's view/, `Line wrap\n${SOUND}`],
    [/browser's view/, `<html><head><style id="xml-viewer-style"/></head><body>${SOUND}</body></html>`],
    [/browser's view/, SOUND.replace(/\s+xmlns(:\w+)?="[^"]*"/g, '')],
    [/shortcut/, '[InternetShortcut]\nURL=http://127.0.0.1:1/'],
    [/namespace has .*U\+200B/, SOUND.replace('wsdl/"', 'wsdl/\u200b"')],
    [/name has .*U\+200B/, SOUND.replace('"t:P"', '"t:P\u200b"')],
    [/:4: .*U\+00A0/, SOUND.replace('simpleType name', 'simpleType\u00a0name')],
    [/U\+200B/, `\u200b${SOUND}`],
    [/typographic/, SOUND.replace('"Code"', '“Code”')],
    [/escaped/, SOUND.replaceAll('<', '&lt;')],
  ])('is explained with %s', (cause, content) => expect(open(content)).rejects.toThrow(cause));

  it('may have a name in another letter case', async () => {
    await expect(getService(writeFiles({ 'A.wsdl': SOUND })('a.wsdl'))).rejects.toThrow(/A\.wsdl.*letter case/);
  });

  it('may be the text itself', () => expect(getService(SOUND)).rejects.toThrow(/^expected a path or a URL.{0,50}$/));
});

describe('flaws', () => {
  it('that every call meets make an operation unusable, and others a warning', async () => {
    const missing = 'name="text" type="t:Missing"';
    expect((await open(SOUND.replace(TEXT, missing))).described().error).toMatch(/Missing is not defined/);
    expect((await open(SOUND.replace(TEXT, `${missing} minOccurs="0"`))).described()).toMatchObject({
      signature: expect.any(String),
      warnings: [expect.stringMatching(/Missing is not defined/)],
    });
  });

  it.each(['', 'zip:code'])('include the name %j', async (name) => {
    expect((await open(SOUND.replace('"text"', `"${name}"`))).sample).toThrow(/wsdl:7: .* is not an XML name/);
    expect((await open(rpc(`name="${name}" type="xs:int"`, TEXT))).sample).toThrow(/is not an XML name/);
  });

  it('do not include an extension named schema', async () => {
    const { described } = await open(SOUND.replace('<types>', '$&<schema xmlns="urn:other"/>'));
    expect(described().signature).toContain('text: string');
  });

  it('are explained in a pattern with anchors', async () => {
    const pattern = '<xs:restriction base="xs:string"><xs:pattern value="^\\d$"/></xs:restriction>';
    const { decode } = await open(SOUND.replace('<xs:restriction base="xs:string"/>', pattern));
    expect(() => decode(envelope('<pong xmlns="urn:t"><code>1</code></pong>'), { strict: true })).toThrow(/anchors/);
  });

  it('are reported once, at their own line, where a type is moved', async () => {
    const pathOf = writeFiles({
      't.xsd': `<xs:schema xmlns:xs="${XSD}" targetNamespace="urn:t">\n<xs:element name="A">\n<xs:complexType>
        <xs:attribute name="a" type="int"/></xs:complexType>\n</xs:element></xs:schema>`,
      'S.js':
        '/**\n * @service\n * @binding.soap\n * @types urn:t t.xsd\n */\nexport class S {\n/** @param {A} a urn:t */\nsend(a) {} }',
    });
    const warnings = [];
    await new ComponentFiles({ onWarning: (warning) => warnings.push(warning) }).one(pathOf('S.js'));
    expect(warnings).toEqual([expect.stringContaining('t.xsd:4:')]);
  });
});

describe('saved messages', () => {
  const NODE = '<xs:complexType name="Node"><xs:all><xs:element name="next" type="t:Node"/></xs:all></xs:complexType>';

  it("may be a response with the request's name", async () => {
    const { decode } = await open(rpc(TEXT, 'name="count" type="xs:int"'));
    const ping = (content) => envelope(`<t:ping xmlns:t="urn:t">${content}</t:ping>`);
    expect(decode(ping('<count>3</count>'))).toEqual({ count: 3 });
    expect(decode(ping('<text>3</text>'))).toEqual({ text: '3' });
    expect(decode(ping('<text>3</text>'), { response: true })).toEqual({ count: 3 });
  });

  it('end an encoded list with nil', async () => {
    const { sample } = await open(rpc('name="head" type="t:Node"', TEXT, 'encoded', NODE));
    expect(sample().json).toEqual({ head: { next: { next: null } } });
  });

  it('say that the part of an encoded attachment is missing', async () => {
    const text = rpc('name="file" type="xs:base64Binary"', TEXT, 'encoded').replace(
      /(?<=<input>)<soap:body[^>]*>/,
      '<multipartRelated xmlns="http://schemas.xmlsoap.org/wsdl/mime/"><part>$&</part><part><content part="file"/></part></multipartRelated>',
    );
    const { sample, decode } = await open(text);
    expect(() => decode(sample().xml, { strict: true })).toThrow(/MIME part|attachment/);
  });

  it('keep their cycles through JSON', () => {
    const json = { head: { next: { $ref: '#/head' } } };
    resolveReferences(json);
    expect(json.head.next).toBe(json.head);
    expect(() => resolveReferences({ a: { $ref: '#/b' } })).toThrow(/points to no object/);
  });
});
