import { createHandler } from 'castile/server';
import { describe, expect, it } from 'vitest';
import { addressIn, call, echo, heldWork, implementedBy, isPending, NOTES, postOf } from './notes.js';

const URL_OF_NOTES = 'https://api.example/Notes';
const services = [NOTES];
const plain = await createHandler({ services, explorer: true });

async function addressFrom(handler, url, context?, headers = {}) {
  return addressIn(await (await handler.fetch(new Request(`${url}?wsdl`, { headers }), context)).text());
}

describe('createHandler', () => {
  it.each([
    [{}, 'needs the option "services"'],
    [{ services, prefx: '/a' }, 'did you mean "prefix"'],
    [{ services, prefix: '/a/*' }, 'must be a path such as /soap'],
    [{ services, baseUrl: '/a' }, 'must be an http or https URL'],
    [{ services, trustProxy: 'nonsense' }, 'IP addresses and ranges'],
    [{ services, trustProxy: 1 }, 'IP addresses and ranges'],
  ])('refuses bad options, case %#', async (options, problem) => {
    await expect(createHandler(options)).rejects.toThrow(problem);
  });

  it.each([
    ['soap/', '/soap'],
    ['/å b', '/%C3%A5%20b'],
    ['/:tenant/soap', '/acme/soap'],
    ['/', ''],
  ])('serves below the prefix %s', async (prefix, path) => {
    const url = `https://api.example${path}/Notes`;
    const handler = await createHandler({ services, prefix });
    expect(await addressFrom(handler, url)).toBe(url);
    expect(await addressFrom(handler, `https://api.example${path}x/y/Notes`)).toBeUndefined();
  });

  it('advertises baseUrl, whatever the request says', async () => {
    const handler = await createHandler({ services, baseUrl: 'https://public.example/v1/' });
    expect(await addressFrom(handler, URL_OF_NOTES)).toBe('https://public.example/v1/Notes');
  });

  it('believes forwarded headers from trusted addresses only, and logs the caller', async () => {
    const calls = [];
    const logger = { info: (fields) => calls.push(fields), error() {} };
    const handler = await createHandler({ services, logger, trustProxy: ['10.0.0.0/8'] });
    const headers = { 'x-forwarded-host': 'public.example', 'x-forwarded-for': '192.0.2.7' };
    const from = (hostname) => ({ remoteAddr: { hostname } });
    expect(await addressFrom(handler, URL_OF_NOTES, from('10.1.1.1'), headers)).toBe('https://public.example/Notes');
    expect(await addressFrom(handler, URL_OF_NOTES, from('192.0.2.1'), headers)).toBe(URL_OF_NOTES);
    await handler.fetch(new Request(URL_OF_NOTES, { headers }), { requestIP: () => ({ address: '10.1.1.1' }) });
    expect(calls).toMatchObject([{ operation: 'list', caller: '192.0.2.7' }]);
  });

  it('closes after the calls at work, and takes no new ones', async () => {
    const work = heldWork();
    const handler = await createHandler({ ...implementedBy({ echo: work.run }), health: '/health' });
    const response = handler.fetch(postOf(URL_OF_NOTES, echo('a')));
    await work.started;
    const closing = handler.close();
    expect((await handler.fetch(postOf(URL_OF_NOTES, echo('a')))).status).toBe(503);
    expect(await (await handler.fetch(new Request('https://api.example/health'))).json()).toEqual({
      status: 'stopping',
    });
    expect(await isPending(closing)).toBe(true);
    work.finish('done');
    await closing;
    expect(await (await response).text()).toContain('>done<');
    expect((await response).headers.has('connection')).toBe(false);
  });
});

