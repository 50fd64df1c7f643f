import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { project } from '../../codegen/support.js';
import { castileCommand } from '../../helpers/command.js';
import { serve, stubServer } from '../../helpers/servers.js';
import { envelope, expand, failureOf, find, findAll, parse, post, SOAP11, SOAP12 } from '../../helpers/soap.js';
import {
  binding,
  bound,
  LITERAL,
  message,
  operation,
  PING_ELEMENTS,
  PING_MESSAGES,
  PONG,
  portType,
  types,
  wsdlFile,
} from '../../wsdl/support.js';

const WSA = 'http://www.w3.org/2005/08/addressing';
const [ANONYMOUS, NONE] = [`${WSA}/anonymous`, `${WSA}/none`];

const wsa = (name: string, content: string, attributes = '') =>
  `<a:${name} xmlns:a="${WSA}" ${attributes}>${content}</a:${name}>`;
const endpoint = (name: string, address: string, parameters = '') =>
  wsa(name, `<a:Address>${address}</a:Address><a:ReferenceParameters>${parameters}</a:ReferenceParameters>`);
const ID = wsa('MessageID', 'urn:id:1');
const action = (name: string) => wsa('Action', `urn:desk:${name}`) + ID;
const body = (name: string, text = 'a') => `<${name} xmlns="urn:desk"><text>${text}</text></${name}>`;

const { pathOf: path, generate } = project({
  'Desk.ts': `
    export class Closed extends Error { until: string = 'noon'; }
    /** @service @binding.soap @addressing @namespace urn:desk */
    export class Desk {
      private notes: string[] = [];
      /** @throws {Closed} */
      ask(text: string): string {
        if (text === 'closed') throw new Closed('closed');
        if (text === 'crash') throw new Error('crash');
        this.notes.push(text);
        return text.toUpperCase();
      }
      /** @oneWay */
      tell(text: string): void { this.notes.push(text); }
      heard(text: string): boolean { return this.notes.includes(text); }
    }`,
});

const WSAM = 'xmlns:m="http://www.w3.org/2007/05/addressing/metadata"';
const USING = '<UsingAddressing xmlns="http://www.w3.org/2006/05/addressing/wsdl"/>';
const DECLARED = ['Action', 'MessageID', 'ReplyTo'];
const declaring = DECLARED.map((part) => `<soap:header message="t:wsa" part="${part}" use="literal"/>`).join('');
const contract = (marker: string, input = LITERAL, ping = operation('ping')) =>
  wsdlFile(
    types(`<xs:import namespace="${WSA}"/>`, PING_ELEMENTS) +
      PING_MESSAGES +
      message('wsa', Object.fromEntries(DECLARED.map((name) => [name, `a:${name}`]))).replace(
        '>',
        ` xmlns:a="${WSA}">`,
      ) +
      portType(ping, operation('poke', 'pingIn', false)) +
      binding(marker + bound('ping', input) + bound('poke', input)),
  );
const contracts = {
  silent: contract(''),
  offered: contract(USING),
  declared: contract('', LITERAL + declaring),
  stated: contract(
    USING,
    LITERAL,
    operation('ping')
      .replace('<input', `<input ${WSAM} m:Action="urn:in"`)
      .replace('<output', `<output ${WSAM} m:Action="urn:out"`),
  ),
};
const implementation = { ping: () => 'p', poke() {} };
const { base } = await serve([
  path('Desk.ts'),
  ...Object.entries(contracts).map(([name, contract]) => ({ contract, implementation, path: `/${name}` })),
]);
const desk = await getService(`${base}/Desk?wsdl`);
const bystander = await stubServer(() => '');
const PING = '<ping xmlns="urn:t"><text>a</text></ping>';

const headersOf = ({ xml }) =>
  Object.fromEntries(
    (find(xml, 'Header')?.children ?? [])
      .filter(({ namespace }) => namespace === WSA)
      .map(({ name, text }) => [name, text]),
  );

