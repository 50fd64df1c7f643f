import { describe, expect, it } from 'vitest';
import { startCastile } from '../helpers/command.js';
import { serve, stubServer } from '../helpers/servers.js';
import { envelope, find, findAll, parse, post, SOAP12 } from '../helpers/soap.js';
import { convert, converted, detailsOf, echoService, HOSTILE, hostileService, ORDER, shop } from './support.js';

const { calls, service } = shop();
const shapes = echoService('/Shapes', {
  schema: `<xs:complexType name="Shape" abstract="true"><xs:attribute name="unit" type="xs:token" default="mm"/></xs:complexType>
    <xs:complexType name="Circle"><xs:complexContent><xs:extension base="t:Shape">
      <xs:sequence><xs:element name="radius" type="xs:double" nillable="true"/></xs:sequence>
    </xs:extension></xs:complexContent></xs:complexType>`,
  binding: '<UsingAddressing xmlns="http://www.w3.org/2006/05/addressing/wsdl"/>',
  action: 'urn:draw',
  operations: {
    draw: `<xs:sequence><xs:element name="shape" type="t:Shape" maxOccurs="3"/>
      <xs:choice><xs:element name="a" type="xs:int"/><xs:element name="b" type="xs:int"/></xs:choice>
      <xs:any namespace="##other" processContents="lax" minOccurs="0"/></xs:sequence>`,
  },
});
const { base, logs } = await serve([service, shapes.service, hostileService().service], {
  explorer: true,
  limits: { maxDepth: 20 },
});
const [url, shapesUrl, hostileUrl] = ['Shop', 'Shapes', 'Hostile'].map((name) => `${base}/${name}`);
const place = (text: string, more = {}) => converted(url, { operation: 'place', ...more }, text);
const below = async (address: string, operation: string, node) =>
  (await fetch(`${address}?explorer=type&operation=${operation}&place=${node.place}`)).json();
const send = (address: string, { call }) => post(address + call.subpath, call.body.join(''), call.headers);

describe('an operation', () => {
  it('has its documentation, signature and faults, and an example in the order of the schema', async () => {
    const details = await detailsOf(url, 'place');
    expect(details).toMatchObject({
      documentation: 'Reserves the articles.',
      signature: 'place(order: Order): Order',
      sections: [{ title: 'Request' }, { title: 'Response' }, { title: 'Faults', nodes: [{ name: 'OutOfStock' }] }],
    });
    expect(Object.keys(JSON.parse(details.example).order).slice(0, 3)).toEqual(['id', 'total', 'lines']);
    expect(await detailsOf(url, 'ping')).toMatchObject({ oneWay: true, sections: [{ title: 'Request' }] });
  });

  it('gives its types a level at a time, however deep they recur', async () => {
    const [order] = (await detailsOf(url, 'place')).sections[0].nodes[0].children;
    expect(order.children).toBeUndefined();
    let members = await below(url, 'place', order);
    for (let depth = 0; depth < 5; depth++) members = await below(url, 'place', members.at(-1));
    expect(members).toMatchObject([
      { name: 'id', type: 'long' },
      { name: 'total', type: 'decimal' },
      { name: 'lines', type: 'Line[]', notes: ['0 or more'] },
      { name: 'delivery', notes: ['optional'], values: ['standard', 'express'] },
      { name: 'parent', type: 'Order' },
    ]);
    expect(await below(url, 'place', members[2])).toMatchObject([
      { name: 'sku', documentation: "The article's code." },
      { name: 'quantity', notes: ['minInclusive 1'] },
    ]);
  });

  it('shows choices, wildcards, attributes and subtypes', async () => {
    const members = (await detailsOf(shapesUrl, 'draw')).sections[0].nodes[0].children;
    expect(members.map(({ name, notes }) => `${name}: ${notes}`)).toEqual([
      'shape: 1 to 3,abstract',
      'a: choice',
      'b: choice',
      '$any: other elements, as XML',
    ]);
    const [family, unit] = await below(shapesUrl, 'draw', members[0]);
    expect(unit.notes).toEqual(['attribute', 'optional', 'default mm']);
    const [circle] = await below(shapesUrl, 'draw', family);
    expect([family.name, circle.name]).toEqual(['$type', 'Circle']);
    expect((await below(shapesUrl, 'draw', circle))[0]).toMatchObject({ name: 'radius', notes: ['nillable'] });
  });
});

