import { gzipSync } from 'node:zlib';
import metaSchema from '@open-rpc/meta-schema';
import { Ajv } from 'ajv';
import { getService, Holder } from 'castile';
import jayson from 'jayson/promise/index.js';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { component } from '../../client/components.js';
import { writeFiles } from '../../helpers/files.js';
import { serve, stubServer } from '../../helpers/servers.js';
import { failureOf } from '../../helpers/soap.js';
import { postJson, request, validatorOf } from '../json/support.js';

const pathOf = writeFiles({
  'Sums.ts': `${component(
    'Sums',
    `private heard: string[] = [];
    /** Takes one number from another. */
    subtract(minuend: Int, subtrahend: Int): Int { return minuend - subtrahend; }
    sum(a: Int, b: Int, c: Int): Int { return a + b + c; }
    get_data(): string[] { return ['hello', '5']; }
    update(a: Int, b: Int, c: Int, d: Int, e: Int): void { this.heard.push('update ' + e); }
    /** @oneWay */
    notify_hello(n: Int): void { this.heard.push('hello ' + n); }
    notify_sum(a: Int, b: Int, c: Int): void { this.heard.push('sum ' + (a + b + c)); }
    takeHeard(): string[] { return this.heard.splice(0); }
    greet(title?: string, name?: string): string | undefined { return name && (title ?? 'Dear') + ' ' + name; }
    next(value: bigint): bigint { return value + 1n; }
    /** @throws {TooLarge} */
    limit(most: bigint): void { throw new TooLarge(most); }
    crash(): void { throw new Error('secret'); }
    fill(length: Int): string { this.heard.push('fill'); return 'x'.repeat(length); }
    trace(context: CallContext<{ Session?: { id: bigint } }, { Trace: string }>): string {
      context.responseHeaders.Trace = 'é ' + context.requestHeaders.Session?.id;
      return (context.requestHeaders.$any ?? []).join();
    }`,
    '@binding.jsonrpc',
  )}
  export class TooLarge extends Error { constructor(public most: bigint) { super('too large'); } }`,
});
const { base, logs } = await serve(pathOf('Sums.ts'), { limits: { maxBatchSize: 8, maxMessageSize: 50_000 } });
const url = `${base}/Sums`;
const answer = async (body, headers?) => (await postJson(url, body, headers)).json;
const result = (value, id = 1) => ({ jsonrpc: '2.0', result: value, id });
const error = (code, id = null) => ({
  jsonrpc: '2.0',
  error: { code, message: expect.any(String), data: expect.any(Object) },
  id,
});
const heard = async () => (await answer(request('takeHeard'))).result;

describe("the specification's examples", () => {
  it.each([
    ['{"jsonrpc": "2.0", "method": "subtract", "params": [42, 23], "id": 1}', result(19)],
    ['{"jsonrpc": "2.0", "method": "subtract", "params": [23, 42], "id": 2}', result(-19, 2)],
    ['{"jsonrpc": "2.0", "method": "subtract", "params": {"subtrahend": 23, "minuend": 42}, "id": 3}', result(19, 3)],
    ['{"jsonrpc": "2.0", "method": "subtract", "params": {"minuend": 42, "subtrahend": 23}, "id": 4}', result(19, 4)],
    ['{"jsonrpc": "2.0", "method": "foobar", "id": "1"}', error(-32601, '1')],
    ['{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]', error(-32700)],
    ['{"jsonrpc": "2.0", "method": 1, "params": "bar"}', error(-32600)],
    ['[{"jsonrpc": "2.0", "method": "sum", "params": [1,2,4], "id": "1"}, {"jsonrpc": "2.0", "method"]', error(-32700)],
    ['[]', error(-32600)],
    ['[1]', [error(-32600)]],
    ['[1,2,3]', Array(3).fill(error(-32600))],
  ])('answers %s', async (body, expected) => {
    const { status, json, headers } = await postJson(url, body);
    expect([status, headers.get('content-type'), json]).toEqual([
      200,
      expect.stringMatching(/^application\/json/),
      expected,
    ]);
  });

  it.each([
    ['{"jsonrpc": "2.0", "method": "update", "params": [1,2,3,4,5]}', ['update 5']],
    ['{"jsonrpc": "2.0", "method": "foobar"}', []],
    [
      '[{"jsonrpc": "2.0", "method": "notify_sum", "params": [1,2,4]}, {"jsonrpc": "2.0", "method": "notify_hello", "params": [7]}]',
      ['sum 7', 'hello 7'],
    ],
  ])('runs %s, and says nothing', async (body, events) => {
    expect(await postJson(url, body)).toMatchObject({ status: 204, text: '' });
    expect(await heard()).toEqual(events);
  });

  it('answers a mixed batch', async () => {
    const batch = `[
      {"jsonrpc": "2.0", "method": "sum", "params": [1,2,4], "id": "1"},
      {"jsonrpc": "2.0", "method": "notify_hello", "params": [7]},
      {"jsonrpc": "2.0", "method": "subtract", "params": [42,23], "id": "2"},
      {"foo": "boo"},
      {"jsonrpc": "2.0", "method": "foo.get", "params": {"name": "myself"}, "id": "5"},
      {"jsonrpc": "2.0", "method": "get_data", "id": "9"}]`;
    const expected = [result(7, '1'), result(19, '2'), error(-32600), error(-32601, '5'), result(['hello', '5'], '9')];
    expect(await answer(batch)).toEqual(expected);
    expect(await heard()).toEqual(['hello 7']);
  });
});

