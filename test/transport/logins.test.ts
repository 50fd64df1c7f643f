import { createHash, randomUUID } from 'node:crypto';
import { getService } from 'castile';
import { Agent } from 'undici';
import { describe, expect, it } from 'vitest';
import { parseChallenges } from '../../src/transport/challenges.js';
import { digestAuthorization, digestChallenge } from '../../src/transport/http/auth/digest.js';
import { failureOf } from '../helpers/soap.js';
import { echoAt, echoServer, redirect, reply } from './support.js';

const refuse = (response, offer) => response.writeHead(401, { 'www-authenticate': offer }).end('no');

it('tells several challenges apart', () => {
  const challenges = parseChallenges([
    'Negotiate YQ==, Basic realm="a, \\"b\\"",NTLM',
    'Digest qop = auth',
    'nonce=YQ==',
  ]);
  expect(challenges.map(({ scheme, token, parameters }) => [scheme, token, Object.fromEntries(parameters)])).toEqual([
    ['Negotiate', 'YQ==', {}],
    ['Basic', undefined, { realm: 'a, "b"' }],
    ['NTLM', undefined, {}],
    ['Digest', undefined, { qop: 'auth', nonce: 'YQ==' }],
  ]);
});

describe('Digest', () => {
  const ann = { scheme: 'digest', username: 'ann', password: 'pä:ss' };
  const bob = { scheme: 'digest', username: 'bob', password: 'his' };

  /** Answers with the user's name. A nonce serves `uses` requests, whose counts must rise. */
  function digestServer({ algorithm = 'MD5', qop = 'auth', uses = Infinity, stale = true, hasNext = false } = {}) {
    const counts = new Map();
    const hash = (...parts) =>
      createHash({ MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' }[algorithm.replace('-sess', '')])
        .update(parts.length === 1 ? parts[0] : parts.join(':'))
        .digest('hex');
    const issue = (nonce = randomUUID()) => counts.set(nonce, 0) && nonce;
    return echoServer(({ method, url, headers, bytes }, response) => {
      const offer = (more = '') =>
        refuse(response, [
          'Basic realm="b", Digest realm="r", nonce="x", algorithm=ROT13',
          `Digest realm="r", nonce="${issue()}", opaque="o", algorithm=${algorithm}${qop && `, qop="${qop}"`}${more}`,
        ]);
      const got = Object.fromEntries(
        [...(headers.authorization ?? '').matchAll(/(\w+)="?([^",]*)/g)].map((m) => m.slice(1)),
      );
      const secret = hash(got.username, 'r', { ann, bob }[got.username]?.password);
      const key = algorithm.endsWith('-sess') ? hash(secret, got.nonce, got.cnonce) : secret;
      const target = qop === 'auth-int' ? hash(method, url, hash(bytes)) : hash(method, url);
      const expected = qop ? hash(key, got.nonce, got.nc, got.cnonce, got.qop, target) : hash(key, got.nonce, target);
      const count = counts.get(got.nonce) + 1;
      if (got.response !== expected || got.opaque !== 'o' || (qop && Number(`0x${got.nc}`) !== count)) return offer();
      if (count > uses) return offer(stale ? ', stale=TRUE' : '');
      counts.set(got.nonce, count);
      if (hasNext) response.setHeader('authentication-info', `nextnonce="${issue()}"`);
      return method === 'GET' ? undefined : reply(got.username);
    });
  }

  it.each([
    ['MD5', '8ca523f5e9506fed4657c9700eebdbec'],
    ['SHA-256', '753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1'],
  ])('gives the response of RFC 7616, section 3.9.1, for %s', async (algorithm, response) => {
    const nonce = '7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v';
    const offer = new Map(Object.entries({ realm: 'http-auth@example.org', qop: 'auth, auth-int', algorithm, nonce }));
    const challenge = { ...digestChallenge(offer), clientNonce: 'f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ' };
    const request = { method: 'GET', url: 'http://127.0.0.1/dir/index.html' };
    const login = { username: 'Mufasa', password: 'Circle of Life' };
    expect(await digestAuthorization(login, challenge, request, 1)).toContain(`response="${response}"`);
  });

  it.each([
    [{}, 5],
    [{ qop: '' }, 5],
    [{ algorithm: 'MD5-sess' }, 5],
    [{ algorithm: 'SHA-256', qop: 'auth-int' }, 5],
    [{ algorithm: 'SHA-512-256-sess', qop: 'auth-int,auth' }, 5],
    [{ uses: 1 }, 8],
    [{ uses: 1, stale: false }, 8],
    [{ uses: 1, hasNext: true }, 5],
  ])('serves the WSDL, its import and two calls of a server with %j in %i requests', async (settings, count) => {
    const { wsdl, requests } = await digestServer(settings);
    const echo = await getService(wsdl, { auth: ann });
    expect([await echo.echo('é'), await echo.$with({ compressRequests: true }).echo('a')]).toEqual(['ann', 'ann']);
    expect(requests).toHaveLength(count);
  });

  it('keeps concurrent calls and users apart, with a dispatcher too', async () => {
    const echo = await echoAt((await digestServer()).base, { dispatcher: new Agent() });
    const users = Array.from({ length: 12 }, (_, index) => (index % 3 ? ann : bob));
    for (const round of [users, users.toReversed()]) {
      const names = await Promise.all(round.map((auth) => echo.$with({ auth }).echo('a')));
      expect(names).toEqual(round.map(({ username }) => username));
    }
  });

  it('tries a wrong password once', async () => {
    const { base, requests } = await digestServer();
    const error = await failureOf((await echoAt(base, { auth: { ...ann, password: 'wrong' } })).echo('a'));
    expect([error.status, requests.length]).toEqual([401, 2]);
    expect(error.message).toContain('check the credentials');
  });

  it.each([
    ['Basic realm="r"', 'give the option auth: { username'],
    ['Digest nonce="n", algorithm=ROT13', 'only the algorithm ROT13'],
    ['Digest nonce="n", stale=true', 'each new nonce stale'],
  ])('explains the offer %s, and never sends the password', async (offer, message) => {
    const { base, sent } = await echoServer((_request, response) => refuse(response, offer));
    const error = await failureOf((await echoAt(base, { auth: ann })).echo('a'));
    expect([error.message, error.reply]).toEqual([expect.stringContaining(message), 'no']);
    expect(sent('authorization').join()).not.toContain('Basic');
  });

  it("returns a challenge's cookie, to that user alone", async () => {
    const { base, sent } = await echoServer(({ headers }, response) =>
      headers.authorization ? undefined : refuse(response.setHeader('set-cookie', 'node=1'), 'Digest nonce="n"'),
    );
    const echo = await echoAt(base, { auth: ann, cookies: true });
    for (const proxy of [echo, echo, echo.$with({ auth: bob })]) await proxy.echo('a');
    expect(sent('cookie')).toEqual([undefined, 'node=1', 'node=1', undefined, 'node=1']);
  });

  it('answers no challenge from another origin', async () => {
    const other = await digestServer();
    const { wsdl } = await echoServer((_request, response) => redirect(response, 302, other.wsdl));
    expect((await failureOf(getService(wsdl, { auth: ann }))).message).toContain('never follow a redirect');
    expect(other.sent('authorization')).toEqual([undefined]);
  });
});

