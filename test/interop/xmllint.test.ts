import { readFileSync, writeFileSync } from 'node:fs';
import { DateTime, getService, Holder } from 'castile';
import { beforeAll, describe, expect, it } from 'vitest';
import { run } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { stubServer } from '../helpers/servers.js';
import { find, parse, post, SOAP11, SOAP12, XSD } from '../helpers/soap.js';
import { VALUES } from './support/peer-client.js';
import { describePeer, interopPath, serveCastile, VERSIONS } from './support/peers.js';

const INVALID_DOCUMENT = 3;
const INVALID_SCHEMA = 5;

const download = async (url: string | URL) => (await fetch(url)).text();

/** The schema in a WSDL, with the prefixes that it inherits. */
function schemaIn(wsdl: string) {
  const [text] = /<xs:schema\b.*<\/xs:schema>/s.exec(wsdl);
  const startTag = text.slice(0, text.indexOf('>'));
  const inherited = Object.entries(parse(wsdl).prefixes)
    .filter(([prefix]) => prefix && !startTag.includes(`xmlns:${prefix}=`))
    .map(([prefix, namespace]) => ` xmlns:${prefix}="${namespace}"`);
  return text.replace('<xs:schema', `$&${inherited.join('')}`);
}

/** Saves a service's schemas as they are served. Gives a function that has xmllint validate an envelope by them. */
async function validatorFor(url: string, alter = (schema: string) => schema) {
  const pathOf = writeFiles({
    'soap11.xsd': readFileSync(interopPath('schemas/soap11.xsd')),
    'soap12.xsd': readFileSync(interopPath('schemas/soap12.xsd')),
  });
  const names = new Map<string, string>();
  async function save(name: string, schema: string) {
    const link = /(?<=schemaLocation=")[^"]+/g;
    for (const [location] of schema.matchAll(link)) {
      if (names.has(location)) continue;
      names.set(location, `${names.size}.xsd`);
      await save(names.get(location), await download(new URL(location, url)));
    }
    writeFileSync(
      pathOf(name),
      schema.replace(link, (location) => names.get(location)),
    );
  }
  const schema = schemaIn(await download(url));
  await save('service.xsd', alter(schema));
  writeFileSync(
    pathOf('all.xsd'),
    `<schema xmlns="${XSD}">
      <import namespace="${SOAP11}" schemaLocation="soap11.xsd"/>
      <import namespace="${SOAP12}" schemaLocation="soap12.xsd"/>
      <import namespace="${parse(schema).attributes.targetNamespace}" schemaLocation="service.xsd"/>
    </schema>`,
  );
  let count = 0;
  return (message: string) => {
    const name = `message-${++count}.xml`;
    writeFileSync(pathOf(name), message);
    return run('xmllint', ['--nonet', '--noout', '--schema', 'all.xsd', name], { cwd: pathOf() });
  };
}

const VALID = { code: 0, stdout: '', stderr: expect.stringMatching(/^\S+ validates\n$/) };

const values = {
  ...VALUES,
  highest: 2n ** 63n - 1n,
  lowest: -(2n ** 63n),
  count: -(2 ** 31),
  ratio: Number.NEGATIVE_INFINITY,
  price: 1e-8,
  flag: true,
  at: new DateTime(VALUES.at),
  bytes: Uint8Array.of(0, 255, 16),
};
const item = { sku: 'A-1', count: 5n, price: '19.90' };
const inSession = (stock) => stock.$with({ headers: { Session: { token: 't' } } });

