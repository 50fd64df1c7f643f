// @module-tag process
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { openApiAt, send, XML } from '../../bindings/rest/support.js';
import { castileCommand, startCastile } from '../../helpers/command.js';
import { ROOT, writeFiles } from '../../helpers/files.js';
import { sparePort } from '../../helpers/ports.js';
import { element, MANY, sequence } from '../../helpers/schemas.js';
import { stubServer } from '../../helpers/servers.js';
import { envelope, find, parse, SOAP12 } from '../../helpers/soap.js';

const wrapper = (name: string, ...children: string[]) =>
  `<xs:element name="${name}"><xs:complexType>${sequence(...children)}</xs:complexType></xs:element>`;
const message = (name: string) => `<message name="${name}"><part name="p" element="b:${name}"/></message>`;
const binding = (name: string, soap: string) => {
  const [body, header] = [
    `<${soap}:body use="literal"/>`,
    `<${soap}:header message="b:Session" part="p" use="literal"/>`,
  ];
  return `<binding name="${name}" type="b:Bank"><${soap}:binding transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="pay"><${soap}:operation soapAction="urn:pay"/><input>${body}${header}</input><output>${body}${header}</output>
      <fault name="Overdrawn"><${soap}:fault name="Overdrawn" use="literal"/></fault></operation>
    <operation name="retrieve"><input>${body}</input><output>${body}</output></operation>
    <operation name="tell"><input>${body}</input></operation></binding>`;
};
const wsdl = (
  address: string,
) => `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:bank" xmlns:b="urn:bank"
  xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:s="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:s12="http://schemas.xmlsoap.org/wsdl/soap12/">
  <types><xs:schema targetNamespace="urn:bank" elementFormDefault="qualified">
    <xs:complexType name="Receipt">${sequence(element('id', 'xs:long'), element('amount', 'xs:decimal'), element('note', 'xs:string', MANY))}</xs:complexType>
    ${wrapper('pay', element('account', 'xs:long'), element('amount', 'xs:decimal'))}${wrapper('payResponse', element('receipt', 'b:Receipt'))}
    ${wrapper('retrieve', element('id'))}${wrapper('retrieveResponse', element('balance', 'xs:int'))}
    ${wrapper('tell', element('text'))}${wrapper('Overdrawn', element('by', 'xs:decimal'))}${wrapper('Session', element('id', 'xs:long'))}
  </xs:schema></types>
  ${['pay', 'payResponse', 'retrieve', 'retrieveResponse', 'tell', 'Overdrawn', 'Session'].map(message).join('')}
  <portType name="Bank">
    <operation name="pay"><documentation>Send it to ${address} by POST.</documentation>
      <input message="b:pay"/><output message="b:payResponse"/><fault name="Overdrawn" message="b:Overdrawn"/></operation>
    <operation name="retrieve"><input message="b:retrieve"/><output message="b:retrieveResponse"/></operation>
    <operation name="tell"><input message="b:tell"/></operation>
  </portType>${binding('Old', 's')}${binding('New', 's12')}
  <service name="BankService">
    <port name="Old" binding="b:Old"><s:address location="${address}"/></port>
    <port name="New" binding="b:New"><s12:address location="${address}"/></port>
  </service></definitions>`;

let answer = (_request, _response): unknown => '';
const upstream = await stubServer((request, response) => answer(request, response));
const ADDRESS = `${upstream.base}/inner/bank`;
const pathOf = writeFiles({
  'bank.wsdl': wsdl(ADDRESS),
  'nowhere.wsdl': wsdl(''),
  'misspelt.mjs': 'export default { upstream: { securty: [] } };',
  'config.mjs': `import { requireBasicAuth, usernameToken } from '${pathToFileURL(join(ROOT, 'dist/security/index.js'))}';
    export default {
      security: [requireBasicAuth({ verify: (name, password) => name === 'ann' && password === 'front' })],
      upstream: { security: [usernameToken({ username: 'gate', password: 'wss-secret' })], headers: { Session: { id: 1 } } },
    };`,
});
const start = async (...flags: string[]) => {
  const server = await startCastile(['gateway', pathOf('bank.wsdl'), ...flags]);
  return { ...server, url: `${server.base}/BankService` };
};
const gateway = await start('--user', 'gate:back-secret');
const { url } = gateway;

