import { createServer } from 'node:net';
import { getService } from 'castile';
import { Agent, interceptors, MockAgent } from 'undici';
import { describe, expect, it } from 'vitest';
import { sparePort } from '../helpers/ports.js';
import { failureOf } from '../helpers/soap.js';
import { authority, ca, certificate, client, pfxOf, server } from './certificates.js';
import { echoAt, echoServer, listen, proxyServer, redirect, reply } from './support.js';

const call = async (location: string, options = {}) => (await echoAt(location, options)).echo('a');
const neverSent = (message: string | RegExp) => ({
  name: 'TransportError',
  code: 'CONNECTION_FAILED',
  retrySafe: true,
  message: expect.stringMatching(message),
});

it.each([undefined, server.pem])('keeps a connection alive between calls (%#)', async (tls) => {
  const { wsdl, sockets } = await echoServer(undefined, { tls });
  const echo = await getService(wsdl, { tls: { ca } });
  for (let count = 0; count < 20; count++) await echo.$with({ timeout: 9000 }).echo('a');
  // The pool may open a second one while the first is still winding up a reply.
  expect(sockets.length).toBeLessThanOrEqual(2);
});

describe('TLS', () => {
  const MUTUAL = { ...server.pem, ca, requestCert: true };

  it.each([
    ['a self-signed certificate', certificate('self').pem, undefined, /self.signed.*tls\.ca/],
    ['a private authority', server.pem, undefined, /tls\.ca/],
    ['another authority', server.pem, { ca: certificate('other').pem.cert }, /tls\.ca/],
    ['an expired certificate', certificate('old', { issuer: authority, days: -1 }).pem, { ca }, /expired/],
    ['another name', certificate('a', { issuer: authority, isForLoopback: false }).pem, { ca }, /a name that its/],
    ['no client certificate in TLS 1.2', { ...MUTUAL, maxVersion: 'TLSv1.2' }, { ca }, /tls\.cert and tls\.key/],
  ])('explains %s, as never sent', async (_kind, serverTls, tls, message) => {
    const { base, requests } = await echoServer(undefined, { tls: serverTls });
    expect(await failureOf(call(base, { tls }))).toMatchObject(neverSent(message));
    expect(requests).toEqual([]);
  });

  it('names the options for a client certificate where a TLS 1.3 server turns the client away', async () => {
    const { base, requests } = await echoServer(undefined, { tls: MUTUAL });
    expect((await failureOf(call(base, { tls: { ca } }))).message).toContain('tls.cert and tls.key, or tls.pfx');
    expect(requests).toEqual([]);
  });

  it('calls a request never sent where the alert "certificate required" follows its writing', async () => {
    const code = 'ERR_SSL_TLSV13_ALERT_CERTIFICATE_REQUIRED';
    const dispatch = (_options, handler) => {
      handler.onRequestStart({});
      handler.onResponseError({}, Object.assign(new Error('certificate required'), { code }));
    };
    const { base } = await echoServer(undefined, { tls: MUTUAL });
    expect(await failureOf(call(base, { dispatcher: { dispatch } }))).toMatchObject(neverSent('tls.cert'));
  });

  it('explains https to a plain port', async () => {
    const { base } = await echoServer();
    expect(await failureOf(call(base.replace('http', 'https')))).toMatchObject(neverSent('does not speak TLS'));
  });

  it("trusts what it is told to, for that proxy's calls alone", async () => {
    const { base } = await echoServer(undefined, { tls: server.pem });
    expect(await call(base, { tls: { ca: [certificate('x').pem.cert, new TextEncoder().encode(ca)] } })).toBe('a');
    expect(await call(base, { tls: { rejectUnauthorized: false } })).toBe('a');
    expect(await failureOf(call(base))).toMatchObject(neverSent('tls.ca'));
  });

  const pfx = pfxOf(client, 'open');
  const key = client.privateKey.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'open' });

  it.each([
    ['PEM', client.pem],
    ['encrypted PEM', { ...client.pem, key, passphrase: 'open' }],
    ['PFX', { pfx, passphrase: 'open' }],
    ['PFX as base64', { pfx: pfx.toString('base64'), passphrase: 'open' }],
  ])('shows a client certificate in %s', async (_kind, identity) => {
    const { base, requests } = await echoServer(undefined, { tls: MUTUAL });
    await call(base, { tls: { ca, ...identity } });
    expect(requests[0].client).toBe('client');
  });

  it.each([
    ['in UTF-16', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['with CR for line breaks', (text) => text.replaceAll('\n', '\r')],
    ['with escaped line breaks', (text) => text.replaceAll('\n', '\\n')],
  ])('reads PEM %s', async (_form, saved) => {
    const { base, requests } = await echoServer(undefined, { tls: MUTUAL });
    await call(base, { tls: { ca: saved(ca), cert: saved(client.pem.cert), key: saved(key), passphrase: 'open' } });
    expect(requests[0].client).toBe('client');
  });

  it.each([
    [{ pfx, passphrase: 'wrong' }, 'check tls.passphrase'],
    [{ ...client.pem, key }, 'check tls.passphrase'],
    [{ ...client.pem, key: server.pem.key }, 'must be the key of'],
    [{ pfx: pfx.subarray(0, 99) }, 'is whole'],
  ])('explains files that it cannot use (%#)', async (tls, message) => {
    const { base } = await echoServer(undefined, { tls: MUTUAL });
    const error = await failureOf(call(base, { tls }));
    expect(error).toMatchObject({ code: 'USAGE', message: expect.stringContaining(message) });
  });
});