describe('a request', () => {
  it.each(['null', '0', '""', '1.5', '-7', '"a\\"b"', '12345678901234567890123', '0.1234567890123456789', '1e400'])(
    'gets the id %s back as it was',
    async (id) => {
      expect((await postJson(url, request('sum', '[1,1,1]', id))).text).toBe(`{"jsonrpc":"2.0","id":${id},"result":3}`);
    },
  );

  it('keeps an id of digits a string, beside a number with the same digits', async () => {
    const { text } = await postJson(url, request('next', '[9007199254740993]', '"9007199254740993"'));
    expect(text).toBe('{"jsonrpc":"2.0","id":"9007199254740993","result":"9007199254740994"}');
  });

  it.each([
    ['', -32700, null],
    ['null', -32600, null],
    ['12345678901234567890', -32600, null],
    ['{"method":"get_data","id":1}', -32600, 1],
    ['{"jsonrpc":2.0,"method":"get_data","id":1}', -32600, 1],
    ['{"jsonrpc":"2.0","method":12345678901234567890,"id":1}', -32600, 1],
    ...['true', '{}', '[]'].map((id) => [request('get_data', '[]', id), -32600, null]),
    ...['null', '"a"', '12345678901234567890'].map((params) => [request('get_data', params), -32600, 1]),
    ...['constructor', '__proto__', 'toString', 'heard', 'rpc.other'].map((name) => [request(name), -32601, 1]),
    ...['[1]', '[1,2,3]', '[1,"2"]', '[1,null]', '[1,2.5]', '{"minuend":1}'].map((params) => [
      request('subtract', params),
      -32602,
      1,
    ]),
  ])('%s gets the code %d', async (body, code, id) => {
    expect(await answer(body)).toEqual(error(code, id));
  });

  it('is told of the nearest name, and of the place', async () => {
    expect((await answer(request('subtrac'))).error.message).toMatch(/"subtrac".*subtract/);
    expect((await answer(request('subtract', '{"minuend":1,"subtrahand":2}'))).error).toEqual({
      code: -32602,
      message: expect.stringMatching(/subtrahand.*subtrahend/),
      data: { code: 'Client', path: 'subtract/subtrahand' },
    });
  });

  it('passes over an optional parameter with null, and gets null for no result', async () => {
    expect(await answer(request('greet', '[null,"Ann"]'))).toEqual(result('Dear Ann'));
    expect(await answer(request('greet', '{}'))).toEqual(result(null));
    expect(await answer(request('notify_hello', '[1]'))).toEqual(result(null));
    expect(await heard()).toEqual(['hello 1']);
  });

  it('gets a declared fault as data, and of an exception only an id', async () => {
    expect((await answer(request('limit', '["9007199254740993"]'))).error).toEqual({
      code: -32000,
      message: 'too large',
      data: { code: 'Server', faultName: 'TooLarge', detail: { most: '9007199254740993' } },
    });
    expect((await answer(request('crash'))).error).toEqual({
      code: -32603,
      message: expect.stringMatching(/^Internal error; incident [0-9a-f-]{36}$/),
      data: { code: 'Server' },
    });
  });

  it('leaves a warning where it is a notification that fails', async () => {
    await postJson(url, { jsonrpc: '2.0', method: 'notify_hello', params: ['x'] });
    const line = { msg: 'a notification failed', operation: 'notify_hello', fault: 'Client' };
    await vi.waitFor(() => expect(logs).toContainEqual(expect.objectContaining(line)), 20_000);
  });

  const greeting = request('greet', '["é","x"]');

  it.each([
    ['with a byte-order mark', `\uFEFF${greeting}`, {}],
    ['in UTF-16', Buffer.from(`\uFEFF${greeting}`, 'utf16le'), {}],
    ['in Latin-1', Buffer.from(greeting, 'latin1'), { 'content-type': 'application/json; charset=iso-8859-1' }],
    ['compressed', gzipSync(greeting), { 'content-encoding': 'gzip' }],
    ["with curl's content type", greeting, { 'content-type': 'application/x-www-form-urlencoded' }],
  ])('may come %s', async (_how, body, headers) => {
    expect(await answer(body, headers)).toEqual(result('é x'));
  });

  it("is refused as bytes that are no text, and as another site's form", async () => {
    expect(await answer(Buffer.from(greeting, 'latin1'))).toEqual(error(-32700));
    const form = await postJson(url, greeting, { 'content-type': 'text/plain', origin: 'http://127.0.0.1:1' });
    expect(form).toMatchObject({ status: 415, json: error(-32600) });
  });

  it('carries headers as JSON in an HTTP header', async () => {
    const field = Buffer.from('{"Session":{"id":9007199254740993},"{urn:x}Note":"é"}').toString('latin1');
    const { json, headers } = await postJson(url, request('trace'), { 'castile-headers': field });
    expect(json.result).toMatch(/^<(\w+:)?Note [^>]*"urn:x"[^>]*>é</);
    expect(headers.get('castile-headers')).toBe('{"Trace":"\\u00e9 9007199254740993"}');
    const refused = await answer(request('trace'), { 'castile-headers': '{"Sesion":{}}' });
    expect(refused.error).toMatchObject({ code: -32602, message: expect.stringMatching(/Sesion.*Session/) });
  });
});