describe('Negotiate', () => {
  const negotiate = (token) => ({ auth: { scheme: 'negotiate', token } });

  it("asks the function before each request, and for each of the server's tokens", async () => {
    const { base, sent } = await echoServer(({ headers }, response) =>
      headers.authorization === 'Negotiate AQ==' ? refuse(response, 'NTLM, Negotiate Ag==') : undefined,
    );
    const steps = [];
    const echo = await echoAt(
      base,
      negotiate(async (step) => steps.push(step) && (step.challenge ? 'Aw==' : Uint8Array.of(1))),
    );
    expect([await echo.echo('a'), await echo.echo('b')]).toEqual(['a', 'b']);
    expect(sent('authorization').join()).toBe('Negotiate AQ==,Negotiate Aw==,Negotiate AQ==,Negotiate Aw==');
    expect(steps[1]).toEqual({ url: `${base}/`, host: '127.0.0.1', challenge: 'Ag==', state: {} });
    expect(steps.map(({ state }) => state === steps[0].state)).toEqual([true, true, false, false]);
  });

  it("shares no user's connection", async () => {
    const { base, requests, sockets } = await echoServer();
    const echo = await echoAt(base);
    const proxies = [echo.$with(negotiate(() => 'AQ==')), echo.$with(negotiate(() => 'Ag==')), echo];
    for (const proxy of [...proxies, ...proxies.slice(0, 2)]) await proxy.echo('a');
    expect(requests.map(({ socket }) => sockets.indexOf(socket))).toEqual([0, 1, 2, 0, 1]);
  });

  it('gives no token to another origin', async () => {
    const other = await echoServer();
    const { wsdl } = await echoServer((_request, response) => redirect(response, 302, other.wsdl));
    await getService(
      wsdl,
      negotiate(() => 'AQ=='),
    );
    expect(other.sent('authorization')).toEqual([undefined, undefined]);
  });

  it.each([
    [negotiate(() => Promise.reject(new Error('no ticket'))), 'auth.token failed: no ticket'],
    [negotiate(() => 'a\r\nb'), 'bytes or base64'],
    [negotiate('AQ=='), 'a function'],
    [negotiate(() => 'AQ=='), 'check the credentials'],
    [{ ...negotiate(() => 'AQ=='), dispatcher: new Agent() }, 'Negotiate cannot go with it'],
    [{ auth: { scheme: 'ntlm', username: 'a', password: 'b' } }, 'the password was not tried'],
    [{}, "scheme: 'negotiate'"],
  ])('explains a failure (%#)', async (options, message) => {
    const { base } = await echoServer((_request, response) => refuse(response, 'Negotiate'));
    expect((await failureOf(echoAt(base, options).then((echo) => echo.echo('a')))).message).toContain(message);
  });
});
