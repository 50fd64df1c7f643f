import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { expect, it } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { element, qualified, schema } from '../helpers/schemas.js';
import { serve, stubServer } from '../helpers/servers.js';
import { failureOf, find, findAll, parse } from '../helpers/soap.js';
import {
  binding,
  bound,
  connect,
  definitions,
  operation,
  PING,
  PING_ABSTRACT,
  PING_MESSAGES,
  PONG,
  port,
  portType,
  replyWith,
  sent,
  service,
  stub,
  wrapper,
} from './support.js';

const importOf = (location: string) => `<import namespace="urn:t" location="${location}"/>`;
const schemaImport = (namespace: string, location: string) =>
  `<xs:import namespace="${namespace}" schemaLocation="${location}"/>`;

/** The WSDLs import each other, as do two schemas; two files share urn:t, and an included one has no namespace. */
const CHAIN = {
  'main.wsdl': definitions(importOf('parts/abstract.wsdl') + binding(bound('ping')), 'urn:concrete'),
  'parts/abstract.wsdl': definitions(
    `${importOf('../main.wsdl')}<types>${schema(schemaImport('urn:t', 'in.xsd') + schemaImport('urn:t', 'out.xsd'))}</types>${PING_MESSAGES}${portType(operation('ping'))}`,
  ),
  'parts/in.xsd': schema(
    `<xs:include schemaLocation="text.xsd"/>${wrapper('ping', element('text', 't:Text'))}`,
    qualified('urn:t'),
  ),
  'parts/text.xsd': schema(
    '<xs:simpleType name="Text"><xs:restriction base="xs:string"><xs:maxLength value="3"/></xs:restriction></xs:simpleType>',
  ),
  'parts/out.xsd': schema(
    schemaImport('urn:u', 'u.xsd') + wrapper('pingResponse', element('pong', 'u:Pong')),
    `${qualified('urn:t')} xmlns:u="urn:u"`,
  ),
  'parts/u.xsd': schema(
    `${schemaImport('urn:t', 'out.xsd')}<xs:simpleType name="Pong"><xs:restriction base="t:Text"/></xs:simpleType>`,
    'targetNamespace="urn:u" xmlns:t="urn:t"',
  ),
};

const documents = { ...CHAIN };
const site = await stubServer(({ url }, response) => documents[url.slice(1)] ?? void response.writeHead(404).end());

async function expectWorking(target: string, options = {}) {
  const warnings = [];
  const proxy = await getService(target, { location: stub.base, onWarning: (text) => warnings.push(text), ...options });
  replyWith(PONG);
  expect(await proxy.ping('é')).toBe('é');
  expect(sent()).toMatchObject([{ namespace: 'urn:t', name: 'ping', children: [{ text: 'é' }] }]);
  expect(warnings).toEqual([]);
  return proxy;
}

it('follows circular imports and includes on disk', async () => {
  const proxy = await expectWorking(writeFiles(CHAIN)('main.wsdl'));
  await expect(proxy.ping('long')).rejects.toThrow(/at most 3/);
});

it('follows them over HTTP, and fetches each document once', async () => {
  const before = site.requests.length;
  await expectWorking(`${site.base}/main.wsdl`);
  expect(
    site.requests
      .slice(before)
      .map(({ url }) => url.slice(1))
      .sort(),
  ).toEqual(Object.keys(CHAIN).sort());
});

it('serves every document that a served WSDL links to', async () => {
  const { base } = await serve({
    contract: writeFiles(CHAIN)('main.wsdl'),
    implementation: { ping: String },
    path: '/s',
  });
  await expectWorking(`${base}/s?wsdl`);
  const get = async (url) => parse(await (await fetch(url)).text());
  const abstract = await get(find(await get(`${base}/s?wsdl`), 'import').attributes.location);
  const first = await get(findAll(find(abstract, 'types'), 'import')[0].attributes.schemaLocation);
  expect(find(first, 'element').attributes.name).toBe('ping');
});

it('takes documents from a catalog, with no request', async () => {
  const before = site.requests.length;
  const catalog = JSON.stringify({ [`${site.base}/main.wsdl`]: 'main.wsdl' });
  await expectWorking(`${site.base}/main.wsdl`, {
    catalog: writeFiles({ ...CHAIN, 'catalog.json': catalog })('catalog.json'),
  });
  expect(site.requests).toHaveLength(before);
});

it('names the import that failed, where something is missing for that reason', async () => {
  const content = importOf(`${site.base}/parts/abstract.wsdl`) + binding(bound('ping'));
  await expect(connect(content)).rejects.toThrow(/portType "t:P" is not defined: cannot import .*offline/);
});

it('knows the xml: and SOAP-encoding vocabularies without a download', async () => {
  const encoding = 'http://schemas.xmlsoap.org/soap/encoding/';
  const imports =
    schemaImport(encoding, `${site.base}/encoding`) + '<xs:import namespace="http://www.w3.org/XML/1998/namespace"/>';
  const text = `<xs:element name="text"><xs:complexType><xs:attribute ref="xml:lang"/></xs:complexType></xs:element>`;
  const contract = PING.replace('<xs:element', `${imports}<xs:element`)
    .replace(element('text'), text)
    .replace(element('pong'), element('pong', 'e:string', `xmlns:e="${encoding}"`));
  const before = site.requests.length;
  const { proxy, warnings } = await connect(contract, { offline: false });
  replyWith(PONG);
  expect(await proxy.ping({ lang: 'fr' })).toBe('é');
  expect(Object.values(sent()[0].children[0].attributes)).toEqual(['fr']);
  expect([warnings, site.requests.length]).toEqual([[], before]);
});

it('lists a service once where its file is imported under two addresses', { tags: 'process' }, async () => {
  const whole = definitions(importOf('copy.wsdl') + PING + service(port('Port', stub.base)));
  const path = writeFiles({ 'main.wsdl': whole, 'copy.wsdl': whole })('main.wsdl');
  const { stdout } = await castileCommand(['describe', path, '--json']);
  expect(JSON.parse(stdout).services.map(({ name }) => name)).toEqual(['S']);
});

it('does not let a WSDL from HTTP import a local file', async () => {
  const local = pathToFileURL(writeFiles({ 'a.wsdl': definitions(PING_ABSTRACT) })('a.wsdl')).href;
  documents['local.wsdl'] = definitions(importOf(local) + binding(bound('ping')));
  await expect(getService(`${site.base}/local.wsdl`)).rejects.toThrow(/cannot import the local file/);
});

it.each([
  ['<description xmlns="http://www.w3.org/ns/wsdl"/>', /this is WSDL 2\.0/],
  ['<!DOCTYPE html><html><title>Sign in</title><body><input name=user>', /HTML page titled "Sign in".*login page/],
  [schema(''), /XML Schema, not a WSDL/],
  [definitions(`${PING_ABSTRACT}<binding name="B" type="t:P"/>`), /no SOAP binding/],
])('says what came in place of a usable WSDL: %#', async (text, expected) => {
  documents.other = text;
  expect(await failureOf(getService(`${site.base}/other`))).toMatchObject({
    name: 'ContractError',
    message: expect.stringMatching(expected),
  });
});

it.each([
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['a code page', (text) => Buffer.from(`<?xml version="1.0" encoding="windows-1252"?>${text}`, 'latin1')],
])('reads a WSDL in %s', async (_, encode) => {
  const text = definitions(PING.replace('name="text"', 'name="thé"'));
  await expectWorking(writeFiles({ 'main.wsdl': encode(text) })('main.wsdl'));
  expect(sent()[0].children[0].name).toBe('thé');
});
