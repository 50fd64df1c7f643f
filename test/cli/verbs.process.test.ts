// @module-tag process
import { describe, expect, it } from 'vitest';
import { castileCommand } from '../helpers/command.js';
import { writeFiles } from '../helpers/files.js';
import { element, root, schema, sequence } from '../helpers/schemas.js';
import { envelope, find, parse } from '../helpers/soap.js';
import { ca, client, pfxOf, server } from '../transport/certificates.js';
import { echoServer } from '../transport/support.js';
import {
  binding,
  bound,
  definitions,
  LITERAL,
  lastRequest,
  message,
  operation,
  port,
  portType,
  replyWith,
  sent,
  service,
  stub,
  types,
  wrapper,
} from '../wsdl/support.js';

const WSDL = definitions(
  types(
    wrapper(
      'pay',
      element('id', 'xs:long'),
      element('amount', 'xs:decimal'),
      element('rate', 'xs:double', 'minOccurs="0"'),
    ),
    wrapper('payResponse', element('receipt', 'xs:long')),
    wrapper('note', element('text')),
    wrapper('bad', element('x', 't:Missing')),
    element('Session'),
  ) +
    ['pay', 'payResponse', 'note', 'bad', 'Session'].map((name) => message(name, { body: `t:${name}` })).join('') +
    portType(operation('pay', 'pay', 'payResponse'), operation('note', 'note', false), operation('bad', 'bad', false)) +
    binding(bound('pay', `${LITERAL}<soap:header message="t:Session" part="body"/>`) + bound('note') + bound('bad')) +
    service(port('Port', stub.base)),
);
const OVERLOADED = definitions(
  message('one', { id: 'xs:int' }) +
    message('two', { a: 'xs:string', b: 'xs:string' }) +
    message('hex', { key: 'xs:hexBinary' }) +
    portType(operation('find', 'one', 'one'), operation('find', 'two', 'hex')) +
    binding(bound('find') + bound('find'), { style: 'rpc' }),
);
const RECEIPT = '<payResponse xmlns="urn:t"><receipt>9007199254740993</receipt></payResponse>';
const FAULT = '<s:Fault><faultcode>s:Client</faultcode><faultstring>No funds</faultstring></s:Fault>';

const pathOf = writeFiles({
  'a.wsdl': WSDL,
  'overloaded.wsdl': OVERLOADED,
  'a.xsd': schema(root(sequence(element('n', 'xs:int')))),
  'drifted.xml': envelope(RECEIPT.replace('</receipt>', '</receipt><extra/>')),
  'noisy.xml': `HTTP/1.1 200 OK\r\n\r\n${envelope(RECEIPT)}`,
  'broken.xml': `<x:Envelope><x:Body>${RECEIPT.replace('</receipt>', '</receipt><extra>Q&A\x1E</extra>')}</x:Body></x:Envelope>`,
  'cut.xml': envelope(RECEIPT).slice(0, -20),
  'note.json': Buffer.from('\uFEFF{"text":"é"}', 'utf16le'),
});
const castile = (args: string | string[], input?: string) =>
  castileCommand(typeof args === 'string' ? args.split(' ') : args, { cwd: pathOf(), input });
const json = async (args: string | string[], input?: string) => {
  const { code, stdout, stderr } = await castile(args, input);
  expect([code, stderr]).toEqual([0, '']);
  return JSON.parse(stdout);
};

describe('describe', () => {
  it('prints ports and signatures', async () => {
    const { stdout } = await castile('describe a.wsdl');
    expect(stdout).toContain(`S\n  Port (SOAP 1.1, document/literal) at ${stub.base}\n    pay(id: `);
    expect(stdout).toMatch(/headers: Session\n {4}note\(text: string\).*\n {6}one-way/);
  });

  it('lists every operation in JSON', async () => {
    const [{ ports }] = (await json('describe a.wsdl --json')).services;
    expect(ports[0].operations).toMatchObject([
      { name: 'pay', action: 'urn:t#pay' },
      { name: 'note', oneWay: true },
      { name: 'bad' },
    ]);
  });
});

