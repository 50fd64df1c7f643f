import { getService, Holder } from 'castile';
import { mockService } from 'castile/testing';
import { describe, expect, it } from 'vitest';
import { describeContract } from '../../../src/codegen/describe.js';
import { requestAddressing } from '../../../src/envelope/addressing.js';
import { sampleMessage, withoutRoutineHeaders } from '../../../src/envelope/saved-messages.js';
import { loadWsdl } from '../../../src/wsdl/load.js';
import { converted, detailsOf } from '../../explorer/support.js';
import { serve } from '../../helpers/servers.js';
import { envelope, expand, failureOf, find, findAll, parse, post, SOAP11, SOAP12 } from '../../helpers/soap.js';
import { oneOf, policy } from '../../wsdl/policies.js';
import {
  binding,
  bound,
  connect,
  LITERAL,
  lastRequest,
  message,
  operation,
  PING_ELEMENTS,
  PING_MESSAGES,
  PONG,
  portType,
  replyWith,
  stub,
  types,
  wsdlFile,
} from '../../wsdl/support.js';

const OLD = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
const NEW = 'http://www.w3.org/2005/08/addressing';
const ANONYMOUS = `${OLD}/role/anonymous`;
const USING = `<UsingAddressing xmlns="${OLD}/policy"/>`;
const ASKS = policy(USING);
const ID = expect.stringMatching(/^urn:uuid:/);

const wsa = (name: string, content: string, attributes = '') =>
  `<a:${name} xmlns:a="${OLD}" ${attributes}>${content}</a:${name}>`;
const replyTo = (address: string, more = '') => wsa('ReplyTo', `<a:Address>${address}</a:Address>${more}`);
const MANDATORY = `xmlns:s="${SOAP11}" s:mustUnderstand="1"`;
const [ACTION, MESSAGE_ID] = [wsa('Action', 'urn:t#ping'), wsa('MessageID', 'urn:id:1')];

const content = (marker: string, ping = operation('ping')) =>
  types(PING_ELEMENTS) +
  PING_MESSAGES +
  portType(ping, operation('poke', 'pingIn', false)) +
  binding(marker + bound('ping') + bound('poke'));
const DECLARING =
  types(`<xs:import namespace="${OLD}"/>`, PING_ELEMENTS) +
  PING_MESSAGES +
  message('wsa', { action: 'a:Action' }).replace('>', ` xmlns:a="${OLD}">`) +
  portType(operation('ping')) +
  binding(ASKS + bound('ping', `${LITERAL}<soap:header message="t:wsa" part="action" use="literal"/>`));

/** An envelope's headers as pairs. Those of the namespace have bare names. */
const headersIn = (xml: string, own = OLD) =>
  (find(parse(xml), 'Header')?.children ?? []).map(({ namespace, name, children, text }) => [
    namespace === own ? name : `{${namespace}}${name}`,
    children[0]?.text ?? text,
  ]);

async function sentWith(wsdl: string, options = {}, name = 'ping') {
  replyWith(PONG);
  await (await connect(wsdl, options)).proxy[name](name === 'ping' ? 'a' : { text: 'a' });
  return lastRequest().body;
}

