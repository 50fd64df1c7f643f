import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { element } from '../helpers/schemas.js';
import { serve } from '../helpers/servers.js';
import { envelope, failureOf, find, post, SOAP12 } from '../helpers/soap.js';
import {
  binding,
  bound,
  connect,
  LITERAL,
  lastRequest,
  message,
  nameOf,
  operation,
  PING,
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
  wrapper,
  wsdlFile,
} from './support.js';

const served = async (content: string, implementation: object) =>
  `${(await serve({ contract: wsdlFile(content), implementation, path: '/s' })).base}/s`;

describe('ports', () => {
  const contract =
    PING +
    binding(bound('ping'), { name: 'B12', prefix: 'soap12' }) +
    '<binding name="Get" type="t:P"><binding xmlns="http://schemas.xmlsoap.org/wsdl/http/" verb="GET"/></binding>' +
    service(
      port('Get', `${stub.base}/get`, 'Get') +
        port('Tcp', 'net.tcp://127.0.0.1/tcp') +
        port('New', `${stub.base}/new`, 'B12') +
        port('Old', `${stub.base}/old`),
    ) +
    service(port('Old', `${stub.base}/other`), 'Other');

  it.each([
    [undefined, '/old', 'text/xml; charset=utf-8', '"urn:t#ping"'],
    ['Other/Old', '/other', 'text/xml; charset=utf-8', '"urn:t#ping"'],
    ['New', '/new', 'application/soap+xml; charset=utf-8; action="urn:t#ping"', undefined],
  ])('calls the port %s at %s', async (name, url, contentType, action) => {
    replyWith(PONG);
    const { proxy } = await connect(contract, { port: name, location: undefined });
    expect(await proxy.ping('a')).toBe('é');
    const { headers, body } = lastRequest();
    expect([lastRequest().url, headers['content-type'], headers.soapaction]).toEqual([url, contentType, action]);
    expect(body.includes(SOAP12)).toBe(name === 'New');
  });

  it('skips a binding that is not SOAP, and names the nearest port', async () => {
    await expect(connect(contract, { port: 'Get' })).rejects.toThrow(/no SOAP port "Get"/);
    await expect(connect(contract, { port: 'Oldd' })).rejects.toThrow(/did you mean "Old"/);
  });

  it('asks for a location where the contract stops at the port type', async () => {
    const { proxy } = await connect(PING_ABSTRACT, { location: undefined });
    await expect(proxy.ping('a')).rejects.toThrow(/no address; give one with the option location/);
    replyWith(PONG);
    expect(await proxy.$with({ location: stub.base }).ping('a')).toBe('é');
  });
});

describe('messages', () => {
  const contract =
    types(element('a', 'xs:int'), element('b'), wrapper('then', element('x')), wrapper('note', element('x'))) +
    message('two', { first: 't:a', second: 't:b' }) +
    message('none') +
    message('then', { body: 't:then' }) +
    message('note', { body: 't:note' }) +
    message('typed', { count: 'xs:int' }) +
    portType(
      operation('pair', 'two', 'two'),
      operation('nothing', 'none', 'none'),
      operation('then', 'then', 'none'),
      operation('note', 'note', false),
      operation('typed', 'typed', 'typed'),
    ) +
    binding(['pair', 'nothing', 'then', 'note', 'typed'].map((name) => bound(name)).join(''));

  it('sends several parts, no part, and a part with a type', async () => {
    const { proxy } = await connect(contract);
    replyWith('<b xmlns="urn:t">y</b><a xmlns="urn:t">2</a>');
    expect(await proxy.pair(1, 'x')).toEqual({ a: 2, b: 'y' });
    expect(sent().map(nameOf)).toEqual(['{urn:t}a', '{urn:t}b']);
    replyWith('');
    expect(await proxy.nothing()).toBeUndefined();
    expect(sent()).toEqual([]);
    replyWith('<count>4</count>');
    expect(await proxy.typed(3)).toBe(4);
    expect(sent()).toMatchObject([{ namespace: '', name: 'count', text: '3' }]);
  });

  it('calls a one-way operation, and one named then', async () => {
    const { proxy } = await connect(contract);
    replyWith((_, response) => void response.writeHead(202).end());
    expect(await proxy.note('n')).toBeUndefined();
    expect(proxy.then).toBeUndefined();
    await proxy.$then('t');
    expect(sent().map(nameOf)).toEqual(['{urn:t}then']);
  });

  it('serves them all', async () => {
    const calls = [];
    const url = await served(contract, {
      pair(a, b) {
        [a.value, b.value] = [a.value + 1, `${b.value}!`];
      },
      nothing: () => void calls.push('nothing'),
      // biome-ignore lint/suspicious/noThenProperty: it is the operation's name
      then: (x) => void calls.push(x),
      note: (x) => void calls.push(x),
      typed: (count) => count * 2,
    });
    const pair = await post(url, envelope('<a xmlns="urn:t">1</a><b xmlns="urn:t">x</b>'));
    expect(find(pair.xml, 'Body').children.map(({ text }) => text)).toEqual(['2', 'x!']);
    expect(find((await post(url, envelope('<count>4</count>'))).xml, 'count').text).toBe('8');
    expect(find((await post(url, envelope(''))).xml, 'Body').children).toEqual([]);
    expect(await post(url, envelope('<note xmlns="urn:t"><x>n</x></note>'))).toMatchObject({ status: 202, text: '' });
    expect((await post(url, envelope('<then xmlns="urn:t"><x>t</x></then>'))).status).toBe(200);
    expect(calls).toEqual(['nothing', 'n', 't']);
  });
});

