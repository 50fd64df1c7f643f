import { createHash, createHmac, randomBytes } from 'node:crypto';
import { getService } from 'castile';
import { describe, expect, it } from 'vitest';
import { md4 } from '../../src/transport/http/ntlm/md4.js';
import { authenticateMessage, readChallenge } from '../../src/transport/http/ntlm/messages.js';
import { failureOf } from '../helpers/soap.js';
import { authority, ca, certificate } from './certificates.js';
import { echoAt, echoServer, proxyServer, redirect, reply } from './support.js';

const hex = (text: string) => Buffer.from(text, 'hex');
const hmac = (key, ...parts) => createHmac('md5', key).update(Buffer.concat(parts)).digest();

/** The field whose length and offset stand at `at`. */
function field(message: Buffer, at: number) {
  const start = message.readUInt32LE(at + 4);
  return message.subarray(start, start + message.readUInt16LE(at));
}

const NAMES = '02000c0044006f006d00610069006e0001000c00530065007200760065007200';
const TIME = '0011223344556677';

function challengeMessage(nonce: Buffer, pairs: string) {
  const info = hex(`${pairs}00000000`);
  const infoField = Buffer.from([info.length, 0, info.length, 0, 48, 0, 0, 0]);
  return Buffer.concat([
    hex('4e544c4d5353500002000000000000003000000033828ae2'),
    nonce,
    Buffer.alloc(8),
    infoField,
    info,
  ]);
}

describe('the published vectors', () => {
  it.each([
    ['', '31d6cfe0d16ae931b73c59d7e0c089c0'],
    ['abc', 'a448017aaf21d8525fc10ae87aa6729d'],
    ['ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789', '043f8582f241db351ce627e153e7f0e4'],
    ['1234567890'.repeat(8), 'e33b4ddc9c38f2199c3e7b164fcc0536'],
  ])('of RFC 1320: MD4 of "%s"', (text, digest) => {
    expect(md4(Buffer.from(text)).toString('hex')).toBe(digest);
  });

  it.each([{ username: 'User', domain: 'Domain' }, { username: 'Domain\\User' }])(
    'of MS-NLMP 4.2.4, for %j',
    (user) => {
      const challenge = readChallenge(challengeMessage(hex('0123456789abcdef'), NAMES));
      const circumstances = { clientNonce: Buffer.alloc(8, 0xaa), now: Date.UTC(1601, 0) };
      const message = authenticateMessage({ ...user, password: 'Password' }, challenge, circumstances);
      expect(field(message, 12).toString('hex')).toBe('86c35097ac9cec102554764a57cccc19aaaaaaaaaaaaaaaa');
      expect(field(message, 20).toString('hex')).toBe(
        `68cd0ab851e51c96aabc927bebef6a1c01010000000000000000000000000000aaaaaaaaaaaaaaaa00000000${NAMES}0000000000000000`,
      );
      expect([28, 36].map((at) => field(message, at).toString('utf16le'))).toEqual(['Domain', 'User']);
    },
  );
});

/** Like a domain controller, the server knows hashes only: those of "Password" and "password". */
const NT_HASHES = { ANN: hex('a4f49c406510bdcab6824ee7c30fd852'), BOB: hex('8846f7eaee8fb117ad06bdd830b7586c') };
const ann = { scheme: 'ntlm', username: 'Domain\\ann', password: 'Password' };
const bob = { scheme: 'ntlm', username: 'bob', domain: 'Domain', password: 'password' };

/** The user that a message proves for this nonce, if any. */
function verify(message: Buffer, nonce: Buffer, binding: string) {
  const [domain, user] = [28, 36].map((at) => field(message, at).toString('utf16le'));
  const [proof, blob] = [field(message, 20).subarray(0, 16), field(message, 20).subarray(16)];
  const key = hmac(NT_HASHES[user.toUpperCase()], Buffer.from(user.toUpperCase() + domain, 'utf16le'));
  const expected = new RegExp(`^0101000000000000${TIME}.{16}00000000${NAMES}07000800${TIME}${binding}0{16}$`);
  return domain === 'Domain' && expected.test(blob.toString('hex')) && hmac(key, nonce, blob).equals(proof) && user;
}