describe('fetch', () => {
  it.each([
    ['a catch-all segment', Promise.resolve({ tenant: 'acme', path: ['Notes'] })],
    ['a dynamic segment, before version 15', { service: 'Notes' }],
  ])("finds its mount path by Next.js's parameters: %s", async (_kind, params) => {
    const address = await addressFrom(
      plain,
      'http://localhost:3000/acme/soap/Notes',
      { params },
      { host: 'a.example' },
    );
    expect(address).toBe('http://a.example/acme/soap/Notes');
  });

  it("lists the services at the root of Next.js's optional catch-all, and nowhere below", async () => {
    const get = (path, params) => plain.fetch(new Request(`http://a.example/api/soap${path}`), { params });
    expect(await (await get('', Promise.resolve({}))).text()).toContain('href="./soap/Notes"');
    expect((await get('/absent', Promise.resolve({ path: ['absent'] }))).status).toBe(404);
  });

  it('leaves the body of a request that is not its own unread', async () => {
    const request = postOf('https://api.example/other/Notes', 'body');
    expect((await plain.fetch(request)).status).toBe(404);
    expect(await request.text()).toBe('body');
  });

  it('gives HEAD the length of GET, and 202 and 304 no body', async () => {
    const head = await plain.fetch(new Request(`${URL_OF_NOTES}?wsdl`, { method: 'HEAD' }));
    const { byteLength } = await (await plain.fetch(new Request(`${URL_OF_NOTES}?wsdl`))).arrayBuffer();
    expect([head.body, head.headers.get('content-length')]).toEqual([null, `${byteLength}`]);

    const accepted = await plain.fetch(postOf(URL_OF_NOTES, call('notify', '<text>a</text>')));
    expect([accepted.status, accepted.body, accepted.headers.get('content-type')]).toEqual([202, null, null]);

    const page = await (await plain.fetch(new Request(URL_OF_NOTES, { headers: { accept: 'text/html' } }))).text();
    const script = new URL(/<script[^>]* src="([^"]*)"/.exec(page)[1].replaceAll('&amp;', '&'), URL_OF_NOTES);
    const headers = { 'if-none-match': (await plain.fetch(new Request(script))).headers.get('etag') };
    expect(await plain.fetch(new Request(script, { headers }))).toMatchObject({ status: 304, body: null });
  });

  it('stops reading an endless body at the limit', async () => {
    let pulls = 0;
    const body = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1000).fill(++pulls)) });
    const handler = await createHandler({ services, limits: { maxMessageSize: 5000 } });
    expect((await handler.fetch(postOf(URL_OF_NOTES, body))).status).toBe(413);
    await new Promise(setImmediate);
    expect(pulls).toBeLessThan(200);
  });

  it('answers a body that breaks off, or that has been read', async () => {
    const handler = await createHandler({ services, logger: { error() {} } });
    const broken = new ReadableStream({ pull: (controller) => controller.error(new Error('reset')) });
    expect((await handler.fetch(postOf(URL_OF_NOTES, broken))).status).toBe(400);
    const read = postOf(URL_OF_NOTES, echo('a'));
    await read.text();
    expect(await (await handler.fetch(read)).text()).toContain('request.clone()');
  });

  it("hands the request's abort to the method", async () => {
    const work = heldWork();
    const handler = await createHandler(implementedBy({ header: work.run }));
    const controller = new AbortController();
    const response = handler.fetch(new Request(`${URL_OF_NOTES}/header?name=a`, { signal: controller.signal }));
    const [, { signal }] = await work.started;
    expect(signal.aborted).toBe(false);
    controller.abort();
    expect(signal.aborted).toBe(true);
    work.finish('');
    await response;
  });

  it('hands waitUntil the one-way calls that outlast a response', async () => {
    const [work, waits] = [heldWork(), []];
    const handler = await createHandler({ ...implementedBy({ notify: work.run }), waitUntil: (p) => waits.push(p) });
    expect((await handler.fetch(postOf(URL_OF_NOTES, call('notify', '<text>a</text>')))).status).toBe(202);
    expect(await isPending(waits[0])).toBe(true);
    work.finish();
    await waits[0];
  });

  it('says what it needs, when given a context of Hono', async () => {
    await expect(plain.fetch({ req: {} })).rejects.toThrow('c.req.raw');
  });
});
