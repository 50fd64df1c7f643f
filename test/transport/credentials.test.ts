import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../helpers/files.js';
import { failureOf } from '../helpers/soap.js';
import { ca, client, server } from './certificates.js';
import { basic, echoAt, echoServer, proxyServer, redirect, wsdl } from './support.js';

const auth = { username: 'ann', password: 'pä:ss' };
const ASKS_FOR_CERTIFICATE = { tls: { ...server.pem, ca, requestCert: true, rejectUnauthorized: false } };
const EVERYTHING = { auth, cookies: true, httpHeaders: { 'X-Key': 'k' }, tls: { ca, ...client.pem } };
const shownBy = ({ headers, client }) =>
  [headers.authorization, headers['x-key'], headers.cookie, client].filter(Boolean);
const ALL_SHOWN = [basic('ann:pä:ss'), 'k', 'id=1', 'client'];

describe('auth', () => {
  it("sends the URL's user info with the WSDL, its imports and the calls", async () => {
    const { wsdl, sent } = await echoServer();
    const echo = await getService(wsdl.replace('//', '//ann:p%40ss%@'));
    await echo.echo('a');
    await echo.$with({ auth: { token: 't' } }).echo('a');
    expect(sent('authorization')).toEqual([...Array(3).fill(basic('ann:p@ss%')), 'Bearer t']);
  });

  it("takes the location's user info, and keeps it out of errors", async () => {
    const { base, sent } = await echoServer((_request, response) => response.writeHead(500).end());
    const error = await failureOf((await echoAt(base.replace('//', '//ann:hidden@'))).echo('a'));
    expect(sent('authorization')).toEqual([basic('ann:hidden')]);
    expect(error.message).not.toContain('hidden');
  });

  it('asks a token function before every request', async () => {
    const { wsdl, sent } = await echoServer();
    let count = 0;
    await (await getService(wsdl, { auth: { token: async () => `t${++count}` } })).echo('a');
    expect(sent('authorization')).toEqual(['Bearer t1', 'Bearer t2', 'Bearer t3']);
  });

  it.each([
    [() => Promise.reject(new Error('vault is down')), 'auth.token failed: vault is down'],
    [() => 'a\r\nx: y', 'auth.token holds a line break'],
    [() => undefined, 'auth.token must be a string'],
  ])('explains a bad token function (%#)', async (token, message) => {
    const { base, requests } = await echoServer();
    const error = await failureOf((await echoAt(base, { auth: { token } })).echo('a'));
    expect(error).toMatchObject({ code: 'USAGE', message: expect.stringContaining(message) });
    expect(requests).toEqual([]);
  });

  it.each([
    [
      {},
      ['Basic realm="a, Fake b"', 'NTLM'],
      /needs credentials; it offers Basic and NTLM; give the option auth: \{ username/,
    ],
    [{ auth }, 'Negotiate, NTLM', /it offers Negotiate and NTLM; give the option auth: \{ scheme: 'ntlm'/],
    [{ auth: { token: 't' } }, 'Bearer realm=a, error="invalid_token"', /it offers Bearer; check the credentials/],
    [{}, [], /names no scheme/],
  ])('names the schemes of a 401 (%#)', async (options, offer, message) => {
    const { wsdl } = await echoServer((_request, response) =>
      response.writeHead(401, { 'www-authenticate': offer }).end(),
    );
    const echo = await echoAt(wsdl, options);
    for (const work of [getService(wsdl, options), echo.echo('a')].map(failureOf))
      expect(await work).toMatchObject({
        name: 'TransportError',
        status: 401,
        message: expect.stringMatching(message),
      });
  });

  it("lets $with replace and remove the proxy's HTTP headers", async () => {
    const { base, sent } = await echoServer();
    const echo = await echoAt(base, { httpHeaders: { 'X-Key': 'a' } });
    for (const value of ['b', undefined]) await echo.$with({ httpHeaders: { 'x-key': value } }).echo('a');
    await echo.echo('a');
    expect(sent('x-key')).toEqual(['b', undefined, 'a']);
  });
});

describe('where credentials go', () => {
  const secureServer = (answer = (..._) => undefined) =>
    echoServer((request, response) => answer(request, response.setHeader('set-cookie', 'id=1')), ASKS_FOR_CERTIFICATE);

  it('serves the WSDL, its imports and the calls with credentials, proxy and TLS settings given once', async () => {
    const [{ base, wsdl, requests }, proxy] = [await secureServer(), await proxyServer('pat:pw')];
    const echo = await getService(wsdl, { ...EVERYTHING, proxy: proxy.base.replace('//', '//pat:pw@') });
    expect(await echo.echo('a')).toBe('a');
    expect(requests.map(({ url }) => url)).toEqual(['/echo?wsdl', '/types.xsd', '/echo']);
    expect(requests.map(shownBy)).toEqual([ALL_SHOWN.toSpliced(2, 1), ALL_SHOWN, ALL_SHOWN]);
    expect(new Set(proxy.seen)).toEqual(new Set([`CONNECT ${new URL(base).host}`]));
  });

  it('keeps them from an import on another origin, and gives them to a port there', async () => {
    const other = await secureServer();
    const home = await secureServer(() => wsdl(`${other.base}/echo`, `${other.base}/types.xsd`));
    await (await getService(home.wsdl, EVERYTHING)).echo('a');
    expect(other.requests.map(shownBy)).toEqual([[], ALL_SHOWN]);
  });

  it("keeps the URL's user info from another origin, which may have its own", async () => {
    const other = await echoServer();
    for (const own of ['', 'bob:his@']) {
      const home = await echoServer(() => wsdl('urn:a', `${other.base.replace('//', `//${own}`)}/types.xsd`));
      await getService(home.wsdl.replace('//', '//ann:hers@'));
    }
    expect(other.sent('authorization')).toEqual([undefined, basic('bob:his')]);
  });

  it("gives them to a local WSDL's import only at the location's origin", async () => {
    const { base, sent } = await echoServer();
    const file = writeFiles({ 'a.wsdl': wsdl(base, `${base}/types.xsd`) })('a.wsdl');
    await getService(file, { auth });
    await getService(file, { auth, location: `${base}/echo` });
    expect(sent('authorization')).toEqual([undefined, basic('ann:pä:ss')]);
  });

  it.each([301, 302, 303, 307, 308])('keeps them from a WSDL that HTTP %i moves to another origin', async (status) => {
    const other = await echoServer(undefined, ASKS_FOR_CERTIFICATE);
    const home = await secureServer((_request, response) => redirect(response, status, other.wsdl));
    await getService(home.wsdl, EVERYTHING);
    expect(other.requests.map(shownBy)).toEqual([[], []]);
  });

  it('lets them follow a call within its origin, and no further', async () => {
    const other = await secureServer();
    const home = await secureServer(({ url }, response) => redirect(response, 307, url === '/' ? '/next' : other.base));
    expect(await (await echoAt(home.base, EVERYTHING)).echo('a')).toBe('a');
    expect([home.requests[1], ...other.requests].map(shownBy)).toEqual([ALL_SHOWN, []]);
  });

  it('says so where a 401 follows from that', async () => {
    const other = await echoServer((_request, response) => response.writeHead(401).end());
    const home = await echoServer((_request, response) => redirect(response, 302, other.wsdl));
    expect((await failureOf(getService(home.wsdl, { auth }))).message).toContain('never follow a redirect');
  });

  it('sends no envelope on in the clear, nor one with SOAP headers to another origin', async () => {
    const other = await echoServer();
    const away = (_request, response) => redirect(response, 307, other.base);
    const headers = { '{urn:a}Session': 'secret' };
    const [secure, plain] = [await secureServer(away), await echoServer(away)];
    for (const echo of [await echoAt(secure.base, { tls: { ca } }), await echoAt(plain.base, { headers })])
      expect((await failureOf(echo.echo('a'))).message).toContain(`a redirect to "${other.base}"`);
    expect(other.requests).toEqual([]);
  });

  it('gives up on endless redirects', async () => {
    const { wsdl } = await echoServer((_request, response) => redirect(response, 302, '/again'));
    expect((await failureOf(getService(wsdl))).message).toContain('redirects more than 10 times');
  });

  it.each([
    ['auth', { auth }, ''],
    ['httpHeaders', { httpHeaders: { 'x-key': 'k' } }, ''],
    ['a client certificate', { tls: { ca, ...client.pem } }, ''],
    ['user info', {}, 'ann:pw@'],
  ])(
    'refuses to take %s from an https WSDL to an http port that the user did not name',
    async (_kind, options, user) => {
      const plain = await echoServer();
      const home = await secureServer(() => wsdl(plain.base));
      const echo = await getService(home.wsdl.replace('//', `//${user}`), { tls: { ca }, ...options });
      const error = await failureOf(echo.echo('a'));
      expect(error).toMatchObject({ code: 'USAGE', message: expect.stringMatching(/unencrypted.*option location/) });
      expect(plain.requests).toEqual([]);
      expect(await echo.$with({ location: plain.base }).echo('a')).toBe('a');
      expect(await (await getService(home.wsdl, { tls: { ca } })).echo('b')).toBe('b');
    },
  );
});

describe('cookies', () => {
  /** The Cookie header of a call to `path`, after calls to /shop/in that were each answered with some cookies. */
  async function cookieAfter(answers: string[][], path = '/shop/in', options = { cookies: true }) {
    const { base, sent, requests } = await echoServer((_request, response) => {
      response.setHeader('set-cookie', answers[requests.length - 1] ?? []);
    });
    const echo = await echoAt(`${base}/shop/in`, options);
    for (const _ of answers) await echo.echo('a');
    await echo.$with({ location: base + path }).echo('a');
    return sent('cookie').at(-1);
  }

  it('are not kept unless asked for', async () => {
    expect(await cookieAfter([['a=1']], '/shop/in', {})).toBeUndefined();
  });

  it.each([
    ['as they came', [['a="x%20y=="; HttpOnly', 'b=2']], '/shop/in', 'a="x%20y=="; b=2'],
    ['replaced', [['a=1'], ['a=2']], '/shop/in', 'a=2'],
    [
      'deleted',
      [
        ['a=1', 'b=1', 'c=1'],
        ['a=; Max-Age=0', 'b=; Expires=Thu, 01 Jan 1970 00:00:00 GMT', 'c=; Max-Age=-1'],
      ],
      '/shop/in',
      undefined,
    ],
    ['by Max-Age before Expires', [['a=1; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:00 GMT']], '/shop/in', 'a=1'],
    ['by path, the longest first', [['a=1; Path=/', 'b=2', 'c=3; Path=/sho']], '/shop/out?q', 'b=2; a=1'],
    ['within their folder', [['a=1']], '/shopping', undefined],
    ['never in the clear if Secure', [['a=1; Secure']], '/shop/in', undefined],
    ['without the malformed', [['', '=', ';;', 'a=1; Expires=soon']], '/shop/in', 'a=1'],
  ])('are returned %s', async (_kind, answers, path, expected) => {
    expect(await cookieAfter(answers, path)).toBe(expected);
  });

  it("join the user's own", async () => {
    expect(await cookieAfter([['a=1']], '/shop/in', { cookies: true, httpHeaders: { Cookie: 'o=0' } })).toBe(
      'o=0; a=1',
    );
  });

  it('are not shared between proxies or users', async () => {
    const { base, sent } = await echoServer((_request, response) => void response.setHeader('set-cookie', 'a=1'));
    const echo = await echoAt(base, { cookies: true, auth });
    await echo.echo('a');
    await echo.$with({ auth: { token: 'other' } }).echo('a');
    await (await echoAt(base, { cookies: true, auth })).echo('a');
    await echo.$with({ timeout: 9000 }).echo('a');
    expect(sent('cookie')).toEqual([undefined, undefined, undefined, 'a=1']);
  });
});

describe('a bad option', () => {
  it.each([
    [{ httpHeaders: { 'X-A': 'hidden\r\nX-B: 1' } }, 'the header "X-A" in httpHeaders holds a line break'],
    [{ httpHeaders: { a: 'hidden€' } }, 'beyond Latin-1'],
    [{ httpHeaders: { 'a b': 'hidden' } }, 'is no HTTP header name'],
    [{ httpHeaders: { a: 1 } }, 'must be a string'],
    [{ httpHeaders: { 'Content-Length': '1' } }, "the connection's to set"],
    [{ httpHeaders: new Headers({ a: 'hidden' }) }, 'Object.fromEntries'],
    [{ auth: 'ann:hidden' }, 'must be { username, password }'],
    [{ auth: { username: 'ann' } }, 'must be { username, password }'],
    [{ auth: { ...auth, token: 'hidden' } }, 'must be { username, password }'],
    [{ auth: { username: 'ann', pasword: 'hidden' } }, 'did you mean "password"?'],
    [{ auth: { username: 'a:b', password: 'hidden' } }, 'holds a colon'],
    [{ auth: { ...auth, domain: 'D' } }, "add scheme: 'ntlm'"],
    [{ auth: { token: 'hidden\n' } }, 'line break'],
    [{ tls: { ca: './ca.pem' } }, 'not its path'],
    [{ tls: { cert: ca } }, 'needs both'],
    [{ proxy: 'socks5://ann:hidden@127.0.0.1' }, 'give a dispatcher'],
    [{ retry: 1.5 }, 'a whole number'],
    [{ retry: { delay: 1 } }, '{ retries, delay, when }'],
    [{ interceptors: () => {} }, 'an array of functions'],
    [{ dispatcher: {} }, 'Dispatcher'],
  ])('is refused with no secret shown (%#)', async (options, message) => {
    const error = await failureOf(echoAt('urn:unused', options));
    expect(error).toMatchObject({ code: 'USAGE', message: expect.stringContaining(message) });
    expect(error.message).not.toContain('hidden');
  });
});