describe('a proxy', () => {
  it('is handed http requests in full, with its own credentials', async () => {
    const [{ base, wsdl, sent }, proxy] = [await echoServer(), await proxyServer('pat:p@ss')];
    await (await getService(wsdl, { proxy: new URL(proxy.base.replace('//', '//pat:p%40ss@')) })).echo('a');
    expect(proxy.seen).toEqual([`GET ${wsdl}`, `GET ${base}/types.xsd`, `POST ${base}/echo`]);
    expect(sent('host')).toEqual(Array(3).fill(new URL(base).host));
  });

  it('tunnels https, which still checks the server and never sees the proxy credentials', async () => {
    const [{ base, sent }, proxy] = [await echoServer(undefined, { tls: server.pem }), await proxyServer('pat:pw')];
    const options = { proxy: proxy.base.replace('//', '//pat:pw@') };
    expect(await call(base, { ...options, tls: { ca } })).toBe('a');
    expect(proxy.seen).toEqual([`CONNECT ${new URL(base).host}`]);
    expect(sent('proxy-authorization')).toEqual([undefined]);
    expect(await failureOf(call(base, options))).toMatchObject(neverSent('tls.ca'));
  });

  it.each(['http', 'https'])('is named where it refuses, or is down, for %s', async (scheme) => {
    const target = `${scheme}://127.0.0.1:${await sparePort()}`;
    const { base } = await proxyServer('pat:pw');
    const error = await failureOf(call(target, { proxy: base.replace('//', '//pat:hidden@') }));
    expect(error).toMatchObject({ ...neverSent(/HTTP 407; it offers Basic.*option proxy/), status: 407 });
    expect(error.message).not.toContain('hidden');
    const proxy = `http://127.0.0.1:${await sparePort()}`;
    expect(await failureOf(call(target, { proxy }))).toMatchObject(neverSent(`through the proxy ${proxy} failed`));
  });

  it('reports a tunnel that it cannot open', async () => {
    const error = await failureOf(
      call(`https://127.0.0.1:${await sparePort()}`, { proxy: (await proxyServer()).base }),
    );
    expect(error).toMatchObject(neverSent('the proxy answered with HTTP 502'));
  });
});