describe('overloads', () => {
  const overload = (name: string) =>
    `<operation name="find"><input name="${name}" message="t:${name}"/><output name="${name}Out" message="t:found"/></operation>`;
  const boundTo = (name: string) =>
    `<operation name="find"><soap:operation soapAction="${name}"/><input name="${name}">${LITERAL}</input><output>${LITERAL}</output></operation>`;
  const contract =
    message('byId', { id: 'xs:int' }) +
    message('byName', { first: 'xs:string', last: 'xs:string' }) +
    message('found', { result: 'xs:string' }) +
    portType(overload('byId'), overload('byName')) +
    binding(boundTo('byName') + boundTo('byId'), { style: 'rpc' });

  it('are chosen by the arguments, and bound by the names of their messages', async () => {
    const { proxy } = await connect(contract);
    replyWith('<t:findResponse xmlns:t="urn:t"><result>r</result></t:findResponse>');
    await proxy.find(7);
    expect([sent()[0].children.map(nameOf), lastRequest().headers.soapaction]).toEqual([['id'], '"byId"']);
    await proxy.find('a', 'b');
    expect([sent()[0].children.map(nameOf), lastRequest().headers.soapaction]).toEqual([['first', 'last'], '"byName"']);
  });

  it('reach one method on the server', async () => {
    const url = await served(contract, {
      find: (...args) => JSON.stringify(args.filter((arg) => typeof arg !== 'object')),
    });
    const result = async (parts) =>
      find((await post(url, envelope(`<t:find xmlns:t="urn:t">${parts}</t:find>`))).xml, 'result').text;
    expect(await result('<id>7</id>')).toBe('[7]');
    expect(await result('<first>a</first><last>b</last>')).toBe('["a","b"]');
  });
});

describe('flaws with one sensible reading', () => {
  it.each([
    ['parts that names no part', PING_ABSTRACT + binding(bound('ping', '<soap:body parts="parameters"/>'))],
    ['no soap:binding', PING.replace(/<soap:binding[^>]*>/, '')],
    [
      'a binding namespace without its slash',
      PING.replace('<binding ', '<binding xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap" '),
    ],
    ['parts without names', PING.replaceAll('<part name="body"', '<part')],
    ['a schema outside types', PING.replace(/<\/?types>/g, '')],
    ['a message without its prefix', PING.replace('"t:pingIn"', '"pingIn"')],
    [
      'a body inside a MIME part',
      PING_ABSTRACT +
        binding(
          bound(
            'ping',
            `<multipartRelated xmlns="http://schemas.xmlsoap.org/wsdl/mime/"><part>${LITERAL}</part></multipartRelated>`,
          ),
        ),
    ],
  ])('%s', async (_, contract) => {
    replyWith(PONG);
    expect(await (await connect(contract)).proxy.ping('a')).toBe('é');
    expect(sent()).toMatchObject([{ namespace: 'urn:t', name: 'ping', children: [{ name: 'text', text: 'a' }] }]);
  });

  it('reads RPC and Encoded in any case, a part with no type, and an output that the binding leaves out', async () => {
    const { proxy, warnings } = await connect(
      `<message name="getIn"><part name="key"/></message>${message('getOut', { value: 'xs:int' })}${portType(operation('get'))}` +
        binding(bound('get', '<soap:body use="Encoded" namespace="urn:rpc"/>', ''), { style: 'RPC' }),
    );
    replyWith('<r:getResponse xmlns:r="urn:rpc"><s-gensym3 href="#1"/></r:getResponse><v id="1">5</v>');
    expect(await proxy.get('k')).toBe(5);
    expect(sent()).toMatchObject([{ namespace: 'urn:rpc', name: 'get', children: [{ name: 'key', text: 'k' }] }]);
    expect(warnings).toEqual([expect.stringContaining('taking it as anyType')]);
  });

  it.each(['xs:struct', 'xs:Array'])('takes a part of the type %s as anyType', async (type) => {
    const { proxy } = await connect(
      message('getIn') +
        message('getOut', { value: type }) +
        portType(operation('get')) +
        binding(bound('get', '<soap:body use="encoded"/>', ''), { style: 'rpc' }),
    );
    replyWith('<getResponse><value xsi:type="xsd:int">5</value></getResponse>');
    expect(await proxy.get()).toEqual({ $type: 'int', value: 5 });
  });

  it('fails only the operations that use a broken type', async () => {
    const { proxy } = await connect(
      types(PING_ELEMENTS, wrapper('bad', element('x', 't:Missing'))) +
        PING_MESSAGES +
        message('badIn', { body: 't:bad' }) +
        portType(operation('bad', 'badIn', false), operation('ping')) +
        binding(bound('bad') + bound('ping')),
    );
    expect(await failureOf(proxy.bad('x'))).toMatchObject({
      name: 'ContractError',
      message: expect.stringMatching(/main\.wsdl:\d+.*Missing/),
    });
    replyWith(PONG);
    expect(await proxy.ping('a')).toBe('é');
  });
});

