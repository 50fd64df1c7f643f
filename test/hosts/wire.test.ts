// What every host must answer alike.

import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { getService } from 'castile';
import { requireBasicAuth } from 'castile/security';
import { createHandler } from 'castile/server';
import { Hono } from 'hono';
import soap from 'soap';
import { beforeAll, describe, expect, it } from 'vitest';
import { find, post } from '../helpers/soap.js';
import { HOSTS, listeningHono } from './hosts.js';
import { addressAt, call, echo, NOTES } from './notes.js';

const options = {
  services: [NOTES],
  limits: { maxMessageSize: 20_000 },
  explorer: true,
  health: '/health',
};
const [XML, JSON_TYPE] = ['text/xml', 'application/json'];
const LIST = call('list');
const BASIC = { authorization: `Basic ${btoa('ada:secret')}` };

describe.each(Object.entries(HOSTS))('%s', (name, start) => {
  let base;
  beforeAll(async () => {
    base = `${await start(options)}/soap`;
  });

  it.each([
    ['GET', '/Notes', undefined, undefined, 200, '[{"text":"a"}]'],
    ['GET', '/Notes/b', undefined, undefined, 200, '{"text":"b"}'],
    ['GET', '/Notes/Notes', undefined, undefined, 200, '{"text":"Notes"}'],
    ['GET', '/Notes/a%2Fb', undefined, undefined, 200, '{"text":"a/b"}'],
    ['GET', '/Notes/%C3%A5%20%25', undefined, undefined, 200, '{"text":"å %"}'],
    ['GET', '/Notes/echo?text=a%26b+%2B%2541%C3%A5', undefined, undefined, 200, '"a&b +%41å"'],
    ['GET', '/Notes?WSDL', undefined, undefined, 200, '/soap/Notes"'],
    ['GET', '/Notes?singleWsdl', undefined, undefined, 200, '/soap/Notes"'],
    ['GET', '/Notes/?wsdl', undefined, undefined, 200, '/soap/Notes"'],
    ['GET', '/Notes/', undefined, undefined, 200, '[{"text":"a"}]'],
    ['POST', '/Notes/', XML, LIST, 200, 'listResponse'],
    ['GET', '/Notes?openrpc', undefined, undefined, 200, '"openrpc"'],
    ['GET', '/Notes?openapi', undefined, undefined, 200, '"openapi"'],
    ['GET', '/Notes?xsd=absent', undefined, undefined, 404, 'no such document'],
    ['GET', '/health', undefined, undefined, 200, '"ok"'],
    ['GET', '/Absent', undefined, undefined, 404, ''],
    ['DELETE', '/Notes', undefined, undefined, 405, 'must be GET, HEAD or POST'],
    ['DELETE', '/Notes/b', undefined, undefined, 204, ''],
    ['PUT', '/Notes/b', JSON_TYPE, '{}', 405, 'must be GET, HEAD or DELETE'],
    ['POST', '/Notes', XML, LIST, 200, 'listResponse'],
    ['POST', '/Notes', XML, call('notify', '<text>a</text>'), 202, ''],
    ['POST', '/Notes', XML, call('next', '<n>x</n>'), 500, 'Client'],
    ['POST', '/Notes', 'application/soap+xml; action=urn:a/b', LIST, 200, 'listResponse'],
    ['POST', '/Notes', JSON_TYPE, '{"jsonrpc":"2.0","id":1,"method":"list"}', 200, '"result"'],
    ['POST', '/Notes/next', JSON_TYPE, '{ "n": 9007199254740993 }', 200, '9007199254740994'],
    ['POST', '/Notes', JSON_TYPE, '{"jsonrpc":"2.0",', 200, '-32700'],
    ['POST', '/Notes', JSON_TYPE, '{"text":"c"}', 201, '"c"'],
    ['POST', '/Notes', XML, LIST + ' '.repeat(20_000), 413, 'limits.maxMessageSize'],
    ['POST', '/Notes', 'xml', LIST, 415, 'Unsupported Media Type'],
  ])('answers %s %s (%s, case %#)', async (method, path, type, body, status, text) => {
    const response = await fetch(base + path, { method, body, headers: type ? { 'content-type': type } : {} });
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
  });

  it('advertises its address, at which node-soap calls it', async () => {
    expect(await addressAt(`${base}/Notes`, { 'x-forwarded-host': 'other.example' })).toBe(`${base}/Notes`);
    const client = await soap.createClientAsync(`${base}/Notes?wsdl`);
    const text = 'Åsa & 😀 '.repeat(600).trim();
    expect(Object.values((await client.echoAsync({ text }))[0])).toEqual([text]);
  });

  it('names a new resource below its mount path', async () => {
    const init = { method: 'POST', body: '{"text":"c"}', headers: { 'content-type': JSON_TYPE } };
    const { headers } = await fetch(`${base}/Notes`, init);
    expect(new URL(headers.get('location'), base).href).toBe(`${base}/Notes/c`);
  });

  it('answers HEAD with no body', async () => {
    const response = await fetch(`${base}/Notes?wsdl`, { method: 'HEAD' });
    expect([response.status, await response.text()]).toEqual([200, '']);
    expect(response.headers.get('content-type')).toContain('xml');
  });

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    // Express 4's own parser refuses it.
    ...(name === 'Express 4 behind express.raw' ? [] : [['br', brotliCompressSync]]),
  ])('reads a request in %s', async (encoding, compress) => {
    const { xml } = await post(`${base}/Notes`, compress(echo('å')), { 'content-encoding': encoding });
    expect(find(xml, 'echoResponse').children[0].text).toBe('å');
  });

  it('reads a request in another charset', async () => {
    const headers = { 'content-type': 'application/soap+xml; charset=iso-8859-1' };
    expect((await post(`${base}/Notes`, Buffer.from(echo('å'), 'latin1'), headers)).text).toContain('>å<');
  });

  it('carries every byte by MTOM, both ways', async () => {
    const types = [];
    const record = async (request, next) => {
      const response = await next(request);
      types.push(request.headers['content-type'], response.headers['content-type']);
      return response;
    };
    const notes = await getService(`${base}/Notes?wsdl`, { mtom: true });
    const data = Uint8Array.from({ length: 4096 }, (_, index) => index);
    expect([...(await notes.$with({ interceptors: [record] }).reverse(data))]).toEqual([...data].reverse());
    expect(types).toEqual([expect.stringMatching(/^multipart/), expect.stringMatching(/^multipart/)]);
  });

  it('hands on cookies', async () => {
    const response = await fetch(`${base}/Notes/header?name=cookie`, { headers: { cookie: 'a=1; b=2' } });
    expect(await response.json()).toBe('a=1; b=2');
  });

  // Fastify matches these itself, and Hono's `mount` decodes the path, so their middleware has run.
  it.each(['/Not%65s/b', '/Notes//b', '/Notes/%62', '/Notes/b/'])(
    'answers %s only where the framework reads it alike',
    async (path) => {
      const isRead = name.includes('Fastify') || (name === 'Hono, mounted' && path.includes('%'));
      expect((await fetch(base + path)).status).toBe(isRead ? 200 : 404);
    },
  );

  it.each(['', '/'])('has an explorer whose links lead to the service from /soap%s', async (slash) => {
    const headers = { accept: 'text/html' };
    const index = await (await fetch(base + slash, { headers })).text();
    const links = [...index.matchAll(/href="([^"]*)"/g)].map(([, link]) => new URL(link, base + slash).href);
    expect(links).toContain(`${base}/Notes`);
    expect(await (await fetch(`${base}/Notes`, { headers })).text()).toMatch(/^<!doctype html/i);
  });

  it('checks credentials', async () => {
    const security = [requireBasicAuth({ users: { ada: 'secret' } })];
    const url = `${await start({ services: [NOTES], security })}/soap/Notes`;
    const refused = await fetch(url, { method: 'POST', body: LIST, headers: { 'content-type': XML } });
    expect([refused.status, refused.headers.get('www-authenticate')]).toEqual([401, expect.stringContaining('Basic')]);
    expect((await post(url, LIST, BASIC)).status).toBe(200);
  });
});

it("is not reached past Hono's middleware for an operation", async () => {
  const app = new Hono().use('/soap/Notes/echo', async (c) => c.text('no', 403));
  const origin = await listeningHono(app.mount('/soap', (await createHandler(options)).fetch));
  for (const path of ['/%4Eotes/echo', '/Notes/%65cho', '//Notes/echo', '/Notes//echo', '/Notes/echo/'])
    expect([403, 404], path).toContain((await fetch(`${origin}/soap${path}?text=a`)).status);
});
