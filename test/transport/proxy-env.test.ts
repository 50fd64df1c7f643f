import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { addressOf } from '../../src/transport/http/address.js';
import { proxyFromEnvironment } from '../../src/transport/http/proxy-env.js';
import { failureOf } from '../helpers/soap.js';
import { ca, server } from './certificates.js';
import { echoAt, echoServer, listen, proxyServer } from './support.js';

beforeEach(() => {
  for (const name of ['http_proxy', 'https_proxy', 'all_proxy', 'no_proxy'])
    for (const spelling of [name, name.toUpperCase()]) vi.stubEnv(spelling, '');
});
afterEach(() => vi.unstubAllEnvs());

const call = async (base: string, options = {}) =>
  (await echoAt(base, { proxy: 'env', tls: { ca }, ...options })).echo('a');

it("takes each scheme's proxy from its variable, and only when asked", async () => {
  const [plain, secure] = [await echoServer(), await echoServer(undefined, { tls: server.pem })];
  const [first, second] = [await proxyServer('pat:p@ss'), await proxyServer()];
  await call(plain.base);
  vi.stubEnv('HTTP_PROXY', first.base.replace('http://', 'pat:p%40ss@'));
  vi.stubEnv('https_proxy', second.base);
  await call(plain.base, { proxy: undefined });
  await call(plain.base);
  await call(secure.base);
  vi.stubEnv('NO_PROXY', 'localhost, 127.0.0.0/8');
  await call(plain.base);
  expect([first.seen, second.seen]).toEqual([[`POST ${plain.base}/`], [`CONNECT ${new URL(secure.base).host}`]]);
  expect(plain.requests).toHaveLength(4);
});

it('reaches a proxy over TLS', async () => {
  const proxy = await proxyServer();
  const relay = (socket) =>
    socket.pipe(connect(new URL(proxy.base).port, '127.0.0.1').on('error', () => {})).pipe(socket);
  vi.stubEnv(
    'ALL_PROXY',
    (
      await listen(
        createServer(server.pem, (socket) => relay(socket.on('error', () => {}))),
        'https',
      )
    ).base,
  );
  for (const tls of [undefined, server.pem]) expect(await call((await echoServer(undefined, { tls })).base)).toBe('a');
  expect(proxy.seen).toHaveLength(2);
});

it('names a variable that it cannot use, without its value', async () => {
  vi.stubEnv('ALL_PROXY', 'socks5://pat:hidden@127.0.0.1:1');
  const error = await failureOf(call((await echoServer()).base));
  expect(error).toMatchObject({ code: 'USAGE', message: expect.stringMatching(/^(?!.*hidden).*ALL_PROXY/) });
});

it.each([
  ['*', 'a.example', true],
  ['A.example', 'a.example', true],
  ['a.example', 'b.a.example.', true],
  ['a.example', 'ba.example', false],
  ['.a.example', 'a.example', true],
  ['x y,*.a.example', 'b.a.example', true],
  ['a.example:80', 'a.example', true],
  ['a.example:81', 'a.example', false],
  ['10.0.0.0/8', '10.2.3.4', true],
  ['10.0.0.0/16,10.0.0.0/99,3.4', '10.2.3.4', false],
  ['10.2.*', '10.2.3.4', true],
  ['0:0:0:0:0:0:0:1', '[::1]', true],
  ['[::1]:81', '[::1]:81', true],
  ['fd00::/8', '[fd12::1]', true],
  [',', 'localhost', false],
])('with NO_PROXY=%s, exempts %s: %s', (list, host, isExempt) => {
  vi.stubEnv('http_proxy', '127.0.0.1:1');
  vi.stubEnv('no_proxy', list);
  expect(proxyFromEnvironment(addressOf(`http://${host}/`))?.host).toBe(isExempt ? undefined : '127.0.0.1:1');
});
