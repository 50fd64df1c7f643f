// @module-tag process
import { randomBytes } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { SpanKind } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { getService } from 'castile';
import { usernameToken } from 'castile/security';
import { describe, expect, it, vi } from 'vitest';
import { component } from '../../client/components.js';
import { project } from '../../codegen/support.js';
import { startCastile } from '../../helpers/command.js';
import { serve } from '../../helpers/servers.js';
import { envelope, failureOf, find, post } from '../../helpers/soap.js';
import { postJson, request } from './support.js';

const app = project({
  'Notes.ts': `${component(
    'Notes',
    `create(note: Note): string { return 'id-' + note.text; }
    retrieve(id: string): Note | null { return { text: id }; }
    update(id: string, note: Note): void {}
    delete(id: string): void {}
    via(context: CallContext): string { return String(context.httpHeaders['content-type']); }
    crash(): void { throw new Error('secret'); }`,
    '@binding.soap',
    '@binding.jsonrpc',
    '@binding.rest',
  )}
  export interface Note { text: string }`,
  'Only.ts': component('Only', 'one(): Int { return 1; }', '@binding.jsonrpc /rpc'),
});
const { base, output } = await startCastile(['serve', 'Notes.ts', 'Only.ts'], { cwd: app.pathOf() });
const url = `${base}/Notes`;

describe('castile serve, with bindings that share a path', () => {
  it('prints each description', async () => {
    const printed = ['Notes?wsdl', 'Notes?openrpc', 'Notes?openapi', 'rpc?openrpc'].map((path) => `${base}/${path}`);
    await vi.waitFor(() => expect(output.stdout.split(/\s/)).toEqual(expect.arrayContaining(printed)), 20_000);
  });

  it('gives each request to the binding that it is meant for', async () => {
    const call = request('create', '[{"text":"a"}]');
    expect((await postJson(url, call)).json.result).toBe('id-a');
    const created = await postJson(url, { text: 'jsonrpc' });
    expect([created.status, created.headers.get('location')]).toEqual([201, expect.stringMatching(/\/id-jsonrpc$/)]);
    const soap = await post(url, envelope('<via xmlns="http://Notes"/>'));
    expect(find(soap.xml, 'viaReturn').text).toMatch(/^text\/xml/);
  });

  it.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['identity', Buffer.from],
  ])('looks at the whole of a body in %s', async (encoding, compress) => {
    const send = (body, type = 'application/json') =>
      postJson(url, compress(body), { 'content-encoding': encoding, 'content-type': type });
    const text = randomBytes(6000).toString('hex');
    const call = JSON.stringify({ method: 'create', params: [{ text }], id: 1, jsonrpc: '2.0' });
    expect((await send(call)).json.result).toBe(`id-${text}`);
    expect((await send('{"text":"a"}')).status).toBe(201);
    expect((await send('<Note xmlns="http://Notes"><text>a</text></Note>', 'text/xml')).status).toBe(201);
    expect((await send(envelope('<via xmlns="http://Notes"/>'), 'application/xml')).text).toContain('viaReturn');
  });

  it('refuses a body that is not in its encoding', async () => {
    const { status, json } = await postJson(url, request('via'), { 'content-encoding': 'br' });
    expect([status, json.detail]).toEqual([400, expect.stringContaining('a body in br')]);
  });

  it('takes any array for a batch', async () => {
    expect((await postJson(url, '[]')).json.error.code).toBe(-32600);
    expect((await postJson(url, ' [1]')).json).toMatchObject([{ error: { code: -32600 } }]);
  });

  it.each(['application/x-www-form-urlencoded', 'text/plain'])('knows JSON-RPC and SOAP sent as %s', async (type) => {
    const headers = { 'content-type': type };
    expect((await postJson(url, request('via'), headers)).json.result).toBe(type);
    expect((await postJson(url, request('via'), { ...headers, origin: 'http://other.test' })).status).toBe(415);
    expect((await postJson(url, envelope('<via xmlns="http://Notes"/>'), headers)).text).toContain('Envelope');
  });

  it('takes no SOAP where a class has no such binding', async () => {
    const { text } = await post(`${base}/rpc`, envelope('<one xmlns="http://Only"/>'));
    expect(JSON.parse(text).error.code).toBe(-32700);
    const statusOf = async (query) => (await fetch(`${base}/rpc?${query}`)).status;
    expect(await Promise.all(['wsdl', 'openapi', 'contract'].map(statusOf))).toEqual([405, 405, 200]);
  });

  it('logs a call', async () => {
    await postJson(`${base}/rpc`, request('one', '[1]'));
    await vi.waitFor(() => expect(output.stdout + output.stderr).toMatch(/Only.*one.*Client/), 20_000);
  });
});

