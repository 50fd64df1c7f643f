import { getService, SoapFault, TransportError } from 'castile';
import { castile } from 'castile/fastify';
import fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import { serve, stubServer } from '../../helpers/servers.js';
import { envelope, failureOf, find, parse } from '../../helpers/soap.js';
import { SERVICES } from './services.js';
import { openApiAt, send, XML } from './support.js';

const { base: origin } = await serve(SERVICES, { prefix: '/api' }, { trustProxy: '127.0.0.1' });
const base = `${origin}/api`;
const [tools, contacts, orders, ledger, words, books] = [
  'Tools',
  'Contacts',
  'shop/orders',
  'Ledger',
  'Words',
  'Books',
].map((path) => `${base}/${path}`);
const get = (url: string, headers = {}) => send('GET', url, undefined, headers);
const newContact = async (id?: string) => (await send('POST', contacts, { id, name: 'Ann' })).headers.location;
const newOrder = async () => (await send('POST', orders, { total: '1.10' })).json.orderId;
const ADD = '<add xmlns="http://Tools"><a>1</a><b>2</b></add>';

describe('operations', () => {
  it('takes JSON and XML, and answers in kind', async () => {
    expect(await send('POST', `${tools}/add`, { a: 1, b: 2 })).toMatchObject({ status: 200, text: '3' });
    const { headers, text } = await send('POST', `${tools}/add`, ADD, XML);
    expect(headers).toMatchObject({ 'content-type': 'application/xml; charset=utf-8', vary: 'accept' });
    expect(parse(text)).toMatchObject({ name: 'addResponse', namespace: 'http://Tools', children: [{ text: '3' }] });
  });

  it.each([
    ['exact?id=9007199254740993&price=0.10', { id: '9007199254740993', price: '0.10' }],
    [
      'show?words=a+b&words=%26%C3%A9&flag=1&at=2020-01-02T03:04:05%2B01:00',
      '[["a b","&é"],true,"2020-01-02T03:04:05+01:00"]',
    ],
    ['show?words=100%', '[["100%"],null,null]'],
    ['gr%c3%b6%c3%9fe', 1],
    ['retrieve?a=x&b=', 'x'],
  ])('answers GET %s', async (path, result) => {
    expect((await get(`${tools}/${path}`)).json).toEqual(result);
  });

  it('answers HEAD as GET, without the body', async () => {
    const reply = await send('HEAD', `${tools}/add?a=10&b=2`);
    expect(reply).toMatchObject({ status: 200, text: '', headers: { 'content-length': '2' } });
  });

  it('reads the query of a POST that has no body', async () => {
    expect((await send('POST', `${tools}/add?a=1&b=2`)).json).toBe(3);
  });

  it('answers 204 for no result and 202 for a one-way call', async () => {
    expect((await send('POST', `${tools}/nothing`)).status).toBe(204);
    expect((await send('POST', `${tools}/nothing`, '', XML)).status).toBe(204);
    expect((await send('POST', `${tools}/tell`, { text: 'x' })).status).toBe(202);
  });

  it.each([
    ['add?a=1', /\bb\b/],
    ['add?a=1&b=x', /add\/b/],
    ['add?a=1&a=2&b=3', /2 times/],
    ['show?wrods=1', /"words"/],
    ['show?words=%E9', /UTF-8/],
  ])('refuses GET %s', async (path, reason) => {
    expect((await get(`${tools}/${path}`)).json).toMatchObject({ status: 400, detail: expect.stringMatching(reason) });
  });

  it.each([
    ADD.replaceAll('add', 'subtract'),
    '<add xmlns:t="http://Tools"><t:a>1</t:a><t:b>2</t:b></add>',
    `<!DOCTYPE add>${ADD}`,
    ADD.slice(0, -2),
  ])('refuses %s with a Fault element', async (xml) => {
    const { status, text } = await send('POST', `${tools}/add`, xml, XML);
    expect([status, find(parse(text), 'faultcode').text]).toEqual([400, 'soap:Client']);
  });

  it('gives problem details', async () => {
    const { headers, json } = await send('POST', `${tools}/pay`, { amount: '1.50' });
    expect(headers['content-type']).toMatch(/^application\/problem\+json/);
    expect(json).toMatchObject({
      status: 422,
      detail: 'too much',
      fault: { faultName: 'Overdrawn', detail: { by: '1.50' } },
    });
    expect((await send('POST', `${tools}/crash`)).json).toMatchObject({
      status: 500,
      detail: expect.not.stringContaining('secret'),
    });
    expect((await send('POST', `${tools}/ad`)).json).toMatchObject({
      status: 404,
      detail: expect.stringContaining('"add"'),
    });
  });

  it.each([
    ['GET', 'Tools/length', 'POST'],
    ['PUT', 'Tools/add', 'GET, HEAD, POST'],
    ['GET', 'Contacts/delete?id=1', 'POST'],
    ['PATCH', 'Contacts/1', 'GET, HEAD, PUT, DELETE'],
    ['DELETE', 'Contacts', 'GET, HEAD, POST'],
    ['DELETE', 'Ledger', 'POST'],
    ['GET', 'Ledger/', 'POST'],
    ['PUT', 'Words/a', 'GET, HEAD'],
    ['POST', 'Words/a', 'GET, HEAD'],
  ])('answers %s %s with 405', async (method, path, allow) => {
    expect(await send(method, `${base}/${path}`)).toMatchObject({ status: 405, headers: { allow } });
  });
});