/** Logs in connections, and answers each call with the name of its connection's user. */
async function ntlmServer({ tls, binding = '', forgets = false, closes = false } = {}) {
  const served = [];
  const server = await echoServer(
    ({ method, headers, socket, body }, response) => {
      const refuse = (offer = ['Negotiate', 'NTLM']) =>
        response.writeHead(401, { 'www-authenticate': offer }).end('no');
      const message = Buffer.from(/^NTLM (.+)/.exec(headers.authorization)?.[1] ?? '', 'base64');
      const { nonce } = socket;
      socket.nonce = undefined;
      if (message[8] === 1) {
        Object.assign(socket, { nonce: randomBytes(8), user: undefined });
        if (closes) response.setHeader('connection', 'close');
        return refuse([`NTLM ${challengeMessage(socket.nonce, `${NAMES}07000800${TIME}`).toString('base64')}`]);
      }
      if (message[8] === 3) socket.user = nonce && verify(message, nonce, binding);
      const { user } = socket;
      if (!user) return refuse();
      if (forgets) socket.user = undefined;
      if (method === 'GET') return undefined;
      served.push(body);
      return reply(user);
    },
    { tls },
  );
  return { ...server, served };
}

describe('against a server that checks the response', () => {
  it('logs in once for the WSDL, its imports and the calls', async () => {
    const { wsdl, sockets, requests } = await ntlmServer();
    const echo = await getService(wsdl, { auth: ann });
    expect([await echo.echo('a'), await echo.echo('b')]).toEqual(['ann', 'ann']);
    expect([sockets.length, requests.length]).toEqual([1, 5]);
  });

  it.each([false, true])('keeps concurrent calls and users apart (a login for each request: %s)', async (forgets) => {
    const { base, served } = await ntlmServer({ forgets });
    const echo = await echoAt(base);
    const users = Array.from({ length: 20 }, (_, index) => (index % 3 ? 'ann' : 'bob'));
    for (const round of [users, users.toReversed()]) {
      const calls = round.map((user) => echo.$with({ auth: { ...{ ann, bob }[user] } }).echo('a'));
      expect(await Promise.all(calls)).toEqual(round);
    }
    expect(served).toHaveLength(40);
    expect((await failureOf(echo.echo('a'))).status).toBe(401);
  });

  it("refuses a wrong password after one try, although its user's connection is open", async () => {
    const { base, requests } = await ntlmServer();
    const echo = await echoAt(base, { auth: ann });
    await echo.echo('a');
    const error = await failureOf(echo.$with({ auth: { ...ann, password: 'wrong' } }).echo('a'));
    expect(error.message).toContain('it offers Negotiate and NTLM; check the credentials');
    expect(requests).toHaveLength(4);
  });

  it.each(['sha256', 'sha384'])('binds the login to a certificate that is signed over %s', async (hash) => {
    const { raw, pem } = certificate('server', { issuer: authority, hash });
    const data = Buffer.concat([Buffer.from('tls-server-end-point:'), createHash(hash).update(raw).digest()]);
    const structure = Buffer.concat([Buffer.alloc(16), Buffer.from([data.length, 0, 0, 0]), data]);
    const binding = `0a001000${createHash('md5').update(structure).digest('hex')}`;
    const echo = await echoAt((await ntlmServer({ tls: pem, binding })).base, { auth: ann, tls: { ca } });
    expect(await echo.echo('a')).toBe('ann');
    // These need further connections, which could resume the first one's TLS session.
    expect(await Promise.all([echo.echo('a'), echo.echo('b'), echo.echo('c')])).toEqual(['ann', 'ann', 'ann']);
  });

  it('goes through a proxy by a tunnel', async () => {
    const [{ base }, proxy] = [await ntlmServer(), await proxyServer()];
    expect(await (await echoAt(base, { auth: ann, proxy: proxy.base })).echo('a')).toBe('ann');
    expect(proxy.seen).toEqual([`CONNECT ${new URL(base).host}`]);
  });

  it('explains a server without keep-alive', async () => {
    const echo = await echoAt((await ntlmServer({ closes: true })).base, { auth: ann });
    expect((await failureOf(echo.echo('a'))).message).toContain('must allow keep-alive');
  });

  it('does not log in after a redirect to another origin', async () => {
    const other = await ntlmServer();
    const { wsdl } = await echoServer((_request, response) => redirect(response, 302, other.wsdl));
    expect((await failureOf(getService(wsdl, { auth: ann }))).status).toBe(401);
    expect(other.sent('authorization')).toEqual([undefined]);
  });
});

it('calls once where the server asks for no login', async () => {
  const { base, requests } = await echoServer();
  expect(await (await echoAt(base, { auth: ann })).echo('a')).toBe('a');
  expect(requests).toHaveLength(1);
});

it.each([5, 31, 60])('refuses a challenge that is cut off after %i bytes', async (length) => {
  const offer = `NTLM ${challengeMessage(randomBytes(8), NAMES).toString('base64', 0, length)}`;
  const { base } = await echoServer((_request, response) =>
    response.writeHead(401, { 'www-authenticate': offer }).end(),
  );
  const error = await failureOf((await echoAt(base, { auth: ann })).echo('a'));
  expect(error).toMatchObject({ code: 'BAD_RESPONSE', message: expect.stringContaining('challenge is malformed') });
});