describe.each([
  ['1.1', SOAP11],
  ['1.2', SOAP12],
])('in SOAP %s', (_version, namespace) => {
  const send = (header: string, content = body('ask'), { at = 'Desk', soapAction = '' } = {}) =>
    post(
      `${base}/${at}`,
      envelope(content, { header, namespace }),
      namespace === SOAP11
        ? { soapaction: `"${soapAction}"` }
        : { 'content-type': `application/soap+xml${soapAction && `; action="${soapAction}"`}` },
    );

  /** Checks one of the standard's faults, and gives its detail. */
  function detailOf(reply, codes: string[]) {
    const names = codes.map((code) => `{${WSA}}${code}`);
    const found = findAll(reply.xml, namespace === SOAP11 ? 'faultcode' : 'Value').map((node) =>
      expand(node, node.text),
    );
    expect(found).toEqual(namespace === SOAP11 ? names.slice(-1) : [`{${SOAP12}}Sender`, ...names]);
    expect(reply.status).toBe(namespace === SOAP11 ? 500 : 400);
    expect(headersOf(reply).Action).toBe(`${WSA}/fault`);
    const holder = namespace === SOAP11 ? find(find(reply.xml, 'Header'), 'FaultDetail') : find(reply.xml, 'Detail');
    return holder.children[0];
  }

  it('a response has its action, an id of its own, and that of the request', async () => {
    const reply = await send(
      action('ask') + wsa('To', 'urn:any', 's:mustUnderstand="1"') + endpoint('ReplyTo', ANONYMOUS),
    );
    expect(find(reply.xml, 'askReturn').text).toBe('A');
    expect(headersOf(reply)).toEqual({
      Action: 'urn:desk:DeskPortType:askResponse',
      To: ANONYMOUS,
      MessageID: expect.stringMatching(/^urn:uuid:[\da-f-]{36}$/),
      RelatesTo: 'urn:id:1',
    });
  });

  it.each([
    ['a declared fault', body('ask', 'closed'), 'urn:desk:DeskPortType:ask:Fault:Closed'],
    ['an incident', body('ask', 'crash'), `${WSA}/soap/fault`],
    ['a Body of no operation, under a known action', body('nothing'), `${WSA}/soap/fault`],
  ])('%s has its action', async (_what, content, Action) => {
    const reply = await send(action('ask'), content);
    expect(reply.fault).toBeDefined();
    expect(headersOf(reply)).toMatchObject({ Action, RelatesTo: 'urn:id:1' });
  });

  const INVALID = 'InvalidAddressingHeader';
  const replyTo = (parameters: string) => action('ask') + endpoint('ReplyTo', ANONYMOUS, parameters);
  it.each([
    ['no headers', '', 'Action', ['MessageAddressingHeaderRequired']],
    ['no id', wsa('Action', 'urn:desk:ask'), 'MessageID', ['MessageAddressingHeaderRequired']],
    ['an empty action', wsa('Action', ' ') + ID, 'Action', [INVALID]],
    ['two ids', action('ask') + ID, 'MessageID', [INVALID, 'InvalidCardinality']],
    ['two destinations', action('ask') + wsa('To', 'urn:a').repeat(2), 'To', [INVALID, 'InvalidCardinality']],
    ['no address', action('ask') + wsa('ReplyTo', ''), 'ReplyTo', [INVALID, 'MissingAddressInEPR']],
    ['an action as a parameter', replyTo(wsa('Action', 'urn:x')), 'ReplyTo', [INVALID, 'InvalidEPR']],
    ['huge parameters', replyTo('<k xmlns="urn:k"/>'.repeat(5000)), 'ReplyTo', [INVALID, 'InvalidEPR']],
  ])('%s is a fault that names the header', async (_what, header, name, codes) => {
    const detail = detailOf(await send(header), codes);
    expect([detail.name, expand(detail, detail.text)]).toEqual(['ProblemHeaderQName', `{${WSA}}${name}`]);
  });

  it.each([
    ['another operation', 'tell', 'ask'],
    ['no operation', 'nothing', 'ask'],
    ['no operation, like the Body', 'nothing', 'nothing'],
  ])('the action of %s is not supported', async (_what, name, element) => {
    const reply = await send(action(name), body(element));
    const detail = detailOf(reply, ['ActionNotSupported']);
    expect([detail.name, find(detail, 'Action').text]).toEqual(['ProblemAction', `urn:desk:${name}`]);
    expect(headersOf(reply).RelatesTo).toBe('urn:id:1');
  });

  it("the SOAP action is the same, or the binding's", async () => {
    detailOf(await send(action('ask'), body('ask'), { soapAction: 'urn:desk:tell' }), [INVALID, 'ActionMismatch']);
    for (const soapAction of ['urn:in', 'urn:t#ping'])
      expect(headersOf(await send(wsa('Action', 'urn:in') + ID, PING, { at: 'stated', soapAction })).Action).toBe(
        'urn:out',
      );
  });

  it('a mandatory header that is not understood comes first', async () => {
    const stranger = '<k xmlns="urn:k" s:mustUnderstand="1"/>';
    for (const header of [stranger, stranger + action('ask'), wsa('Other', '', 's:mustUnderstand="1"')])
      expect((await send(header)).fault.code).toBe('MustUnderstand');
  });

  it.each([
    ['ReplyTo', 'ask', ''],
    ['FaultTo', 'ask', endpoint('ReplyTo', NONE)],
    ['ReplyTo', 'tell', ''],
  ])('a %s elsewhere is refused for %s, and nothing goes there', async (name, method, other) => {
    const reply = await send(action(method) + other + endpoint(name, bystander.base), body(method, 'refused'));
    detailOf(reply, [INVALID, 'OnlyAnonymousAddressSupported']);
    expect(await desk.heard('refused')).toBe(false);
    expect(bystander.requests).toEqual([]);
  });

  it('the address none discards a response or a fault', async () => {
    const quiet = action('ask') + endpoint('ReplyTo', NONE);
    expect(await send(quiet, body('ask', namespace))).toMatchObject({ status: 202, text: '' });
    expect(await desk.heard(namespace)).toBe(true);
    expect(await send(quiet, body('ask', 'closed'))).toMatchObject({ status: 202, text: '' });
    expect((await send(quiet + endpoint('FaultTo', ANONYMOUS), body('ask', 'closed'))).fault.reason).toBe('closed');
    expect((await send(action('ask') + endpoint('FaultTo', NONE))).status).toBe(200);
  });

  it('reference parameters come back as marked headers', async () => {
    const parameters = `<wsa:k xmlns:wsa="urn:k">1 &amp; 2</wsa:k><k xmlns="urn:k" b='>' a:IsReferenceParameter="false">3</k>`;
    const header = replyTo(parameters) + endpoint('FaultTo', ANONYMOUS, '<k xmlns="urn:k">4</k>');
    const returned = async (text: string) =>
      findAll((await send(header, body('ask', text))).xml, 'k').map(
        (node) => `${node.namespace} ${node.text} ${node.attributes[`{${WSA}}IsReferenceParameter`]}`,
      );
    expect(await returned('a')).toEqual(['urn:k 1 & 2 true', 'urn:k 3 true']);
    expect(await returned('closed')).toEqual(['urn:k 4 true']);
  });

  it('a one-way request needs no id', async () => {
    const text = `told ${namespace}`;
    expect(await send(wsa('Action', 'urn:desk:tell'), body('tell', text))).toMatchObject({ status: 202, text: '' });
    expect(await desk.heard(text)).toBe(true);
  });

  it.each(['silent', 'offered', 'declared'])('a contract where it is %s honours it, and does without', async (at) => {
    const plain = await send('', PING, { at, soapAction: 'urn:t#ping' });
    expect([plain.status, headersOf(plain)]).toEqual([200, {}]);
    const addressed = await send(wsa('Action', 'urn:t#ping') + ID, PING, { at });
    expect(headersOf(addressed)).toMatchObject({ Action: 'urn:t:P:pingResponse', RelatesTo: 'urn:id:1' });
    expect((await send(wsa('Action', 'urn:t#poke'), PING, { at })).status).toBe(202);
  });

  it("a declared header is the contract's own", async () => {
    const at = 'declared';
    expect((await send(wsa('MessageID', 'urn:id:1', 's:mustUnderstand="1"'), PING, { at })).status).toBe(200);
    const callBack = ID + endpoint('ReplyTo', bystander.base);
    expect((await send(wsa('Action', 'urn:t#poke') + callBack, PING, { at })).status).toBe(202);
    detailOf(await send(wsa('Action', 'urn:t#ping') + callBack, PING, { at }), [
      INVALID,
      'OnlyAnonymousAddressSupported',
    ]);
    expect(bystander.requests).toEqual([]);
  });
});