const PAYMENT = { account: '1', amount: '2' };
const receipt = (content = '<id>1</id><amount>2</amount>', beside = '') =>
  `<payResponse xmlns="urn:bank"><receipt>${content}</receipt>${beside}</payResponse>`;
const fault = (code: string, reason: string, more = '') =>
  `<e:Fault xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><faultcode>e:${code}</faultcode><faultstring>${reason}</faultstring>${more}</e:Fault>`;
function answerWith(body: string, options = {}) {
  answer = (_request, response) => {
    response.statusCode = body.includes('Fault') ? 500 : 200;
    return envelope(body, options);
  };
}
const lastSent = () => ({ ...upstream.requests.at(-1), xml: parse(upstream.requests.at(-1).body) });
const pay = (headers = {}, at = url) => send('POST', `${at}/pay`, PAYMENT, headers);

describe('calls', () => {
  it('passes longs and decimals exactly, both ways', async () => {
    answerWith(receipt('<id>9223372036854775807</id><amount>0.000000010</amount>'));
    const reply = await send(
      'POST',
      `${url}/pay`,
      '{"account":9007199254740993,"amount":12345678901234567890.123456789}',
    );
    expect(reply.json).toEqual({ id: '9223372036854775807', amount: '0.000000010', note: [] });
    const { xml, headers } = lastSent();
    expect(find(xml, 'pay').children.map(({ text }) => text)).toEqual([
      '9007199254740993',
      '12345678901234567890.123456789',
    ]);
    expect(headers.soapaction).toBe('"urn:pay"');
    (await openApiAt(url)).expectDescribed('post', '/pay', reply);
  });

  it('takes and gives XML', async () => {
    answerWith(receipt());
    const { text } = await send(
      'POST',
      `${url}/pay`,
      '<pay xmlns="urn:bank"><account>1</account><amount>2</amount></pay>',
      XML,
    );
    expect(parse(text)).toMatchObject({ name: 'payResponse', children: [{ name: 'receipt' }] });
  });

  it('serves a proxy that has the WSDL', async () => {
    answerWith(receipt());
    const bank = await getService(pathOf('bank.wsdl'), 'binding.rest', { location: url });
    expect((await bank.pay(1n, '2')).id).toBe(1n);
  });

  it('takes only POST, and sends nothing on that is invalid', async () => {
    const before = upstream.requests.length;
    expect(await send('GET', `${url}/retrieve?id=1`)).toMatchObject({ status: 405, headers: { allow: 'POST' } });
    expect((await send('GET', `${url}/1`)).status).toBe(404);
    expect((await send('POST', `${url}/pay`, { account: 'x', amount: '1' })).status).toBe(400);
    expect(upstream.requests).toHaveLength(before);
    const { paths } = (await openApiAt(url)).document;
    expect(Object.values(paths).flatMap(Object.keys)).toEqual(['post', 'post', 'post']);
  });

  it('passes SOAP headers, but not those of its own exchange', async () => {
    const addressing = `<To xmlns="http://www.w3.org/2005/08/addressing">${ADDRESS}</To>`;
    const header = `<Session xmlns="urn:bank"><id>8</id></Session><Load xmlns="urn:x">é</Load>${addressing}`;
    answerWith(receipt(), { header });
    const { headers } = await pay({ 'castile-headers': '{"Session":{"id":"9007199254740993"}}' });
    expect(find(lastSent().xml, 'Session').children[0].text).toBe('9007199254740993');
    expect(JSON.parse(headers['castile-headers'])).toEqual({
      Session: { id: '8' },
      $any: [expect.stringContaining('>é<')],
    });
  });

  it('lets no caller direct the reply elsewhere', async () => {
    const replyTo = `<ReplyTo xmlns="http://www.w3.org/2005/08/addressing"><Address>${ADDRESS}</Address></ReplyTo>`;
    expect((await pay({ 'castile-headers': JSON.stringify({ $any: [replyTo] }) })).status).toBe(400);
  });

  it("sends its own credentials, and none of the caller's", async () => {
    answerWith(receipt());
    await pay({ authorization: 'Bearer mine', cookie: 'a=mine', 'x-api-key': 'mine' });
    expect(lastSent().headers.authorization).toBe(`Basic ${btoa('gate:back-secret')}`);
    expect(JSON.stringify(lastSent().headers)).not.toContain('mine');
  });

  it('aborts the call when its caller hangs up', async () => {
    const controller = new AbortController();
    const closed = new Promise((resolve) => {
      answer = (_request, response) => {
        once(response, 'close').then(() => resolve(response.writableEnded));
        controller.abort();
      };
    });
    await expect(send('POST', `${url}/pay`, PAYMENT, {}, controller.signal)).rejects.toThrow();
    expect(await closed).toBe(false);
  });
});