describe('sample', () => {
  it('prints a response, and nothing for a one-way operation', async () => {
    expect(find(parse((await castile('sample a.wsdl pay --response')).stdout), 'receipt').text).toMatch(/^\d+$/);
    expect(await castile('sample a.wsdl note --response')).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  it('prints JSON that call takes, and that decode gives for its envelope', async () => {
    const sample = await json('sample a.wsdl pay --json');
    expect(await json('decode a.wsdl - --strict', (await castile('sample a.wsdl pay')).stdout)).toEqual(sample);
    replyWith(RECEIPT);
    expect(await json('call a.wsdl pay -', JSON.stringify(sample))).toEqual({ receipt: '9007199254740993' });
    expect([sent('Header')[0].text, find(sent()[0], 'amount').text]).toEqual([sample.$headers.Session, sample.amount]);
  });
});

describe('decode', () => {
  it('reads a drifted reply, a fault and a document', async () => {
    expect(await json('decode a.wsdl drifted.xml')).toEqual({
      receipt: '9007199254740993',
      $any: ['<extra xmlns="urn:t"/>'],
    });
    expect(await json('decode a.wsdl -', envelope(FAULT))).toEqual({ fault: { code: 'Client', reason: 'No funds' } });
    expect(await json('decode a.xsd -', '<r><n>1</n></r>')).toEqual({ n: 1 });
  });

  it('repairs broken XML as a proxy does, with a warning for each flaw', async () => {
    const { stdout, stderr } = await castile('decode a.wsdl broken.xml');
    expect(JSON.parse(stdout)).toEqual({ receipt: '9007199254740993', $any: [expect.stringContaining('Q&amp;A')] });
    expect(stderr.match(/^warning: /gm)).toHaveLength(3);
  });

  it('warns of text around the envelope', async () => {
    const { stdout, stderr } = await castile('decode a.wsdl noisy.xml');
    expect([JSON.parse(stdout), stderr]).toEqual([
      { receipt: '9007199254740993' },
      'warning: the text around the envelope is ignored\n',
    ]);
  });
});

describe('call', () => {
  it('sends numbers with all their digits', async () => {
    replyWith(RECEIPT);
    await json('call a.wsdl pay [9223372036854775807,0.10000000000000000001,25e-1]');
    expect(sent()[0].children.map(({ text }) => text)).toEqual([
      '9223372036854775807',
      '0.10000000000000000001',
      '2.5',
    ]);
  });

  it('reads its JSON from a file in any encoding', async () => {
    replyWith(() => '');
    expect(await castile('call a.wsdl note @note.json')).toEqual({ code: 0, stdout: '', stderr: '' });
    expect(sent()[0].children[0].text).toBe('é');
  });

  it('prints the response of the overload that it chose', async () => {
    replyWith('<t:findResponse xmlns:t="urn:t"><key>CAFE</key></t:findResponse>');
    expect(await json(`call overloaded.wsdl find ["x","y"] --location ${stub.base}`)).toEqual({ key: 'CAFE' });
  });

  it('prints a fault, and fails', async () => {
    replyWith(FAULT);
    const { code, stdout } = await castile('call a.wsdl pay [1,2]');
    expect([code, JSON.parse(stdout).fault.reason]).toEqual([1, 'No funds']);
  });

  it('sends credentials and HTTP headers for the WSDL and the call, and masks them in its log', async () => {
    replyWith(({ method }) => (method === 'GET' ? WSDL : envelope(RECEIPT)));
    const flags = ['--user', 'ann:se:same', '--http-header', 'X-A: 1', '--http-header', 'X-B:2', '--debug'];
    const { stderr } = await castile(['call', `${stub.base}/?wsdl`, 'pay', '[1,2]', ...flags]);
    const expected = { headers: { authorization: `Basic ${btoa('ann:se:same')}`, 'x-a': '1', 'x-b': '2' } };
    expect(stub.requests.slice(-2)).toMatchObject([
      { method: 'GET', ...expected },
      { method: 'POST', ...expected },
    ]);
    expect(stderr).toContain('authorization: Basic ***');
  });

  it('trusts a private CA, and shows a client certificate', async () => {
    const { base, requests } = await echoServer(undefined, { tls: { ...server.pem, ca, requestCert: true } });
    const pem = writeFiles({ ca, both: client.pem.cert + client.pem.key });
    const args = ['call', `${base}/echo?wsdl`, 'echo', '["hi"]', '--ca', pem('ca'), '--cert', pem('both')];
    expect(await json(args)).toEqual({ text: 'hi' });
    expect(requests.at(-1).client).toBe('client');
  });

  it('shows a client certificate from a PKCS #12 file', async () => {
    const { base, requests } = await echoServer(undefined, { tls: { ...server.pem, ca, requestCert: true } });
    const file = writeFiles({ ca, pfx: pfxOf(client, 'open') });
    const flags = ['--ca', file('ca'), '--pfx', file('pfx'), '--passphrase', 'open'];
    expect(await json(['call', `${base}/echo?wsdl`, 'echo', '["hi"]', ...flags])).toEqual({ text: 'hi' });
    expect(requests.at(-1).client).toBe('client');
  });

  it('goes through a proxy, with a token', async () => {
    replyWith(RECEIPT);
    await json(`call a.wsdl pay [1,2] --location ${stub.base}/behind --proxy ${stub.base} --bearer abc`);
    expect(lastRequest()).toMatchObject({ url: `${stub.base}/behind`, headers: { authorization: 'Bearer abc' } });
  });
});

it.each([
  ['describe missing.wsdl', /missing\.wsdl/],
  ['describe a.xsd', /XML Schema.*give a WSDL/],
  [`describe ${stub.base}/a.wsdl --offline`, /offline/],
  ['describe a.wsdl --ca missing.pem', /--ca.*cannot be read/],
  ['describe a.wsdl --user secret', /^(?!.*secret).*--user name:password/],
  ['describe a.wsdl --key a.xsd', /--key needs --cert/],
  ['describe a.wsdl --passphrase open', /--passphrase needs --pfx or --cert/],
  ['describe a.wsdl --pfx a.xsd --cert a.xsd', /--pfx .* cannot be used with .*--cert/],
  ['sample a.wsdl pai', /did you mean "pay"/],
  ['sample a.wsdl bad', /a\.wsdl:\d+.*Missing/],
  ['sample a.wsdl pay --port Nope', /no SOAP port "Nope"/],
  ['decode a.wsdl drifted.xml --strict', /drifted\.xml.*extra/],
  ['decode a.wsdl noisy.xml --strict', /noisy\.xml/],
  ['decode a.wsdl broken.xml --strict', /broken\.xml.*malformed/],
  ['decode a.wsdl cut.xml', /cut\.xml/],
  ['decode a.wsdl drifted.xml --limit maxDepth=3', /limits\.maxDepth/],
  ['decode a.wsdl drifted.xml --limit maxElements=4', /drifted\.xml.*limits\.maxElements/],
  ['decode a.xsd drifted.xml', /give a WSDL/],
  ['call a.wsdl pay {\n"id":\n}', /not JSON/],
  ['call a.wsdl pay {"id":1,"amont":2}', /did you mean "amount"/],
  ['call a.wsdl pay [1,1.00000000000000000001e2]', /pay\/amount/],
  ['call a.wsdl pay 7', /must be an object/],
])('castile %s fails in one line', async (args, expected) => {
  const { code, stdout, stderr } = await castile(args);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^error: .*\n$/);
  expect(stderr).toMatch(expected);
});