describe('a proxy', () => {
  it.each([
    ['a policy', ASKS, {}],
    ["the submission's own namespace", `<UsingAddressing xmlns="${OLD}"/>`, {}],
    [
      'the namespace of 2004/09',
      policy('<UsingAddressing xmlns="http://schemas.xmlsoap.org/ws/2004/09/policy/addressing"/>'),
      {},
    ],
    ['an offer that is taken', policy(USING.replace('/>', ' wsp:Optional="true"/>')), { addressing: true }],
    ['the option', '', { addressing: '2004/08' }],
    ['the option, against the WSDL', policy('<wsam:Addressing/>'), { addressing: '2004/08' }],
  ])('sends the headers for %s', async (_what, marker, options) => {
    expect(headersIn(await sentWith(content(marker), options))).toEqual([
      ['Action', 'urn:t#ping'],
      ['To', stub.base],
      ['MessageID', ID],
      ['ReplyTo', ANONYMOUS],
    ]);
  });

  it.each([
    [policy(oneOf(USING, '<wsam:Addressing/>')), {}, [NEW]],
    [ASKS, { addressing: '1.0' }, [NEW]],
    [ASKS, { addressing: false }, []],
    [policy(USING.replace('/>', ' wsp:Optional="true"/>')), {}, []],
  ])('sends 1.0 or nothing otherwise (%#)', async (marker, options, namespaces) => {
    expect(
      findAll(parse(await sentWith(content(marker), options)), 'Action').map(({ namespace }) => namespace),
    ).toEqual(namespaces);
  });

  it('refuses a version that there is not', async () => {
    await expect(connect(content(''), { addressing: '2004' })).rejects.toThrow('true, false, "1.0" or "2004/08"');
  });

  it("takes the port type's action, or else the submission's default", async () => {
    const stated = operation('ping').replace('<input', `<input xmlns:a="${OLD}" a:Action="urn:in"`);
    expect(headersIn(await sentWith(content(ASKS, stated)))[0]).toEqual(['Action', 'urn:in']);
    const silent = content(ASKS).replaceAll(/soapAction="[^"]*"/g, '');
    expect(headersIn(await sentWith(silent))[0]).toEqual(['Action', 'urn:t/P/pingRequest']);
    expect(headersIn(await sentWith(silent, {}, 'poke'))).toEqual([
      ['Action', 'urn:t/P/poke'],
      ['To', stub.base],
      ['MessageID', ID],
    ]);
  });

  it('sends each header that is written by hand once, and no other where nothing asks', async () => {
    const headers = { [`{${OLD}}To`]: 'urn:to', $any: [ACTION, replyTo('urn:me')] };
    const byHand = [
      ['To', 'urn:to'],
      ['Action', 'urn:t#ping'],
      ['ReplyTo', 'urn:me'],
    ];
    expect(headersIn(await sentWith(content(ASKS), { headers }))).toEqual([['MessageID', ID], ...byHand]);
    expect(headersIn(await sentWith(content(''), { headers }))).toEqual(byHand);
  });

  it('uses the prefix that is chosen for the namespace', async () => {
    const xml = await sentWith(content(ASKS), { prefixes: { old: OLD, a: NEW }, headers: { To: 'urn:x wsa:y' } });
    expect(xml).toContain(`<old:ReplyTo xmlns:old="${OLD}"><old:Address>${ANONYMOUS}</old:Address></old:ReplyTo>`);
    expect(headersIn(xml)).toContainEqual(['To', 'urn:x wsa:y']);
  });

  it.each([
    ['urn:other', '', 'BAD_RESPONSE'],
    ['urn:other', 'RelationshipType="a:Reply"', 'BAD_RESPONSE'],
    ['urn:other', 'xmlns:b="urn:b" RelationshipType="b:Reply"', 'é'],
    [`${OLD}/id/unspecified`, '', 'é'],
    ['urn:id:1', MANDATORY, 'é'],
  ])('judges a reply that relates to %s with %j', async (id, attributes, outcome) => {
    replyWith(() => envelope(PONG, { header: wsa('RelatesTo', id, attributes) }));
    const { proxy } = await connect(content(ASKS), { strict: true, headers: { MessageID: 'urn:id:1' } });
    expect(await proxy.ping('a').catch(({ code }) => code)).toBe(outcome);
  });
});

it('addresses a request that has no operation', () => {
  const { headers, messageId } = requestAddressing('2004/08', 'urn:a&b', 'https://u:p@sts.test/issue');
  expect(headersIn(envelope('', { header: headers.join('') }))).toEqual([
    ['Action', 'urn:a&b'],
    ['To', 'https://sts.test/issue'],
    ['MessageID', messageId],
    ['ReplyTo', ANONYMOUS],
  ]);
});

const OWN_REPLY = wsa('RelatesTo', 'urn:own');
const implementation = {
  ping(text, context) {
    if (text === 'crash') throw new Error('crash');
    if (text === 'by hand') context.responseHeaders.$any = [OWN_REPLY];
    return text;
  },
  poke() {},
};
const contracts = {
  asks: content(ASKS),
  silent: content(''),
  declaring: DECLARING,
  modern: content(policy('<wsam:Addressing/>')),
};
const { base } = await serve(
  Object.entries(contracts).map(([name, text]) => ({ contract: wsdlFile(text), implementation, path: `/${name}` })),
  { explorer: true },
);