it("says of a mock's broken operation that it is broken, and names no file", { tags: 'process' }, async () => {
  const operations = { good: '', bad: '<xs:complexContent><xs:extension base="t:Absent"/></xs:complexContent>' };
  const mock = await startCastile(['mock', echoService('/S', { operations }).service.contract]);
  const response = await fetch(`${mock.base}/S?explorer=operation&operation=bad`);
  expect([response.status, await response.text()]).toEqual([
    422,
    expect.stringMatching(/^The contract is broken[^/]*$/),
  ]);
  expect((await detailsOf(`${mock.base}/S`, 'good')).example).toBe('{}');
});

describe('a request', () => {
  it('keeps every digit from JSON to XML and back, and calls nothing', async () => {
    const before = calls.length;
    const other = await stubServer(() => '');
    const { xml, call } = await place(ORDER, { address: other.base });
    expect(['id', 'total'].map((name) => find(parse(xml), name).text)).toEqual([
      '9007199254740993',
      '12345678901234567890.10',
    ]);
    expect(call).toEqual({
      subpath: '',
      headers: { 'content-type': 'text/xml; charset=utf-8', soapaction: '"http://Shop/place"' },
      body: [xml],
    });
    const { json } = await place(xml, { format: 'xml' });
    expect(JSON.parse(json).order).toMatchObject({ id: '9007199254740993', total: '12345678901234567890.10' });
    expect([calls.length, other.requests]).toEqual([before, []]);
  });

  it('takes a double with more digits than it can hold', async () => {
    const json = '{ "shape": [{ "$type": "Circle", "radius": 3.14159265358979323846 }], "a": 1 }';
    const { xml, problem } = await converted(shapesUrl, { operation: 'draw' }, json);
    expect(problem).toBeUndefined();
    expect(Number(find(parse(xml), 'radius').text)).toBe(Math.PI);
  });

  it('keeps the sign of a zero', async () => {
    const json = '{ "shape": [{ "$type": "Circle", "radius": -0 }], "a": 1 }';
    const { xml, typescript } = await converted(shapesUrl, { operation: 'draw' }, json);
    expect(typescript).toContain('radius: -0');
    const back = await converted(shapesUrl, { operation: 'draw', format: 'xml' }, xml);
    expect(JSON.parse(back.json).shape[0].radius).toBe(-0);
  });

  it('has the headers of WS-Addressing, for this address, and leaves them out of its JSON', async () => {
    const { example } = await detailsOf(shapesUrl, 'draw');
    expect(example).not.toContain('$headers');
    const request = await converted(shapesUrl, { operation: 'draw' }, example);
    expect(find(parse(request.xml), 'To').text).toBe(shapesUrl);
    const reply = await send(shapesUrl, request);
    expect(find(reply.xml, 'RelatesTo').text).toBe(find(parse(request.xml), 'MessageID').text);
    expect(reply.fault).toBeUndefined();
  });

  it('is sent as SOAP 1.2 where its envelope is that', async () => {
    const { call } = await place(envelope('<place xmlns="http://Shop"/>', { namespace: SOAP12 }), { format: 'xml' });
    expect(call.headers).toEqual({ 'content-type': 'application/soap+xml; charset=utf-8; action="http://Shop/place"' });
  });

  it('can be sent in XML however wrong it is', async () => {
    const { call, problem, json } = await place('<a>\n<b></a>', { format: 'xml' });
    expect([call.body, json]).toEqual([['<a>\n<b></a>'], undefined]);
    expect(problem.message).toContain('Envelope');
  });

  it.each([
    ['{ "order": ', undefined, 'this is not JSON'],
    ['[]', undefined, 'an object of the parameters'],
    ['{ "order": { "lines": [{}, { "quantity": "x" }] } }', 'order/lines[2]/quantity', '"x"'],
    ['{ "order": { "totl": 1 } }', 'order/totl', 'did you mean "total"'],
    ['{ "$headers": 1 }', '$headers', 'an object of headers'],
    ['['.repeat(100), undefined, 'limits.maxDepth'],
  ])('says why %s cannot be sent', async (text, jsonPath, message) => {
    const { call, curl, problem } = await place(text);
    expect([call, curl, problem.jsonPath]).toEqual([undefined, undefined, jsonPath]);
    expect(problem.message).toContain(message);
  });

  it('says where text stops being JSON', async () => {
    expect((await place('{\n"a": 1\n"b": 2 }')).problem.offset).toBe(9);
  });

  it.each([
    [{ operation: 'absent' }, '{}', 404],
    [{ binding: 'local' }, '{}', 404],
    [{ explorer: 'script' }, '{}', 404],
    [{ address: '--output' }, '{}', 400],
    [{}, ' '.repeat(600_000), 413],
  ])('is refused with %j', async (parameters, text, status) => {
    expect((await convert(url, { operation: 'place', ...parameters }, text)).status).toBe(status);
  });

  it('is not laid out where that would make it many times as large', async () => {
    const text = `{"order":${'{"parent":'.repeat(12)}{"lines":[${Array(20_000).fill('{}')}]}${'}'.repeat(12)}}`;
    const { call, typescript } = await place(text, { binding: 'rest' });
    expect([call.body, typescript]).toEqual([[text], undefined]);
  });

  it("is held to the server's limit of size", async () => {
    const small = await serve(hostileService().service, { explorer: true, limits: { maxMessageSize: 5000 } });
    const statusFor = async (size: number) =>
      (await convert(`${small.base}/Hostile`, { operation: 'say-it' }, '{}'.padEnd(size))).status;
    expect([await statusFor(5000), await statusFor(5001)]).toEqual([200, 413]);
  });
});

