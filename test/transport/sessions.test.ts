import { timestamp, usernameToken, x509Signature } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { alice, bank } from '../security/parties.js';
import { authority, ca, certificate, client, server } from './certificates.js';
import { echoAt, echoServer } from './support.js';

const other = certificate('other', { issuer: authority });
const WSSE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';

/** A server that starts a session, named after the call's text, for each call that has no cookie. */
async function sessions() {
  const start = ({ headers, body }, response) => {
    if (!headers.cookie?.includes('id=')) response.setHeader('set-cookie', `id=${/text>([^<]*)</.exec(body)[1]}`);
  };
  const { base, sent } = await echoServer(start, { tls: server.pem });
  return { base, sent, echo: await echoAt(base, { cookies: true, tls: { ca } }) };
}

describe('cookies', () => {
  it.each([
    ['a username token', (name) => ({ security: [timestamp(), usernameToken({ username: name, password: 'p' })] })],
    ['a password alone', (name) => ({ security: [usernameToken({ username: 'ann', password: name })] })],
    ['a signature', (name) => ({ security: [x509Signature((name === 'ann' ? alice : bank).own)] })],
    ['an Authorization header', (name) => ({ httpHeaders: { Authorization: `Bearer ${name}` } })],
    ['an API key', (name) => ({ httpHeaders: { 'X-API-Key': name } })],
    ['an auth token', (name) => ({ httpHeaders: { 'X-Auth-Token': name } })],
    ['an access token', (name) => ({ httpHeaders: { 'X-Access-Token': name } })],
    ['a client certificate', (name) => ({ tls: { ca, ...(name === 'ann' ? client : other).pem } })],
    ["a location's user info", (name, base) => ({ location: base.replace('//', `//${name}:p@`) })],
    [
      'a security header that is written by hand',
      (name) => ({
        headers: {
          $any: [`<Security xmlns="${WSSE}"><UsernameToken><Username>${name}</Username></UsernameToken></Security>`],
        },
      }),
    ],
    [
      "an interceptor's Authorization header",
      (name) => ({
        interceptors: [(request, next) => next({ ...request, headers: { ...request.headers, authorization: name } })],
      }),
    ],
  ])('are kept apart for users who differ in %s, and last across equal options', async (_kind, as) => {
    const { base, echo, sent } = await sessions();
    await echo.echo('nobody');
    for (const name of ['ann', 'bob', 'ann', 'bob']) await echo.$with(as(name, base)).echo(name);
    await echo.echo('nobody');
    expect(sent('cookie')).toEqual([undefined, undefined, undefined, 'id=ann', 'id=bob', 'id=nobody']);
  });

  it.each([
    [{ httpHeaders: { 'x-csrf-token': 't', 'x-request-id': '1' } }],
    [{ security: [timestamp()] }],
    [{ tls: { ca, rejectUnauthorized: true } }],
    [{ interceptors: [(request, next) => next(request)] }],
  ])('stay with options that name no user (case %#)', async (options) => {
    const { echo, sent } = await sessions();
    await echo.echo('ann');
    await echo.$with(options).echo('ann');
    expect(sent('cookie')).toEqual([undefined, 'id=ann']);
  });

  it('stay where a token function gives a fresh token', async () => {
    const { echo, sent } = await sessions();
    let count = 0;
    const ann = echo.$with({ auth: { token: () => `t${++count}` } });
    await ann.echo('ann');
    await ann.echo('ann');
    expect(sent('cookie')).toEqual([undefined, 'id=ann']);
  });
});

it('shares connections among equal tls objects, and only among those', async () => {
  const { base, requests } = await echoServer(undefined, { tls: { ...server.pem, ca, requestCert: true } });
  const echo = await echoAt(base);
  for (let round = 0; round < 6; round++) {
    for (const { pem } of [client, other]) {
      await echo
        .$with({ tls: round % 2 ? { ca, ...pem } : { ...pem, ca: [Buffer.from(ca)], pfx: undefined } })
        .echo('a');
    }
  }
  expect(requests.map(({ client }) => client)).toEqual(Array(6).fill(['client', 'other']).flat());
  expect(new Set(requests.map(({ socket }) => socket)).size).toBe(2);
});