describe('a dispatcher', () => {
  it('carries the WSDL, its imports and the calls', async () => {
    const { wsdl } = await echoServer();
    const paths = [];
    const note = (dispatch) => (options, handler) => {
      paths.push(options.path);
      return dispatch(options, handler);
    };
    const dispatcher = new Agent().compose(note, interceptors.retry());
    expect(await (await getService(wsdl, { dispatcher })).echo('a')).toBe('a');
    expect(paths).toEqual(['/echo?wsdl', '/types.xsd', '/echo']);
  });

  it('may be a mock', async () => {
    const { base, requests } = await echoServer();
    const dispatcher = new MockAgent();
    dispatcher.get(base).intercept({ path: '/', method: 'POST' }).reply(200, reply('mocked'));
    expect(await call(base, { dispatcher })).toBe('mocked');
    expect(requests).toEqual([]);
  });

  it('is refused beside settings that it would ignore', async () => {
    const { base } = await echoServer();
    const error = await failureOf(call(base, { dispatcher: new Agent(), tls: { ca } }));
    expect(error).toMatchObject({ code: 'USAGE', message: expect.stringContaining('tls cannot go with it') });
  });
});

describe('retries', () => {
  const resetting = (times: number) => {
    let count = 0;
    return echoServer(({ socket }, response) => (count++ < times ? socket.resetAndDestroy() && response : undefined));
  };
  /** Ends each connection before the TLS handshake. */
  const hangingUp = () =>
    listen(
      createServer((socket) => socket.destroy()),
      'https',
    );

  it('calls a refused connection never sent', async () => {
    expect(await failureOf(call(`http://127.0.0.1:${await sparePort()}`))).toMatchObject(neverSent('nothing listens'));
  });

  it.each([
    [undefined, 1],
    [{ retries: 2, delay: 1 }, 3],
    [1, 2],
    [{ retries: 5, delay: 100_000 }, 1],
  ])('with %j, tries a failing handshake %i times', async (retry, times) => {
    const { base, sockets } = await hangingUp();
    expect(await failureOf(call(base, { retry }))).toMatchObject(neverSent('it was not sent'));
    expect(sockets).toHaveLength(times);
  });

  it('reaches a server that comes up late', async () => {
    const port = await sparePort();
    let started;
    const debug = (text) => {
      if (text.includes('ECONNREFUSED')) started ??= echoServer(undefined, { port });
    };
    expect(await call(`http://127.0.0.1:${port}`, { retry: { retries: 10, delay: 5 }, debug })).toBe('a');
    expect((await started).requests).toHaveLength(1);
  });

  it('does not repeat a call that was reset after it was written', async () => {
    const { base, requests } = await resetting(1);
    const error = await failureOf(call(base, { retry: 3 }));
    expect(error).toMatchObject({ ...neverSent('may have received it'), retrySafe: false });
    expect(requests).toHaveLength(1);
  });

  it('repeats it where `when` says so', async () => {
    const { base, requests } = await resetting(2);
    expect(await call(base, { retry: { retries: 2, delay: 1, when: () => true } })).toBe('a');
    expect(requests).toHaveLength(3);
  });

  it('calls nothing safe once a server has seen the call', async () => {
    const closed = `http://127.0.0.1:${await sparePort()}`;
    const { base } = await echoServer((_request, response) => redirect(response, 307, closed));
    expect(await failureOf(call(base))).toMatchObject({ ...neverSent('ECONNREFUSED'), retrySafe: false });
  });

  it('calls a timeout in the handshake never sent', async () => {
    const { base } = await listen(createServer(), 'https');
    expect(await failureOf(call(base, { timeout: 50 }))).toMatchObject({ code: 'TIMEOUT', retrySafe: true });
  });

  it.each([
    ['not by default', 3, {}, 1],
    ['where `when` says so', { retries: 2, delay: 1, when: ({ status }) => status === 503 }, {}, 3],
    [
      'not where Retry-After outlasts the timeout',
      { retries: 2, delay: 1, when: () => true },
      { 'retry-after': '3600' },
      1,
    ],
  ])('repeats after HTTP 503 %s', async (_kind, retry, headers, times) => {
    const { base, requests } = await echoServer((_request, response) => response.writeHead(503, headers).end('busy'));
    expect(await failureOf(call(base, { retry }))).toMatchObject({ status: 503, body: 'busy', retrySafe: false });
    expect(requests).toHaveLength(times);
  });
});