describe('a proxy', () => {
  const answering = async (header: string) => {
    const { base: location } = await stubServer(() => envelope(PONG, { header }));
    return (await getService(contracts.offered, { location, headers: { MessageID: 'urn:id:1' } })).ping('a');
  };

  it('refuses the reply to another message', async () => {
    expect(await failureOf(answering(wsa('RelatesTo', 'urn:id:2')))).toMatchObject({
      code: 'BAD_RESPONSE',
      message: expect.stringMatching(/urn:id:2.*urn:id:1/),
    });
  });

  it.each([
    ['its own', wsa('RelatesTo', ' urn:id:1 ')],
    ['none', ''],
    ['another in some other way', wsa('RelatesTo', 'urn:id:2', 'RelationshipType="urn:follows"')],
  ])('takes a reply that relates to %s', async (_what, header) => {
    expect(await answering(header)).toBe('é');
  });

  it('calls an @addressing class in the process', async () => {
    const local = await getService(path('Desk.ts'));
    expect(await local.ask('b')).toBe('B');
    expect((await failureOf(local.ask('closed'))).faultName).toBe('Closed');
  });
});

describe('the command', () => {
  const wsdls = { Desk: `${base}/Desk?wsdl`, ...contracts };

  it.each([
    ['Desk', 'ask'],
    ['stated', 'ping'],
    ['declared', 'ping'],
  ])('prints a sample that %s accepts', { tags: 'process' }, async (at, name) => {
    const reply = await post(`${base}/${at}`, (await castileCommand(['sample', wsdls[at], name])).stdout);
    expect([reply.status, headersOf(reply).RelatesTo]).toEqual([200, expect.stringMatching(/^urn:uuid:/)]);
  });

  it('prints the action of a sample response', { tags: 'process' }, async () => {
    const { stdout } = await castileCommand(['sample', contracts.stated, 'ping', '--response']);
    expect(headersOf({ xml: parse(stdout) }).Action).toBe('urn:out');
  });

  it("leaves a reply's routine headers out, typed or not", { tags: 'process' }, async () => {
    const printed = async (...args: string[]) => JSON.parse((await castileCommand(['call', ...args])).stdout);
    expect(await printed(wsdls.Desk, 'ask', '["c"]')).toEqual({ askReturn: 'C' });
    expect(Object.keys(await printed(wsdls.Desk, 'ask', '["closed"]'))).toEqual(['fault']);
    expect(await printed(contracts.stated, 'ping', '["c"]', '--location', `${base}/stated`)).toEqual({ pong: 'p' });
  });

  it('generates a contract that still asks for addressing', { tags: 'process' }, async () => {
    await generate('Desk.ts');
    const { contract } = await import(path('generated/desk.contract.ts'));
    const { base: other } = await serve({
      contract,
      implementation: { ask: () => 'generated', tell() {}, heard() {} },
    });
    expect((await post(`${other}/Desk`, envelope(body('ask')))).fault.code).toBe('MessageAddressingHeaderRequired');
    expect(await (await getService(contract, { location: `${other}/Desk` })).ask('a')).toBe('generated');
    expect(findAll(parse(await (await fetch(`${other}/Desk?wsdl`)).text()), 'Addressing')).toHaveLength(2);
  });
});