describe('negotiation', () => {
  it.each([
    ['*/*', 'application/json'],
    ['APPLICATION/XML', 'application/xml'],
    ['text/xml', 'text/xml'],
    ['text/*', 'text/xml'],
    ['application/json;q=0.5, application/xml;q=0.6', 'application/xml'],
    ['application/xml;q=0.1, */*', 'application/json'],
    ['application/json;q=0, */*', 'application/xml'],
    ['*/*, application/xml', 'application/xml'],
    ['application/xml, application/problem+json', 'application/xml'],
    ['text/html, *; q=.2, */*; q=.2', 'application/json'],
  ])('answers Accept: %s with %s', async (accept, type) => {
    expect((await get(`${tools}/add?a=1&b=2`, { accept })).headers['content-type'].split(';')[0]).toBe(type);
  });

  it.each(['text/html', '*/*;q=0', 'application/json;q=0, application/xml;q=0, */*'])(
    'refuses %s before the call',
    async (accept) => {
      expect((await send('POST', contacts, { id: 'unaccepted', name: 'A' }, { accept })).status).toBe(406);
      expect((await get(`${contacts}/unaccepted`)).status).toBe(404);
    },
  );

  it('refuses other bodies, and an empty POST from a page', async () => {
    const form = await send('POST', `${tools}/add`, 'a=1&b=2', { 'content-type': 'application/x-www-form-urlencoded' });
    expect(form).toMatchObject({ status: 415, headers: { accept: 'application/json, application/xml' } });
    expect((await send('POST', `${tools}/nothing`, undefined, { origin: 'http://other.example' })).status).toBe(415);
  });

  it.each(['text/xml', 'application/xml'])('tells an entity from an envelope in %s', async (type) => {
    const headers = { 'content-type': type };
    const entity = '<?xml version="1.0"?><!-- <Envelope> --><Contact xmlns="http://Contacts"><name>X</name></Contact>';
    expect((await send('POST', contacts, entity, headers)).status).toBe(201);
    const { text } = await send('POST', contacts, envelope('<count xmlns="http://Contacts"/>'), headers);
    expect(parse(text).name).toBe('Envelope');
  });
});

