import { getService, SoapHeader } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { element } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { SOAP11 } from '../helpers/soap.js';
import {
  binding,
  bound,
  connect,
  definitions,
  LITERAL,
  lastRequest,
  message,
  nameOf,
  operation,
  PING_ABSTRACT,
  PING_ELEMENTS,
  PING_MESSAGES,
  PONG,
  port,
  portType,
  replyWith,
  sent,
  service,
  stub,
  types,
  wsdlFile,
} from './support.js';

const WSA = 'http://www.w3.org/2005/08/addressing';
const WSAM = 'xmlns:m="http://www.w3.org/2007/05/addressing/metadata"';
const WSP = 'xmlns:p="http://www.w3.org/ns/ws-policy"';
const USING = '<UsingAddressing xmlns="http://www.w3.org/2006/05/addressing/wsdl"/>';
const ID = 'xmlns:u="http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd" u:Id';

const policy = (content: string, id = 'one') =>
  `<p:Policy ${WSP} ${WSAM} ${ID}="${id}"><p:ExactlyOne><p:All>${content}</p:All></p:ExactlyOne></p:Policy>`;
const reference = (id = 'one') => `<p:PolicyReference ${WSP} URI="#${id}"/>`;
const pingWith = (marker: string) => PING_ABSTRACT + binding(marker + bound('ping'));

/** The last request's headers as pairs, with WS-Addressing's by their bare names. */
const sentHeaders = () =>
  sent('Header').map((node) => [nameOf(node).replace(`{${WSA}}`, ''), node.children[0]?.text ?? node.text]);

async function headersOf(content: string, options = {}) {
  replyWith(PONG);
  await (await connect(content, options)).proxy.ping('a');
  return sentHeaders();
}

describe('a WSDL asks for addressing', () => {
  it.each([
    ['in the binding', pingWith(USING)],
    ['in the port', pingWith('') + service(port('A', stub.base).replace('<soap:', `${USING}<soap:`))],
    ['in an inline policy', pingWith(policy('<m:Addressing><p:Policy/></m:Addressing>'))],
    ['in a policy that it refers to', policy(USING) + pingWith(reference())],
    [
      'in policies that refer to each other',
      policy(reference('two')) + policy(reference() + USING, 'two') + pingWith(reference()),
    ],
    [
      'through PolicyURIs',
      policy(USING) + pingWith('').replace('<binding ', `<binding ${WSP} p:PolicyURIs="#x #one" `),
    ],
  ])('%s', async (_where, content) => {
    expect(await headersOf(content)).toEqual([
      ['Action', 'urn:t#ping'],
      ['To', stub.base],
      ['MessageID', expect.stringMatching(/^urn:uuid:[-0-9a-f]{36}$/)],
      ['ReplyTo', `${WSA}/anonymous`],
    ]);
  });

  it.each([
    ['an optional assertion', policy('<m:Addressing p:Optional="true"/>') + pingWith(reference())],
    ['a policy that nothing refers to', policy(USING) + pingWith('')],
  ])('but not with %s', async (_what, content) => {
    expect(await headersOf(content)).toEqual([]);
  });

  it('unless the option says otherwise', async () => {
    expect(await headersOf(pingWith(USING), { addressing: false })).toEqual([]);
    expect(await headersOf(pingWith(''), { addressing: true })).toContainEqual(['Action', 'urn:t#ping']);
  });
});