describe('a reply', () => {
  async function exchange(address: string, parameters, text: string) {
    let request = await converted(address, { ...parameters, format: 'json' }, text);
    if (parameters.format === 'xml') request = await converted(address, parameters, request.xml);
    const { status, contentType: type, text: body } = await send(address, request);
    return { body, ...(await converted(address, { ...parameters, explorer: 'reply', status, type }, body)) };
  }

  describe.each(['soap json', 'soap xml', 'jsonrpc json', 'rest json', 'rest xml'])('over %s', (form) => {
    const [binding, format] = form.split(' ');

    it('is exact', async () => {
      const { json, body, fault } = await exchange(url, { operation: 'place', binding, format }, ORDER);
      expect(fault).toBeUndefined();
      expect(json ?? body).toContain('"id":"9007199254740993","total":"12345678901234567890.10"');
      expect(calls.at(-1).id).toBe(9007199254740993n);
    });

    it("names a fault's place", async () => {
      const { fault } = await exchange(url, { operation: 'place', binding, format }, ORDER.replace(': 2', ': 0'));
      expect(fault).toMatchObject({
        code: 'Client',
        path: 'place/order/lines[2]/quantity',
        jsonPath: 'order/lines[2]/quantity',
      });
    });
  });

  it('keeps hostile text as it is, with a header', async () => {
    const { example } = await detailsOf(hostileUrl, 'say-it');
    expect(Object.keys(JSON.parse(example).$headers)).toEqual(['Session']);
    const { body, json } = await exchange(hostileUrl, { operation: 'say-it' }, example);
    expect(findAll(parse(body), '__proto__').map(({ text }) => text)).toEqual([HOSTILE]);
    expect(Object.values(JSON.parse(json))).toContain(HOSTILE);
  });

  it('has no place where the reason only looks like a path', async () => {
    const reply = envelope(
      '<s:Fault><faultcode>s:Server</faultcode><faultstring>Sorry: closed</faultstring></s:Fault>',
    );
    const { fault } = await place(reply, { explorer: 'reply', type: 'text/xml', status: '500' });
    expect(fault).toEqual({ code: 'Server', message: 'Sorry: closed' });
  });

  it.each(['text/html', 'application/json', 'multipart/related'])(
    'is left alone where it is broken %s',
    async (type) => {
      expect(await place('<html>Bad gateway', { explorer: 'reply', type, status: '502' })).toEqual({});
      expect(logs).toEqual([]);
    },
  );
});