describe('resources', () => {
  it('creates, retrieves, lists, updates and deletes', async () => {
    const created = await send('POST', contacts, { name: 'Zoe', tags: ['a'] });
    const url = `${contacts}/${created.json}`;
    expect(created).toMatchObject({ status: 201, headers: { location: url } });
    expect((await get(url)).json).toEqual({ id: created.json, name: 'Zoe', tags: ['a'] });
    expect((await send('PUT', url, { name: 'Zed' })).status).toBe(204);
    expect((await get(`${contacts}?name=Zed`)).json).toEqual([{ id: created.json, name: 'Zed', tags: [] }]);
    expect((await get(contacts)).json).toHaveLength((await get(`${contacts}/count`)).json);
    expect((await send('DELETE', url)).status).toBe(204);
    for (const [method, body] of [['GET'], ['HEAD'], ['PUT', { name: 'A' }], ['DELETE'], ['POST']])
      expect((await send(method, url, body)).status, method).toBe(404);
  });

  it('takes back the XML that it gave', async () => {
    const url = await newContact('xml');
    const { text } = await get(url, { accept: 'application/xml' });
    expect(parse(text)).toMatchObject({ name: 'Contact', namespace: 'http://Contacts' });
    expect((await send('PUT', url, text.replace('Ann', 'Bob'), XML)).status).toBe(204);
    expect((await get(url)).json.name).toBe('Bob');
  });

  it("knows an entity by its schema's element", async () => {
    const created = await send('POST', books, '<Book xmlns="urn:books" isbn="1-2"><title>A</title></Book>', XML);
    expect(created).toMatchObject({ status: 201, headers: { location: `${books}/1-2` } });
    const { text, headers } = await get(`${books}/1-2`, { accept: 'application/xml' });
    expect(parse(text)).toMatchObject({ name: 'Book', namespace: 'urn:books' });
    expect(headers.etag).toBe(created.headers.etag);
    expect((await send('PUT', `${books}/1-2`, text, XML)).status).toBe(204);
  });

  it.each([
    ['a broken facet', { name: 'far too long a name' }],
    ['a misspelt key', { name: 'A', tag: [] }],
    ['a wrong type', { name: 1 }],
    ['an array', [{ name: 'A' }]],
    ['null', 'null'],
    ['broken JSON', '{"name":'],
    ['no body', ''],
    ['another root', '<Order xmlns="http://Contacts"><name>A</name></Order>', XML],
  ])('refuses %s, and changes nothing', async (_kind, body, headers = {}) => {
    const url = await newContact('kept');
    const before = (await get(contacts)).text;
    expect((await send('POST', contacts, body, headers)).status).toBe(400);
    expect((await send('PUT', url, body, headers)).status).toBe(400);
    expect((await send('PUT', `${ledger}/404`, body, headers)).status).toBe(400);
    expect((await get(contacts)).text).toBe(before);
  });

  it.each(['a/b', 'a b+c', '50%', '%2F', '?#;', 'é😀', 'count', 'delete', '__proto__', '/', 'x'.repeat(500)])(
    'finds the id %.20s at its Location',
    async (id) => {
      const url = await newContact(id);
      expect((await get(url)).json.id).toBe(id);
      expect((await send('DELETE', url)).status).toBe(204);
    },
  );

  it('gives no Location that would lead elsewhere', async () => {
    expect(await newContact('..')).toBeUndefined();
  });

  it('gives the public address in Location', async () => {
    const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'public.example' };
    const { headers } = await send('POST', `${contacts}/`, { id: 'p', name: 'A' }, forwarded);
    expect(headers.location).toBe('https://public.example/api/Contacts/p');
    const order = await send('POST', orders, { total: '2' });
    expect(order.headers.location).toBe(`https://shop.example/v1/orders/${order.json.orderId}`);
  });

  it("finds the new id in the request's entity where create gives nothing", async () => {
    const created = await send('POST', ledger, '{"id":9007199254740993,"text":"a"}');
    expect(created).toMatchObject({ status: 201, text: '', headers: { location: `${ledger}/9007199254740993` } });
    expect((await get(created.headers.location)).json).toEqual({ text: 'a' });
    expect((await get(`${ledger}/9007199254740992`)).status).toBe(404);
    expect((await get(`${ledger}/x`)).status).toBe(400);
  });

  it('gives update(entity) the id of the path, and no other', async () => {
    const [id, other] = [await newOrder(), await newOrder()];
    expect((await send('PUT', `${orders}/${id}`, { total: '5' })).json).toEqual({ orderId: id, total: '5' });
    expect((await send('PUT', `${orders}/${id}`, { orderId: other, total: '6' })).status).toBe(400);
    expect((await get(`${orders}/${other}`)).json.total).toBe('1.10');
  });

  it('answers 404 however retrieve says that there is nothing', async () => {
    expect((await get(`${orders}/999`)).json).toMatchObject({ status: 404, fault: { detail: { orderId: 999 } } });
    expect((await send('DELETE', `${orders}/999`)).status).toBe(404);
    expect((await get(`${words}/refused`)).json).toMatchObject({ status: 404, detail: 'no such word' });
    expect((await get(`${words}/unsaid`)).status).toBe(404);
    expect((await get(`${words}/broken`)).status).toBe(500);
  });

  it('keeps methods of other shapes as operations', async () => {
    expect((await send('POST', `${words}/update`, { word: 'w', text: 'a', more: 'b' })).json).toBe('ab');
  });

  it('lets an update that returns nothing create only on request', async () => {
    const put = async (id: number, headers = {}) =>
      (await send('PUT', `${ledger}/${id}`, { text: 'a' }, headers)).status;
    expect([await put(1), await put(1, { 'if-match': '*' }), (await get(`${ledger}/1`)).status]).toEqual([
      404, 412, 404,
    ]);
    expect([await put(1, { 'if-none-match': '*' }), await put(1, { 'if-none-match': '*' }), await put(1)]).toEqual([
      201, 412, 204,
    ]);
    expect(await put(2, { prefer: 'handling=lenient' })).toBe(204);
  });

  it("leaves the application's routes alone", async () => {
    const app = fastify();
    app.post('/Contacts/own', async ({ body }) => ({ body }));
    app.get('/ContactsOld', async () => 'old');
    await app.register(castile, { services: [SERVICES] });
    expect((await app.inject({ method: 'POST', url: '/Contacts/own', body: { a: 1 } })).json()).toEqual({
      body: { a: 1 },
    });
    expect((await app.inject('/ContactsOld')).body).toBe('old');
    expect((await app.inject('/other')).json().message).toContain('Route GET:/other');
    await app.close();
  });
});