describe('a service', () => {
  const send = (name: string, header: string, text = 'a', namespace = SOAP11) =>
    post(
      `${base}/${name}`,
      envelope(`<ping xmlns="urn:t"><text>${text}</text></ping>`, { header, namespace }),
      namespace === SOAP12 ? { 'content-type': 'application/soap+xml' } : {},
    );

  it.each([
    ['asks', ACTION],
    ['silent', ACTION],
    ['silent', wsa('Action', 'urn:t#ping', MANDATORY)],
  ])('answers in kind where the WSDL is %s (%#)', async (name, action) => {
    const references =
      '<a:ReferenceProperties><p xmlns="urn:r">1</p></a:ReferenceProperties><a:ReferenceParameters><q xmlns="urn:r">2</q></a:ReferenceParameters>';
    const { text } = await send(name, action + MESSAGE_ID + replyTo(ANONYMOUS, references));
    expect(headersIn(text)).toEqual([
      ['Action', 'urn:t/P/pingResponse'],
      ['To', ANONYMOUS],
      ['MessageID', ID],
      ['RelatesTo', 'urn:id:1'],
      ['{urn:r}p', '1'],
      ['{urn:r}q', '2'],
    ]);
    expect(text).not.toContain(NEW);
  });

  it.each([
    [MESSAGE_ID, 'MessageInformationHeaderRequired'],
    [ACTION + replyTo(ANONYMOUS), 'MessageInformationHeaderRequired'],
    [ACTION + ACTION, 'InvalidMessageInformationHeader'],
    [ACTION + MESSAGE_ID + replyTo('urn:elsewhere'), 'InvalidMessageInformationHeader'],
    [ACTION + MESSAGE_ID + replyTo(`${NEW}/none`), 'InvalidMessageInformationHeader'],
    [wsa('Action', 'urn:other'), 'ActionNotSupported'],
  ])("has the submission's faults (%#)", async (header, code) => {
    for (const namespace of [SOAP11, SOAP12]) {
      const { text } = await send('asks', header, 'a', namespace);
      const codes = findAll(parse(text), namespace === SOAP11 ? 'faultcode' : 'Value');
      expect(expand(codes.at(-1), codes.at(-1).text)).toBe(`{${OLD}}${code}`);
      expect(headersIn(text)[0]).toEqual(['Action', `${OLD}/fault`]);
      expect(text).not.toContain(NEW);
    }
  });

  it('gives any other fault the same action', async () => {
    expect(headersIn((await send('asks', ACTION, 'crash')).text)[0]).toEqual(['Action', `${OLD}/fault`]);
  });

  it('serves a request with no header or with those of 1.0, although its WSDL asks', async () => {
    expect(await send('asks', '')).toMatchObject({ status: 200, text: expect.not.stringContaining('Header') });
    const responseHeaders = new Holder();
    const proxy = await getService(wsdlFile(contracts.asks), {
      location: `${base}/asks`,
      addressing: '1.0',
      responseHeaders,
    });
    expect(await proxy.ping('a')).toBe('a');
    expect(responseHeaders.value.$any.join()).toContain(`"${NEW}">urn:t:P:pingResponse<`);
  });

  it('does not take them for 1.0 where that is required', async () => {
    const proxy = await getService(wsdlFile(contracts.modern), { location: `${base}/modern`, addressing: '2004/08' });
    expect((await failureOf(proxy.ping('a'))).code).toBe(`{${NEW}}MessageAddressingHeaderRequired`);
  });

  it.each([
    ['silent', ''],
    ['declaring', MANDATORY],
  ])('leaves them to a method that handles them where the WSDL is %s', async (name, attributes) => {
    const { status, text } = await send(
      name,
      wsa('Action', 'urn:any', attributes) + replyTo('urn:elsewhere'),
      'by hand',
    );
    expect([status, headersIn(text)]).toEqual([200, [['RelatesTo', 'urn:own']]]);
  });

  it('lets a one-way operation have any ReplyTo', async () => {
    expect((await send('asks', wsa('Action', 'urn:t#poke') + MESSAGE_ID + replyTo('urn:elsewhere'))).status).toBe(202);
  });

  it('accepts the sample of its request, and is described with its version', async () => {
    const contract = await loadWsdl(wsdlFile(contracts.asks), { offline: true });
    const [port] = contract.services[0].ports;
    const { xml } = sampleMessage(contract, port, port.operations[0], port.operations[0].input);
    expect(headersIn(xml).map(([name]) => name)).toEqual(['Action', 'To', 'MessageID', 'ReplyTo']);
    expect((await post(`${base}/asks`, xml)).status).toBe(200);
    expect(describeContract(contract).services[0].ports[0].addressingVersion).toBe('2004/08');
  });
});

describe('the tools', () => {
  it('send the headers from the explorer', async () => {
    const url = `${base}/asks`;
    const { xml, call } = await converted(url, { operation: 'ping' }, (await detailsOf(url, 'ping')).example);
    const { text } = await post(url, call.body.join(''), call.headers);
    expect(headersIn(text)).toContainEqual(['RelatesTo', find(parse(xml), 'MessageID').text]);
  });

  it('answer with them from a mock, and hide them only where we sent them', async () => {
    const responseHeaders = new Holder();
    const { proxy } = await mockService(wsdlFile(contracts.asks));
    await proxy.$with({ responseHeaders, headers: { MessageID: 'urn:id:1' } }).ping('a');
    const headers = responseHeaders.value;
    expect(headersIn(envelope('', { header: headers.$any.join('') }))).toContainEqual(['RelatesTo', 'urn:id:1']);
    const { model } = await loadWsdl(wsdlFile(contracts.asks), { offline: true });
    expect(withoutRoutineHeaders(headers, undefined, model, '2004/08')).toEqual({});
    expect(withoutRoutineHeaders(headers, undefined, model)).toEqual(headers);
  });
});