it.each(['json', 'xml'])("a gateway serves the %s proxy of a resource's contract", async (format) => {
  const gateway = await startCastile(['gateway', `${url}?wsdl`]);
  const notes = await getService(`${url}?wsdl`, 'binding.rest', { location: `${gateway.base}/NotesService`, format });
  expect(await notes.create({ text: 'a' })).toBe('id-a');
  expect((await notes.retrieve('b')).text).toBe('b');
  expect([await notes.update('b', { text: 'c' }), await notes.delete('b')]).toEqual([undefined, undefined]);
  const called = () => [...gateway.output.stderr.matchAll(/"operation":"(\w+)"/g)].map(([, name]) => name);
  await vi.waitFor(() => expect(called().sort()).toEqual(['create', 'delete', 'retrieve', 'update']), 20_000);
});

describe('references', () => {
  const FIELDS = {
    described: `@binding.jsonrpc ${url}?openrpc`,
    addressed: `@binding.rest ${url}`,
    rpc: `@binding.jsonrpc ${app.pathOf('Notes.ts')}\n* @location ${url}`,
    rest: `@binding.rest ${app.pathOf('Notes.ts')}\n* @location ${url}`,
  };
  const fields = Object.entries(FIELDS).map(
    ([name, tags]) => `/** @reference\n* ${tags} */\n${name}!: { via(): Promise<string> };`,
  );
  const desk = project({
    'Desk.ts': component(
      'Desk',
      `${fields.join('\n')}
      ask(): Promise<string[]> { return Promise.all([${Object.keys(FIELDS).map((name) => `this.${name}.via()`)}]); }`,
    ),
  });
  const EXPECTED = ['jsonrpc', 'rest', 'jsonrpc', 'rest'];

  /** The bindings that the references of a service use. */
  async function bindingsUsedBy(service) {
    const used = {};
    const recording = (name) => (sent, next) => {
      if (sent.method === 'POST') used[name] = sent.url.endsWith('/via') ? 'rest' : 'jsonrpc';
      return next(sent);
    };
    const references = Object.fromEntries(
      Object.keys(FIELDS).map((name) => [name, { interceptors: [recording(name)] }]),
    );
    const served = await serve(service, { references });
    const types = await (await getService(`${served.base}/Desk?wsdl`)).ask();
    expect(types).toEqual(Array(4).fill('application/json'));
    return Object.keys(FIELDS).map((name) => used[name]);
  }

  it('use the binding of their tag', async () => {
    expect(await bindingsUsedBy(desk.pathOf('Desk.ts'))).toEqual(EXPECTED);
  });

  it('keep it in a generated contract', async () => {
    await desk.generate('Desk.ts');
    const { contract } = await import(pathToFileURL(desk.pathOf('generated/desk.contract.ts')).href);
    const implementation = {
      ask() {
        return Promise.all(Object.keys(FIELDS).map((name) => this[name].via()));
      },
    };
    expect(await bindingsUsedBy({ contract, implementation })).toEqual(EXPECTED);
  });
});

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
const served = await serve(app.pathOf('Notes.ts'));

describe.each(['jsonrpc', 'rest'])('over %s', (system) => {
  it('a call has two spans of one trace', async () => {
    const notes = await getService(`${served.base}/Notes`, `binding.${system}`);
    exporter.reset();
    await failureOf(notes.crash());
    const [server, client] = exporter.getFinishedSpans();
    const attributes = { 'rpc.system': system, 'rpc.method': 'crash', 'error.type': 'Server' };
    expect(server).toMatchObject({ name: 'Notes/crash', kind: SpanKind.SERVER, attributes });
    expect(client).toMatchObject({ name: 'Notes/crash', kind: SpanKind.CLIENT, attributes });
    expect(server.parentSpanContext.spanId).toBe(client.spanContext().spanId);
  });

  it('a proxy says what it lacks, and what it cannot carry', async () => {
    const proxy = await getService(app.pathOf('Notes.ts'), `binding.${system}`);
    expect(await failureOf(proxy.via())).toMatchObject({ code: 'USAGE', message: expect.stringContaining('location') });
    const signing = proxy.$with({ location: url, security: [usernameToken({ username: 'a', password: 'b' })] });
    expect((await failureOf(signing.via())).message).toContain('cannot carry WS-Security');
  });
});
