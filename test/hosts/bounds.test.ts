import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { requireBasicAuth } from 'castile/security';
import { describe, expect, it, vi } from 'vitest';
import { serveOnNode } from '../helpers/node-server.js';
import { HOSTS, QUIET } from './hosts.js';
import { call, echo, heldWork, NOTES } from './notes.js';

const AUTHORIZATION = `Basic ${btoa('ann:pw')}`;
const send = (url, body, headers = {}) =>
  fetch(url, { method: 'POST', body, headers: { 'content-type': 'text/xml', ...headers }, duplex: 'half' });
const head = (path, length, more = '') =>
  `POST ${path} HTTP/1.1\r\nHost: x\r\nContent-Type: text/xml\r\nContent-Length: ${length}\r\n${more}\r\n`;

function open(url, text) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  socket.write(text);
  const closed = new Promise((resolve) => socket.on('close', resolve));
  return { socket, closed, next: async () => String((await once(socket, 'data'))[0]) };
}

const { Fastify, 'node:http': node, 'Hono, as a route': hono } = HOSTS;
const onPath = (host) => async (options) => `${await host(options)}/soap/Notes`;
const SERVERS = {
  'castile serve': async ({ services, ...options }) => `${(await serveOnNode(services, options)).base}/Notes`,
  'node:http': onPath(node),
  Fastify: onPath(Fastify),
  Hono: onPath(hono),
  'NestJS on Express': onPath(HOSTS['NestJS on Express']),
  'NestJS on Fastify': onPath(HOSTS['NestJS on Fastify']),
};
const built = (implementation) => [{ contract: NOTES, implementation }];
const onWarning = () => {};

describe.each(Object.entries(SERVERS))('%s', (name, start) => {
  it('checks credentials before the body, and once', async () => {
    const verify = vi.fn((_name, password) => password === 'pw');
    const url = await start({ services: [NOTES], security: [requireBasicAuth({ verify })] });
    const anonymous = open(url, head(new URL(url).pathname, 1_000_000));
    expect(await anonymous.next()).toMatch(/^HTTP\/1.1 401 /);
    anonymous.socket.destroy();
    const reply = await send(url, gzipSync(echo('hi')), { authorization: AUTHORIZATION, 'content-encoding': 'gzip' });
    expect(await reply.text()).toContain('>hi<');
    expect(verify).toHaveBeenCalledOnce();
  });

  it('answers 503 while others hold maxMemory, however the body comes', async () => {
    const work = heldWork();
    const limits = { maxMemory: 100_000, maxReceiveTime: 1000 };
    const url = await start({ services: built({ notify: work.run, echo: (text) => text }), limits, onWarning });
    const large = 'x'.repeat(70_000);
    expect((await send(url, call('notify', `<text>${large}</text>`))).status).toBe(202);
    const refused = await Promise.all([
      send(url, echo(large)),
      send(url, new Blob([echo(large)]).stream()),
      send(url, gzipSync(echo(large)), { 'content-encoding': 'gzip' }),
    ]);
    for (const reply of refused) {
      expect([reply.status, reply.headers.get('retry-after')]).toEqual([503, '1']);
      expect(await reply.text()).toContain('limits.maxMemory');
    }
    expect((await send(url, echo('small'))).status).toBe(200);
    work.finish();
    expect(await (await send(url, echo(large.repeat(3)))).text()).toContain(large.repeat(3));
  });

  it.skipIf(name === 'Hono')('closes a connection whose refused body never ends', async () => {
    const url = await start({ services: [NOTES], limits: { maxMessageSize: 1000, maxReceiveTime: 100 } });
    const caller = open(url, head(new URL(url).pathname, 5000));
    expect(await caller.next()).toMatch(/^HTTP\/1.1 413 /);
    await caller.closed;
  });
});