describe('a reply that drifts', () => {
  const balance = (content: string) => {
    answerWith(`<retrieveResponse xmlns="urn:bank">${content}</retrieveResponse>`);
    return send('POST', `${url}/retrieve`, { id: 'a' });
  };

  it('keeps what is unknown, in JSON and in XML', async () => {
    answerWith(receipt('<fee>3</fee><amount/>', '<trace>t</trace>'));
    const unknown = [expect.stringContaining('>3</fee>'), expect.stringContaining('>t</trace>')];
    expect((await pay()).json).toEqual({ amount: null, note: [], $any: unknown });
    const xml = parse((await pay({ accept: 'application/xml' })).text);
    expect(['fee', 'trace', 'amount'].map((name) => find(xml, name).text)).toEqual(['3', 't', '']);
  });

  it('keeps a simple result as it is, with the rest in a header', async () => {
    const { json, headers } = await balance('<balance>5</balance><trace>t</trace>');
    expect([json, JSON.parse(headers['castile-unknown'])]).toEqual([5, [expect.stringContaining('>t</trace>')]]);
  });

  it('gives the whole reply where that cannot be done', async () => {
    expect((await balance('<balance xmlns="urn:v2">5</balance>')).json).toEqual({
      $any: [expect.stringContaining('>5<')],
    });
    const long = 'x'.repeat(20_000);
    expect((await balance(`<balance>5</balance><log>${long}</log>`)).json).toEqual({
      balance: 5,
      $any: [expect.stringContaining(long)],
    });
  });

  it('answers 502 for a value that cannot be its type', async () => {
    expect((await balance('<balance>many</balance>')).status).toBe(502);
  });
});