describe('entity tags', () => {
  it('answers 304 for the representation that the caller has', async () => {
    const url = await newContact('cached');
    const { etag } = (await get(url)).headers;
    for (const known of [etag, `W/${etag}`, `"other", ${etag}`, '*'])
      expect(await get(url, { 'if-none-match': known })).toMatchObject({
        status: 304,
        text: '',
        headers: { etag, vary: 'accept' },
      });
    expect((await get(url, { 'if-none-match': etag, accept: 'application/xml' })).status).toBe(200);
    await send('PUT', url, { name: 'New' });
    expect((await get(url, { 'if-none-match': etag })).status).toBe(200);
    expect((await get(url, { 'if-match': etag })).status).toBe(412);
  });

  it('changes only what If-Match names', async () => {
    const url = await newContact('guarded');
    const { etag } = (await get(url, { accept: 'application/xml' })).headers;
    expect((await send('PUT', url, { name: 'Weak' }, { 'if-match': `W/${etag}` })).status).toBe(412);
    expect((await send('PUT', url, { name: 'First' }, { 'if-match': etag })).status).toBe(204);
    expect((await send('DELETE', url, undefined, { 'if-match': etag })).status).toBe(412);
    expect((await get(url)).json.name).toBe('First');
  });

  it('lets one of several racing writers win, however they spell the id', async () => {
    const id = await newOrder();
    const { etag } = (await get(`${orders}/${id}`)).headers;
    const replies = await Promise.all(
      ['', '', '0', '+'].map((lead, total) => send('PUT', `${orders}/${lead}${id}`, { total }, { 'if-match': etag })),
    );
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
    const { json, headers } = replies.find(({ status }) => status === 200);
    expect(await get(`${orders}/${id}`)).toMatchObject({ json, headers: { etag: headers.etag } });
  });
});

describe.each(['json', 'xml'])('the proxy, in %s', (format) => {
  const proxy = (url: string) => getService(url, 'binding.rest', { format });

  it('gives what the methods return', async () => {
    const service = await proxy(contacts);
    for (const id of [format, 'a/b', 'count', '', '..', 'é'.repeat(5000)]) {
      expect(await service.create({ id, name: 'A' })).toBe(id);
      expect(await service.update(id, { name: 'B' })).toBe(true);
      expect({ ...(await service.retrieve(id)) }).toEqual({ id, name: 'B', tags: [] });
      expect([await service.delete(id), await service.delete(id)]).toEqual([true, false]);
      expect([await service.retrieve(id), await service.update(id, { name: 'C' })]).toEqual([undefined, false]);
    }
    expect(await service.list('nobody')).toEqual([]);
  });

  it('reaches methods that return nothing, whether or not the entity exists', async () => {
    const service = await proxy(ledger);
    await service.delete(77n);
    expect(await service.retrieve(77n)).toBeNull();
    await service.update(77n, { text: 'new' });
    expect((await service.retrieve(77n)).text).toBe('new');
    await service.delete(77n);
  });

  it('throws what the methods throw', async () => {
    const service = await proxy(orders);
    const order = await service.create({ total: '1.0' });
    expect((await service.update({ ...order, total: '2.0' })).total).toBe('2.0');
    expect(await failureOf(service.retrieve(999))).toMatchObject({
      faultName: 'OrderNotFound',
      detail: { orderId: 999 },
    });
    expect(await failureOf((await proxy(words)).retrieve('refused'))).toMatchObject({
      code: 'Client',
      reason: 'no such word',
    });
  });
});