describe('a batch', () => {
  it('runs nothing where it is too long', async () => {
    const reply = await answer(`[${Array(9).fill(request('fill', '[1]'))}]`);
    expect([reply, reply.error.message]).toEqual([error(-32600), expect.stringContaining('limits.maxBatchSize')]);
    expect(await heard()).toEqual([]);
  });

  it('stops running requests once its reply is over the size of a message', async () => {
    const replies = await answer(`[${Array(4).fill(request('fill', '[30000]'))},${request('rpc.discover')}]`);
    expect(replies.map((reply) => reply.result?.length ?? reply.error.code)).toEqual([
      30000, 30000, -32600, -32600, -32600,
    ]);
    expect(replies[2].error.message).toMatch(/not run.*limits\.maxMessageSize/);
    expect(await heard()).toEqual(['fill', 'fill']);
  });
});

describe('?openrpc', async () => {
  const document = await (await fetch(`${url}?openrpc`)).json();
  const methodOf = (name) => document.methods.find((method) => method.name === name);

  it('is valid OpenRPC', () => {
    const { $schema, $id, ...schema } = metaSchema.openrpcDocument ?? metaSchema;
    // It names a copy of draft 7's meta-schema, which ajv has built in.
    const local = JSON.stringify(schema).replace(/https:\/\/meta\.json-schema\.tools\/?(#[^"]*)?/g, (_, part) =>
      part ? '#/definitions/text' : 'http://json-schema.org/draft-07/schema',
    );
    const meta = JSON.parse(local);
    meta.definitions.text = { type: 'string' };
    const validate = new Ajv({ strict: false, validateFormats: false }).compile(meta);
    expect([validate(document), validate.errors]).toEqual([true, null]);
    expect(validate({ ...document, methods: [{ name: 'a' }] })).toBe(false);
  });

  it('describes parameters, results and faults', () => {
    expect(document.servers).toEqual([{ name: 'Sums', url }]);
    expect(methodOf('subtract')).toMatchObject({
      description: 'Takes one number from another.',
      params: ['minuend', 'subtrahend'].map((name) => ({ name, required: true, schema: { type: 'integer' } })),
    });
    expect(validatorOf(document, methodOf('greet').result.schema)(null)).toEqual([]);
    const flawsOf = validatorOf(document, methodOf('limit')['x-faults'][0].detail);
    expect([flawsOf({ most: '1' }).length, flawsOf({ most: 1 }).length]).toEqual([0, 1]);
  });

  it('is also the result of rpc.discover', async () => {
    expect((await answer(request('rpc.discover'))).result).toEqual({ ...document, servers: undefined });
  });
});

describe('jayson', async () => {
  const received = [];
  const server = new jayson.Server({
    subtract: async ([a, b]) => a - b,
    greet: async (params) => JSON.stringify(params),
    notify_hello: async (params) => received.push(params),
    limit: () => Promise.reject({ code: 17, message: 'no', data: { code: 'E_LIMIT', left: 2 } }),
  }).http();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  afterAll(() => server.close().closeAllConnections());
  const location = `http://127.0.0.1:${server.address().port}`;
  const proxy = await getService(pathOf('Sums.ts'), 'binding.jsonrpc', { location, paramStructure: 'by-position' });

  it('calls our service', async () => {
    const client = jayson.Client.http({ host: '127.0.0.1', port: new URL(base).port, path: '/Sums' });
    expect(await client.request('subtract', [5, 3], 1)).toEqual(result(2));
    expect(await client.request('notify_hello', [3], null)).toBeUndefined();
    const batch = [
      client.request('subtract', { minuend: 1, subtrahend: 2 }, 1, false),
      client.request('no', [], 2, false),
    ];
    expect(await client.request(batch)).toEqual([result(-1), error(-32601, 2)]);
    expect(await heard()).toEqual(['hello 3']);
  });

  it('serves our proxy', async () => {
    expect(await proxy.subtract(5, 3)).toBe(2);
    expect([await proxy.greet(undefined, 'Ann'), await proxy.greet('Dr')]).toEqual(['[null,"Ann"]', '["Dr"]']);
    expect(await proxy.$with({ paramStructure: 'by-name' }).greet(undefined, 'Ann')).toBe('{"name":"Ann"}');
    expect(await proxy.notify_hello(4)).toBeUndefined();
    await vi.waitFor(() => expect(received).toEqual([[4]]), 20_000);
  });

  it('gives our proxy its errors whole', async () => {
    const fault = { name: 'SoapFault', code: 'Server.17', reason: 'no', detail: { code: 'E_LIMIT', left: 2 } };
    expect(await failureOf(proxy.limit(1))).toMatchObject(fault);
    expect(await failureOf(proxy.crash())).toMatchObject({ code: 'Client.-32601' });
  });
});

describe('a proxy', async () => {
  let reply: (id: number) => string;
  const stub = await stubServer(({ body }, response) => {
    response.setHeader('castile-headers', '{"Other":1}');
    return reply(JSON.parse(body).id);
  });
  const proxy = await getService(`${url}?openrpc`, { location: stub.base });

  it.each([
    ['a page', () => '<html>Bad gateway</html>'],
    ['nothing', () => ''],
    ["another request's reply", (id) => JSON.stringify(result(1, id + 1))],
    ['a reply with no result', (id) => `{"jsonrpc":"2.0","id":${id}}`],
    ['a batch', (id) => JSON.stringify([result(1, id)])],
  ])('takes %s for a failure of the transport', async (_what, text) => {
    reply = text;
    expect(await failureOf(proxy.subtract(2, 1))).toMatchObject({ name: 'TransportError', code: 'BAD_RESPONSE' });
  });

  it('keeps every digit of a number, and headers that it does not know', async () => {
    const responseHeaders = new Holder(undefined);
    reply = (id) => `{"jsonrpc":"2.0","id":${id},"error":null,"result":9007199254740993}`;
    expect(await proxy.$with({ responseHeaders }).next(1)).toBe(9007199254740993n);
    expect(responseHeaders.value).toEqual({ Other: 1 });
    expect(await failureOf(proxy.greet())).toMatchObject({ name: 'ValidationError' });
    reply = () => '{"jsonrpc":"2.0","id":null,"error":{"code":1,"message":"m","data":[9007199254740993]}}';
    expect((await failureOf(proxy.next(1))).detail).toEqual(['9007199254740993']);
  });
});
