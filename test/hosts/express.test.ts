import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { buffer, text as readText } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { getService } from 'castile';
import { castile } from 'castile/fastify';
import { createHandler } from 'castile/server';
import fastify from 'fastify';
import { describe, expect, it } from 'vitest';
import { post } from '../helpers/soap.js';
import { EXPRESSES, listening, QUIET } from './hosts.js';
import { addressAt, echo, NOTES } from './notes.js';

const errors = [];
const logger = { ...QUIET, error: (line) => errors.push(line) };
const options = { services: [NOTES], explorer: true, logger };
const { node } = await createHandler(options);
const prefixed = (await createHandler({ ...options, prefix: '/soap' })).node;
const inner = await fastify().register(castile, { services: [NOTES] });
await inner.ready();
const JSON_TYPE = { 'content-type': 'application/json' };
const BROWSER = { headers: { accept: 'text/html' } };

/** Sends the target as it is, which `fetch` would tidy. */
async function statusOf(origin, path) {
  const [response] = await once(httpRequest(origin, { path }).end(), 'response');
  return response.resume().statusCode;
}

describe.each(EXPRESSES)('%s', (name, express) => {
  const wildcard = name === 'Express 4' ? '/soap/*' : '/soap/*rest';

  it.each([
    ['at the root', '', (app) => app.use(node)],
    ['at a path', '/soap', (app) => app.use('/soap', node)],
    ['at a path in another case', '/SOAP', (app) => app.use('/soap', node)],
    ['in a nested router', '/a/b', (app) => app.use('/a', express.Router().use('/b', node))],
    ['in a sub-application', '/a/b', (app) => app.use('/a', express().use('/b', node))],
    ['below a parameter', '/t/%C3%A5%20x/soap', (app) => app.use('/t/:tenant/soap', node)],
    ['as a wildcard route', '/soap', (app) => app.all(wildcard, node)],
    ['inside Fastify', '/soap', (app) => app.use('/soap', inner.routing)],
    ['by its prefix', '/soap', (app) => app.use(prefixed)],
    ['at a path and by its prefix', '/api/soap', (app) => app.use('/api', prefixed)],
    ['at the path that is also its prefix', '/soap', (app) => app.use('/soap', prefixed)],
  ])('advertises an address that answers, mounted %s', async (_how, path, mount) => {
    const url = `${await listening(mount(express()))}${path}/Notes`;
    expect(await addressAt(url)).toBe(url);
    expect(await (await getService(`${url}?wsdl`)).echo('a')).toBe('a');
  });

  it('is not reached past the middleware that guards its prefix', async () => {
    const app = express().use('/soap', (_request, response) => response.sendStatus(403));
    const origin = await listening(app.use(prefixed));
    for (const path of ['/soap', '/%73oap', '//soap', '/soap%2F'])
      expect([403, 404]).toContain((await fetch(`${origin}${path}/Notes`)).status);
  });

  it.each([
    ['at a path', (app) => app.use('/soap', node)],
    ['as a wildcard route', (app) => app.all(wildcard, node)],
    ['by its prefix', (app) => app.use(prefixed)],
  ])('is not reached past the middleware that guards a service or an operation, mounted %s', async (_how, mount) => {
    const guarding = (path) => listening(mount(express().use(path, (_request, response) => response.sendStatus(403))));
    const [service, operation] = [await guarding('/soap/Notes'), await guarding('/soap/Notes/echo')];
    for (const path of ['/soap/Notes', '/soap/%4Eotes', '/soap/Not%65s/1', '/soap//Notes', 'http://a;b/soap/Notes'])
      expect([403, 404], path).toContain(await statusOf(service, path));
    for (const path of ['/echo', '/%65cho', '//echo', '/echo/'])
      expect([403, 404], path).toContain(await statusOf(operation, `/soap/Notes${path}?text=a`));
    expect(await statusOf(operation, '/soap/Notes/%C3%A5')).toBe(200);
    expect(await statusOf(operation, 'http://a:1/soap/Notes')).toBe(200);
  });

  it('serves a URL that middleware has rewritten', async () => {
    const rewrite = (request, _response, next) => {
      request.url = request.url.replace('/old/Notes.asmx', '/soap/Notes');
      next();
    };
    const origin = await listening(express().use(rewrite).use('/soap', node));
    expect(await addressAt(`${origin}/old/Notes.asmx`)).toBe(`${origin}/soap/Notes`);
  });

  it("passes on what is not its own with the body unread, the application's root included", async () => {
    const app = express().use(node);
    app.use(async (request, response) => response.send(`app ${await readText(request)}`));
    const origin = await listening(app);
    expect((await post(`${origin}/other`, 'body')).text).toBe('app body');
    expect(await (await fetch(origin, BROWSER)).text()).toBe('app ');
    expect(await (await fetch(`${origin}/Notes`, { method: 'OPTIONS' })).text()).toBe('app ');
  });

  it("follows the setting 'trust proxy', unless its own option says otherwise", async () => {
    const headers = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'api.example:8443' };
    const address = async (handler) =>
      addressAt(`${await listening(express().set('trust proxy', 'loopback').use('/s', handler))}/s/Notes`, headers);
    expect(await address(node)).toBe('https://api.example:8443/s/Notes');
    expect(await address((await createHandler({ ...options, trustProxy: false })).node)).toMatch(/^http:\/\/127/);
  });

  it("adds to the application's Vary header", async () => {
    const app = express().use((_request, response, next) => response.vary('Origin') && next(), node);
    expect((await fetch(`${await listening(app)}/Notes`, BROWSER)).headers.get('vary')).toBe('Origin, accept');
  });

  describe('behind a body parser', () => {
    const behind = async (...middleware) => `${await listening(express().use(...middleware, node))}/Notes`;
    const asText = () => behind(express.text({ type: '*/*' }));
    const latin1 = Buffer.from(echo('å'), 'latin1');

    it.each([
      ['UTF-8', echo('å'), {}],
      ['UTF-8 with a byte-order mark', `\uFEFF${echo('å')}`, {}],
      ['a named charset', latin1, { 'content-type': 'text/xml; charset=iso-8859-1' }],
      ['UTF-16', Buffer.from(`\uFEFF${echo('å')}`, 'utf16le'), { 'content-type': 'text/xml; charset=utf-16' }],
      ['gzip', gzipSync(echo('å')), { 'content-encoding': 'gzip' }],
    ])('uses text that was sent in %s', async (_kind, body, headers) => {
      expect((await post(await asText(), body, headers)).text).toContain('>å<');
    });

    it('refuses text whose bytes were replaced, and logs why', async () => {
      const { status, fault } = await post(await asText(), latin1, { 'content-type': 'text/xml' });
      expect([status, fault]).toEqual([500, { code: 'Server', reason: expect.stringMatching(/as text.*before it/) }]);
      expect(errors.at(-1)).toBe(fault.reason);
    });

    it('refuses binary parts that were read as text', async () => {
      const notes = await getService(`${await asText()}?wsdl`, { mtom: true });
      await expect(notes.reverse(new Uint8Array(4096).fill(200))).rejects.toThrow('as text');
    });

    it('reads XML past the parsers for JSON and forms', async () => {
      const url = await behind(express.json(), express.urlencoded({ extended: false }));
      expect((await post(url, echo('å'))).text).toContain('>å<');
      const form = await post(url, echo('a'), { 'content-type': 'application/x-www-form-urlencoded' });
      expect([form.status, form.fault.reason]).toEqual([415, expect.stringContaining('as a form')]);
    });

    it.each([
      ['/echo', '{ "text": "\\u00e5" }', '"å"'],
      ['/next', '{"n":41}', '42'],
      ['/next', '{ "n": "9007199254740993" }', '9007199254740994'],
      ['/digits', '{"amount":1.25}', '1.25'],
      ['', '{"jsonrpc": "2.0", "id": 7, "method": "echo", "params": ["a"]}', '"result":"a"'],
    ])('uses parsed JSON that is exact: %s %s', async (path, body, result) => {
      const { status, text } = await post((await behind(express.json())) + path, body, JSON_TYPE);
      expect([status, text]).toEqual([200, expect.stringContaining(result)]);
    });

    it.each([
      ['/next', '{"n":9007199254740993}'],
      ['/digits', '{"amount":1.50}'],
      ['/digits', '{"amount":1.00000000000000000001}'],
      ['/digits', '{"amount":0.30000000000000005}'],
      ['/digits', '{"amount":1e999}'],
      ['', '{"jsonrpc":"2.0","id":9007199254740993,"method":"list"}'],
    ])('refuses parsed JSON that may have been rounded: %s %s', async (path, body) => {
      const { status, text } = await post((await behind(express.json())) + path, body, JSON_TYPE);
      expect([status, text]).toEqual([500, expect.stringContaining('may have rounded')]);
    });

    it('prefers the bytes in rawBody', async () => {
      const verify = (request, _response, rawBody) => Object.assign(request, { rawBody });
      const url = await behind(express.json({ verify }));
      expect((await post(`${url}/next`, '{"n":9007199254740993}', JSON_TYPE)).text).toContain('9007199254740994');
    });

    it('inflates bytes that were kept as they came', async () => {
      const keep = (request, _response, next) =>
        buffer(request).then((rawBody) => Object.assign(request, { rawBody }) && next());
      expect((await post(await behind(keep), gzipSync(echo('å')), { 'content-encoding': 'gzip' })).text).toContain(
        '>å<',
      );
    });

    it.each([
      ['drained', (request, _response, next) => request.resume().on('end', next)],
      ['partly read', (request, _response, next) => request.once('readable', () => request.read(1) && next())],
      ['turned into text', (request, _response, next) => request.setEncoding('utf8') && next()],
    ])('says so if the stream has been %s', async (_how, middleware) => {
      expect((await post(await behind(middleware), echo('a'))).fault.reason).toContain('already read the body');
    });

    it.each([
      ['paused', (request, _response, next) => request.pause() && next()],
      ['listened to', (request, _response, next) => request.on('data', () => {}) && next()],
    ])('reads a stream that has been %s', async (_how, middleware) => {
      expect((await post(await behind(middleware), echo('å'))).text).toContain('>å<');
    });
  });
});

it("finds its mount path by Connect's originalUrl", async () => {
  const origin = await listening((request, response) =>
    node(Object.assign(request, { originalUrl: request.url, url: request.url.slice('/a/b'.length) }), response),
  );
  expect(await addressAt(`${origin}/a/b/Notes`)).toBe(`${origin}/a/b/Notes`);
});

it('answers 408 to a sender that stalls', async () => {
  const origin = await listening((await createHandler({ ...options, limits: { maxReceiveTime: 50 } })).node);
  const request = httpRequest(`${origin}/Notes`, { method: 'POST', headers: { 'content-type': 'text/xml' } });
  request.write('<');
  const [response] = await once(request, 'response');
  request.destroy();
  expect(response.statusCode).toBe(408);
});