describe("the caller's header replaces ours", () => {
  it.each([
    ['by its bare name', { To: 'urn:x?a&b' }],
    ['by its full name', { [`{${WSA}}To`]: 'urn:x?a&b' }],
    ['as XML', { $any: [`<a:To xmlns:a="${WSA}">urn:x?a&amp;b</a:To>`] }],
  ])('%s', async (_how, headers) => {
    const all = await headersOf(pingWith(USING), { headers });
    expect(all.filter(([name]) => name === 'To')).toEqual([['To', 'urn:x?a&b']]);
    expect(all).toHaveLength(4);
  });

  it('where the contract imports the vocabulary, and with mustUnderstand', async () => {
    const content = pingWith(USING).replace('<xs:element', `<xs:import namespace="${WSA}"/><xs:element`);
    const all = await headersOf(content, { headers: { To: new SoapHeader('urn:x', { mustUnderstand: true }) } });
    expect(all.filter(([name]) => name === 'To')).toEqual([['To', 'urn:x']]);
    expect(sent('Header').at(-1).attributes).toEqual({ [`{${SOAP11}}mustUnderstand`]: '1' });
  });

  it('with an address for an endpoint, and its action in HTTP too', async () => {
    const headers = { From: 'urn:me', ReplyTo: 'urn:back', Action: 'urn:other' };
    expect((await headersOf(pingWith(USING), { headers })).slice(2)).toEqual(Object.entries(headers));
    expect(nameOf(sent('Header')[2].children[0])).toBe(`{${WSA}}Address`);
    expect(lastRequest().headers.soapaction).toBe('"urn:other"');
  });

  it("but a contract's own header keeps its name", async () => {
    const content =
      types(PING_ELEMENTS, element('To')) +
      PING_MESSAGES +
      message('head', { to: 't:To' }) +
      portType(operation('ping')) +
      binding(USING + bound('ping', `${LITERAL}<soap:header message="t:head" part="to" use="literal"/>`));
    expect(await headersOf(content, { headers: { To: 'x' } })).toEqual(
      expect.arrayContaining([
        ['To', stub.base],
        ['{urn:t}To', 'x'],
      ]),
    );
  });
});

describe('the action', () => {
  const noAction = (content: string) => content.replace(' soapAction="urn:t#ping"', '');
  const oneWay =
    types(PING_ELEMENTS) +
    PING_MESSAGES +
    portType(operation('ping', 'pingIn', false)) +
    binding(USING + bound('ping'));

  it.each([
    ['urn:stated', 'urn:t', pingWith(USING).replace('<input message', `<input ${WSAM} m:Action="urn:stated" message`)],
    ['urn:t:P:pingRequest', 'urn:t', noAction(pingWith(USING))],
    ['urn:t:P:named', 'urn:t', noAction(pingWith(USING)).replace('<input message', '<input name="named" message')],
    ['http://t/P/pingRequest', 'http://t/', noAction(pingWith(USING))],
    ['http://t/P/ping', 'http://t', noAction(oneWay)],
  ])('is %s, in the header and in HTTP', async (action, namespace, content) => {
    replyWith(PONG);
    const file = writeFiles({ 'a.wsdl': definitions(content, namespace) })('a.wsdl');
    await (await getService(file, { location: stub.base, onWarning() {} })).ping('a');
    expect(sentHeaders()[0]).toEqual(['Action', action]);
    expect(lastRequest().headers.soapaction).toBe(`"${action}"`);
  });

  it('tells our server which of two operations with one element is meant', async () => {
    const stating = (name: string) =>
      operation(name, 'pingIn', 'pingOut').replace('<input', `<input ${WSAM} m:Action="urn:${name}"`);
    const contract = wsdlFile(
      types(PING_ELEMENTS) +
        PING_MESSAGES +
        portType(stating('a'), stating('b')) +
        binding(USING + bound('a') + bound('b')),
    );
    const implementation = { a: () => ({ pong: 'a' }), b: () => ({ pong: 'b' }) };
    const { base } = await serve({ contract, implementation, path: '/s' });
    const proxy = await getService(contract, { location: `${base}/s` });
    expect((await proxy.b({ text: '' })).pong).toBe('b');
  });
});

it("gives each call its own id, and keeps a URL's password out of To", async () => {
  const location = stub.base.replace('//', '//user:secret@');
  const [first, second] = [await headersOf(pingWith(USING), { location }), await headersOf(pingWith(USING))];
  expect(first[1]).toEqual(['To', stub.base]);
  expect(first[2]).not.toEqual(second[2]);
});