describe('failures', () => {
  it.each([
    ['Client', 400],
    ['Client.Range', 400],
    ['Server', 502],
    ['MustUnderstand', 502],
    ['500', 502],
  ])('answers a %s fault with %i and its reason', async (code, status) => {
    answerWith(fault(code, 'closed today', '<detail><why>holiday</why></detail>'));
    const reply = await pay();
    expect(reply.json).toMatchObject({ status, detail: 'closed today', fault: { code } });
    expect(reply.text).toContain('holiday');
    expect(await pay({ accept: 'application/xml' })).toMatchObject({
      status,
      text: expect.stringContaining('holiday'),
    });
  });

  it('gives a declared fault its typed detail, and what stood beside it', async () => {
    const detail = '<Overdrawn xmlns="urn:bank"><by>0.10</by></Overdrawn>';
    answerWith(fault('Server', 'too much', `<detail>${detail}</detail>`));
    const reply = await pay();
    expect(reply.json).toMatchObject({
      status: 422,
      detail: 'too much',
      fault: { faultName: 'Overdrawn', detail: { by: '0.10' } },
    });
    (await openApiAt(url)).expectDescribed('post', '/pay', reply);
    answerWith(fault('Server', 'too much', `<detail>${detail}<ticket>7</ticket></detail>`));
    expect((await pay()).json.fault.detail.$any).toEqual([expect.stringContaining('>7</ticket>')]);
  });

  it('answers a one-way call only once the service has', async () => {
    answer = (_request, response) => void response.writeHead(202).end();
    expect((await send('POST', `${url}/tell`, { text: 'a' })).status).toBe(202);
    answerWith(fault('Server', 'the queue is full'));
    expect((await send('POST', `${url}/tell`, { text: 'a' })).json).toMatchObject({
      status: 502,
      detail: 'the queue is full',
    });
  });

  it.each([
    ['a page', (_request, response) => void response.writeHead(503).end(`<html>${ADDRESS}`)],
    ['a challenge', (_request, response) => void response.writeHead(401, { 'www-authenticate': 'Basic' }).end()],
    ['a broken connection', (_request, response) => void response.destroy()],
  ])('answers %s with 502, and logs the cause', async (_kind, misbehave) => {
    answer = misbehave;
    const { json, text, headers } = await pay();
    expect([json.status, headers['www-authenticate']]).toEqual([502, undefined]);
    expect(text).not.toMatch(/127\.0|inner/);
    await expect
      .poll(() => gateway.output.stderr, { timeout: 20_000 })
      .toContain(/incident (\S+)/.exec(json.detail)[1]);
  });

  it('shows neither the address nor the credentials', async () => {
    answer = ({ headers }) =>
      envelope(
        fault(
          'Client',
          `${ADDRESS} refuses back-secret`,
          `<faultactor>${ADDRESS}</faultactor><detail><h>${headers.host} ${headers.authorization}</h></detail>`,
        ),
      );
    const replies = [await pay(), await pay({ accept: 'text/xml' })];
    expect(replies[0].json.detail).toBe('[hidden] refuses [hidden]');
    for (const query of [
      '',
      '?openapi',
      '?contract',
      '?wsdl',
      '?wsdl=bank.wsdl',
      '?xsd=bank.wsdl',
      '?explorer=operation&operation=pay',
    ])
      replies.push(await send('GET', url + query));
    replies.push(await send('GET', url, undefined, { accept: 'text/html' }));
    const secrets = [new URL(ADDRESS).host, 'inner', 'back-secret', btoa('gate:back-secret')];
    expect(secrets.filter((secret) => JSON.stringify(replies).includes(secret))).toEqual([]);
  });
});

describe('the command', () => {
  it('answers 504 for a timeout, and 502 where nothing listens', async () => {
    const silent = await stubServer(() => undefined);
    const [impatient, stranded] = await Promise.all([
      start('--location', silent.base, '--timeout', '1000'),
      start('--location', `http://127.0.0.1:${await sparePort()}`),
    ]);
    expect((await pay({}, impatient.url)).status).toBe(504);
    expect((await pay({}, stranded.url)).json).toMatchObject({
      status: 502,
      detail: expect.stringContaining('cannot be reached'),
    });
  });

  it('takes the WSDL port, and the security of both sides', async () => {
    const other = await start('--wsdl-port', 'New', '--config', pathOf('config.mjs'));
    expect((await pay({}, other.url)).status).toBe(401);
    const caller = { authorization: `Basic ${btoa('ann:front')}`, 'castile-headers': '{"Session":{"id":2}}' };
    answerWith(receipt(), { namespace: SOAP12 });
    expect((await pay(caller, other.url)).status).toBe(200);
    const { xml, headers } = lastSent();
    expect([xml.namespace, headers.authorization]).toEqual([SOAP12, undefined]);
    expect([find(xml, 'Password').text, find(xml, 'Session').children[0].text]).toEqual(['wss-secret', '1']);
    answer = ({ body }) => envelope(fault('Client', `cannot read ${body.replaceAll('<', '&lt;')}`));
    expect((await pay(caller, other.url)).json.detail).toMatch(/Password[^>]*>\[hidden\]</);
  });

  it.each([
    [['nowhere.wsdl'], /no address; give one with --location/],
    [['bank.wsdl', '--location', 'ftp://127.0.0.1/'], /http or https URL/],
    [['bank.wsdl', '--wsdl-port', 'Nev'], /no SOAP port "Nev"/],
    [['bank.wsdl', '--config', 'misspelt.mjs'], /upstream\.securty/],
  ])('does not start with %s', async (args, reason) => {
    const { code, stderr } = await castileCommand(['gateway', ...args, '--port', '0'], { cwd: pathOf() });
    expect([code, stderr]).toEqual([1, expect.stringMatching(reason)]);
  });
});