describe('the proxy, against another server', async () => {
  let next = {};
  const stub = await stubServer((_request, response) => {
    const { status = 200, type = 'application/json', headers = {}, body = '' } = next;
    response.writeHead(status, { 'content-type': type, ...headers }).end(body);
  });
  const service = await getService(`${contacts}?wsdl`, 'binding.rest', { location: `${stub.base}/people/?key=1` });
  const answering = (reply: object) => {
    next = reply;
    return service;
  };

  it('uses the verbs', async () => {
    const created = { status: 201, headers: { location: '/people/a%2Fb' } };
    expect(await answering(created).create({ name: 'A' })).toBe('a/b');
    expect((await answering({ body: '{"name":"A","age":3}' }).retrieve('a/b')).age).toBe(3);
    expect(await answering({ status: 204 }).update('a', { name: 'B' })).toBe(true);
    expect(await answering({ status: 204 }).delete('a')).toBe(true);
    expect(await answering({ body: '4' }).count()).toBe(4);
    expect(stub.requests.map(({ method, url, body }) => `${method} ${url} ${body}`)).toEqual([
      'POST /people/?key=1 {"name":"A","tags":[]}',
      'GET /people/a%2Fb?key=1 ',
      'PUT /people/a?key=1 {"name":"B","tags":[]}',
      'DELETE /people/a?key=1 ',
      'POST /people/count?key=1 {}',
    ]);
  });

  it.each([{}, { type: 'application/problem+json', body: '{"title":"Not Found","code":"E1"}' }])(
    'takes a 404 for no entity',
    async (reply) => {
      expect(await answering({ status: 404, ...reply }).retrieve('a')).toBeUndefined();
    },
  );

  it('turns problem details into a fault', async () => {
    const fault = await failureOf(answering({ status: 403, body: '{"detail":"no credit","balance":30}' }).count());
    expect(fault).toBeInstanceOf(SoapFault);
    expect(fault).toMatchObject({ code: 'Client', reason: 'no credit', detail: { balance: 30 } });
  });

  it.each([
    { type: 'text/html', body: '<p>Log in' },
    { status: 502, type: 'application/xhtml+xml', body: '<!DOCTYPE html><html/>' },
    { type: 'application/xml', body: '<error/>' },
    { type: 'application/xml', body: '<countResponse>' },
    { body: '{' },
  ])('reports $body as a transport error', async (reply) => {
    expect(await failureOf(answering(reply).count())).toBeInstanceOf(TransportError);
  });
});

describe('OpenAPI', () => {
  it('describes the replies of operations', async () => {
    const { document, expectDescribed } = await openApiAt(tools);
    expect(document.servers).toEqual([{ url: tools }]);
    expect(Object.keys(document.paths['/length'])).toEqual(['post']);
    for (const path of [
      '/add?a=INF&b=1',
      '/exact?id=1&price=2.50',
      '/show',
      '/nothing',
      '/tell?text=',
      '/pay?amount=1',
    ])
      expectDescribed('get', path.split('?')[0], await get(tools + path));
    const reply = await get(`${tools}/exact?id=1&price=1`);
    expect(() => expectDescribed('get', '/exact', { ...reply, json: { id: 1, price: '1' } })).toThrow();
  });

  it.each([
    [contacts, { id: '55', name: 'A' }, { name: 'B' }],
    [orders, { total: '1' }, { total: '2' }],
    [ledger, { id: '55', text: 'a' }, { text: 'b' }],
  ])('describes the replies of a resource (%#)', async (url, entity, changed) => {
    const { expectDescribed } = await openApiAt(url);
    const created = await send('POST', url, entity);
    expectDescribed('post', '/', created);
    const own = `${url}/${created.headers.location.split('/').at(-1)}`;
    for (const [method, body] of [['get'], ['put', changed], ['delete'], ['get'], ['put', changed], ['delete']])
      expectDescribed(method, '/{id}', await send(method.toUpperCase(), own, body));
  });

  it('offers no method that is refused', async () => {
    const { paths } = (await openApiAt(words)).document;
    expect(Object.entries(paths).map(([path, item]) => `${path} ${Object.keys(item)}`)).toEqual([
      '/{id} parameters,get',
      '/update post',
    ]);
    (await openApiAt(contacts)).expectDescribed('get', '/', await get(contacts));
  });
});