describe('Lambda, which has read the body already', () => {
  const start = onPath(HOSTS['Lambda behind a function URL']);
  const GZIP = { 'content-encoding': 'gzip' };

  it('inflates nothing for a caller without credentials', async () => {
    const security = [requireBasicAuth({ users: { ann: 'pw' } })];
    const url = await start({ services: [NOTES], security, limits: { maxMessageSize: 1000 }, logger: QUIET });
    const body = gzipSync(echo('x'.repeat(5000)));
    expect((await send(url, body, GZIP)).status).toBe(401);
    expect((await send(url, body, { ...GZIP, authorization: AUTHORIZATION })).status).toBe(413);
  });

  it('answers 503 while another holds maxMemory', async () => {
    const work = heldWork();
    const limits = { maxMemory: 100_000, maxReceiveTime: 100 };
    const url = await start({ services: built({ echo: () => work.run().then(() => 'done') }), limits, onWarning });
    const large = echo('x'.repeat(70_000));
    const first = send(url, large);
    await work.started;
    for (const reply of await Promise.all([send(url, large), send(url, gzipSync(large), GZIP)]))
      expect([reply.status, reply.headers.get('retry-after')]).toEqual([503, '1']);
    work.finish();
    expect([(await first).status, (await send(url, large)).status]).toEqual([200, 200]);
  });
});

describe('the server of castile serve', () => {
  const STALLS = [
    '',
    'POST /Notes HTTP/1.1\r\nHo',
    `${head('/other', 100)}{`,
    `${head('/Notes', 100)}<`,
    'GET /Notes?wsdl HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n',
    head('/Notes', 100, 'Expect: nothing\r\n'),
    head('/Notes', 100, 'Connection: upgrade\r\nUpgrade: websocket\r\n'),
    'CONNECT 127.0.0.1:1 HTTP/1.1\r\nHost: x\r\n\r\n',
  ];
  const LONG_REPLY = built({ echo: () => 'x'.repeat(20_000_000) });
  const stall = (base) => STALLS.map((text) => open(base, text)).map(({ socket, closed }) => socket.resume() && closed);
  const neverRead = async (base) => {
    const { socket } = open(base, head('/Notes', echo('').length) + echo(''));
    await once(socket, 'readable');
    return socket;
  };
  const connections = ({ http }) => new Promise((resolve) => http.getConnections((_error, count) => resolve(count)));

  it('sends 100 Continue only to a caller that may send', async () => {
    const { base } = await serveOnNode(NOTES, { security: [requireBasicAuth({ users: { ann: 'pw' } })] });
    const body = echo('hi');
    const refused = open(base, head('/Notes', body.length, 'Expect: 100-continue\r\n'));
    expect(await refused.next()).toMatch(/^HTTP\/1.1 401 .*connection: close/is);
    const caller = open(base, head('/Notes', body.length) + body);
    expect(await caller.next()).toMatch(/^HTTP\/1.1 401 /);
    caller.socket.write(head('/Notes', body.length, `Expect: 100-continue\r\nAuthorization: ${AUTHORIZATION}\r\n`));
    expect(await caller.next()).toMatch(/^HTTP\/1.1 100 /);
    caller.socket.write(body);
    expect(await caller.next()).toMatch(/^HTTP\/1.1 200 /);
    caller.socket.destroy();
  });

  it('closes every connection that stalls', async () => {
    const { base, server } = await serveOnNode(LONG_REPLY, { limits: { maxReceiveTime: 500 }, onWarning });
    const socket = await neverRead(base);
    await Promise.all(stall(base));
    await expect.poll(() => connections(server), { timeout: 10_000 }).toBe(0);
    socket.destroy();
  });

  it('stops although callers stall', async () => {
    const { base, server } = await serveOnNode(LONG_REPLY, { limits: { maxReceiveTime: 600_000 }, onWarning });
    const closing = stall(base);
    const socket = await neverRead(base);
    await server.drain(0);
    await Promise.all(closing);
    expect(await connections(server)).toBe(0);
    socket.destroy();
  });
});