describe('replies', async () => {
  const proxy = await getService(wsdlFile(PING), { location: stub.base });
  const whole = `<?xml version="1.0"?>\n${envelope(PONG)}`;

  it.each([
    ["a script's notice before it", `<br />\n<b>Notice</b>: Undefined index in <b>a.php</b><br />\n${whole}`],
    ['two byte-order marks', `\uFEFF\uFEFF${whole}`],
    ['padding after it', `${whole}\0\0\0`],
    ['a page after it', `${whole}<!DOCTYPE html><html><body>ad</body></html>`],
  ])('reads an envelope with %s', async (_, reply) => {
    replyWith(() => reply);
    expect(await proxy.ping('a')).toBe('é');
  });

  it.each([
    ['a page', `<html><body>The reply was ${envelope(PONG)} as logged</body></html>`],
    ['another document', `<log>${envelope(PONG)}</log>`],
    ['a DOCTYPE', `<!DOCTYPE a [<!ENTITY b "c">]>${envelope(PONG)}`],
    ['a second envelope', envelope(PONG) + envelope(PONG)],
  ])('does not pick an envelope out of %s', async (_, reply) => {
    replyWith(() => reply);
    expect(await failureOf(proxy.ping('a'))).toMatchObject({ code: 'BAD_RESPONSE' });
  });

  it('reads a Body in no namespace after two Headers, which a service refuses', async () => {
    const loose = (body) => envelope(body).replaceAll('s:Body', 'Body').replace('<Body', '<s:Header/><Header/><Body');
    replyWith(() => loose(PONG));
    expect(await proxy.ping('a')).toBe('é');
    const url = await served(PING, { ping: String });
    expect((await post(url, loose('<ping xmlns="urn:t"><text/></ping>'))).fault.code).toBe('Client');
  });

  it.each(['Fault', 's:fault'])('takes <%s> with a faultcode for a fault', async (tag) => {
    replyWith(`<${tag}><faultcode>Server</faultcode><faultstring>down</faultstring></${tag}>`);
    expect(await failureOf(proxy.ping('a'))).toMatchObject({ code: 'Server', reason: 'down' });
  });

  it('does not pass off a result in another namespace as no result', async () => {
    replyWith(PONG.replace('urn:t', 'urn:t2'));
    await expect(proxy.ping('a')).rejects.toThrow(/\{urn:t\}pong.*another namespace/);
    expect((await proxy.$with({ parameterStyle: 'bare' }).ping({ text: 'a' })).$any).toEqual([
      '<pong xmlns="urn:t2">é</pong>',
    ]);
  });

  it('reads a SOAP 1.2 code that has no Value', async () => {
    replyWith(() =>
      envelope('<s:Fault><s:Code>s:Sender</s:Code><s:Reason>no</s:Reason></s:Fault>', { namespace: SOAP12 }),
    );
    expect(await failureOf(proxy.ping('a'))).toMatchObject({ code: 'Sender', reason: 'no' });
  });

  it('keeps the schema and the rows of a DataSet as XML text', async () => {
    const dataSet = wrapper('pong', '<xs:element ref="xs:schema"/><xs:any/>');
    const { proxy } = await connect(PING.replace(element('pong'), dataSet), { strict: true });
    const rows =
      '<d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1"><Set xmlns=""><Row>1</Row></Set></d:diffgram>';
    replyWith(PONG.replace('é', `<xsd:schema id="Set"><xsd:element name="Set"/></xsd:schema>${rows}`));
    expect((await proxy.ping('a')).$any).toEqual([
      expect.stringContaining('id="Set"'),
      expect.stringContaining('<Row>1</Row>'),
    ]);
  });
});