/** The service, the first element in the Body of its reply, and the call. */
const CALLS = [
  ['Showcase', 'echoValuesResponse', (proxy) => proxy.echoValues(values)],
  ['Showcase', 'doubledResponse', (proxy) => proxy.doubled([])],
  ['Showcase', 'rowsResponse', (proxy) => proxy.rows(3)],
  ['Showcase', 'showContactResponse', (proxy) => proxy.showContact({ phone: null, name: 'x' })],
  ['Showcase', 'contactsResponse', (proxy) => proxy.contacts()],
  ['Showcase', 'trainResponse', (proxy) => proxy.train({ tricks: 2, name: 'Rex' })],
  ['Showcase', 'otherWayResponse', (proxy) => proxy.otherWay({ digits: '42' })],
  ['Showcase', 'firstPageResponse', (proxy) => proxy.firstPage(['a', 'b', 'c'])],
  ['Showcase', 'mirrorResponse', (proxy) => proxy.mirror({ label: 'a', branches: [{ label: 'b', branches: [] }] })],
  ['Showcase', 'swapResponse', (proxy) => proxy.swap(new Holder('L'), 2, new Holder('R'), new Holder(5))],
  ['Showcase', 'greetResponse', (proxy) => proxy.$with({ headers: { Caller: { name: 'Ada' } } }).greet()],
  ['Showcase', 'Fault', (proxy) => expect(proxy.withdraw('main', 0.1)).rejects.toThrow('not enough money')],
  ['Showcase', 'Fault', (proxy) => expect(proxy.crash()).rejects.toThrow('incident')],
  ['Weather', 'getTemperatureResponse', (proxy) => proxy.getTemperature({ area: [{ state: 'Ohio' }] })],
  ['Wrapped', 'reserveResponse', (proxy) => inSession(proxy).reserve(item, 2n, 'soon')],
  ['Wrapped', 'Fault', (proxy) => expect(inSession(proxy).reserve(item, 9n, '')).rejects.toThrow('out of stock')],
  ['Bare', 'Confirmation', (proxy) => inSession(proxy).reserve({ note: 'soon', amount: 2n, item })],
  ['Multipart', 'ticket', (proxy) => inSession(proxy).reserve(item, 2n, 'soon')],
] as const;

describePeer('xmllint', 'libxml2-utils', [['xmllint', '--version']], () => {
  let castile: string;
  const wsdlOf = (service: string) => `${castile}/${service}?wsdl`;
  beforeAll(async () => {
    castile = await serveCastile();
  });

  /** What our proxy sends for a call, and what our server answers. */
  async function messagesOf(service: string, soapVersion: string, call) {
    let reply: string;
    const relay = await stubServer(async ({ body, headers }, response) => {
      const answer = await post(`${castile}/${service}`, body, { 'content-type': headers['content-type'] });
      response.statusCode = answer.status;
      response.setHeader('content-type', answer.contentType);
      reply = answer.text;
      return reply;
    });
    await call(await getService(wsdlOf(service), { location: relay.base, soapVersion }));
    return { request: relay.requests[0].body, reply };
  }

  describe.each(VERSIONS)('accepts the schemas and the messages in SOAP %s', (version) => {
    it.each(CALLS)('of a call that %s answers with %s', async (service, payload, call) => {
      const { request, reply } = await messagesOf(service, version, call);
      const envelope = parse(reply);
      expect(envelope.namespace).toBe(version === '1.1' ? SOAP11 : SOAP12);
      expect(find(envelope, 'Body').children[0].name).toBe(payload);
      const validate = await validatorFor(wsdlOf(service));
      expect(await validate(request)).toEqual(VALID);
      expect(await validate(reply)).toEqual(VALID);
    });
  });

  describe.each(VERSIONS)('refuses, in SOAP %s,', (version) => {
    const replyTo = async (call) => (await messagesOf('Showcase', version, call)).reply;
    const echo = (proxy) => proxy.echoValues(values);
    const overdraw = (proxy) => proxy.withdraw('main', '0.10').catch(() => {});
    const greet = (proxy) => proxy.$with({ headers: { Caller: { name: 'Ada' } } }).greet();

    it.each([
      ['a long that is one too high', echo, /775807/, '775808', "'xs:long'"],
      ['a missing element', echo, /<(\w+:)?flag>true<\/(\w+:)?flag>/, '', 'flag'],
      ['a payload in another namespace', echo, /http:\/\/Showcase/g, 'urn:other', 'No matching global element'],
      ["a wrong value in a fault's detail", overdraw, /0\.10/, '1e-1', "'xs:decimal'"],
      ['an undeclared header', greet, /Served/g, 'Saved', 'No matching global element'],
    ])('%s', async (_, call, right, wrong, complaint) => {
      const validate = await validatorFor(wsdlOf('Showcase'));
      expect(await validate((await replyTo(call)).replace(right, wrong))).toMatchObject({
        code: INVALID_DOCUMENT,
        stderr: expect.stringContaining(complaint),
      });
    });

    it('a schema that uses a type which it does not define', async () => {
      const validate = await validatorFor(wsdlOf('Showcase'), (schema) => schema.replace('tns:Tree', 'tns:Bush'));
      expect(await validate(await replyTo(echo))).toMatchObject({
        code: INVALID_SCHEMA,
        stderr: expect.stringContaining('Bush'),
      });
    });
  });
});
