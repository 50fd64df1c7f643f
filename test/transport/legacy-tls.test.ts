import { generateKeyPairSync, getDiffieHellman } from 'node:crypto';
import { createServer } from 'node:net';
import { getService } from 'castile';
import { expect, it } from 'vitest';
import { failureOf } from '../helpers/soap.js';
import { authority, ca, certificate, server } from './certificates.js';
import { echoAt, echoServer, listen, proxyServer, wsdl } from './support.js';

const call = async (base: string, tls = {}, others = {}) =>
  (await echoAt(base, { tls: { ca, ...tls }, ...others })).echo('a');
const WEAK = 'DEFAULT:@SECLEVEL=0';
const TLS_1_0 = { ...server.pem, minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: WEAK };
const rsa = certificate('rsa', { issuer: authority, keys: generateKeyPairSync('rsa', { modulusLength: 2048 }) }).pem;

/** The 1024-bit Oakley group, as DER in PEM. */
function smallGroup() {
  const der = Buffer.from(`30818702818100${getDiffieHellman('modp2').getPrime('hex')}020102`, 'hex');
  return `-----BEGIN DH PARAMETERS-----\n${der.toString('base64')}\n-----END DH PARAMETERS-----\n`;
}

it.each([
  ['speaks only TLS 1.0', TLS_1_0, { minVersion: 'TLSv1', ciphers: WEAK }, 'tls.minVersion'],
  [
    'has only a cipher that Node leaves out',
    { ...rsa, maxVersion: 'TLSv1.2', ciphers: 'CAMELLIA128-SHA:NULL-SHA256:@SECLEVEL=0' },
    { ciphers: 'ALL:eNULL:@SECLEVEL=0' },
    'tls.ciphers',
  ],
])('reaches a server that %s, and names the option', async (_kind, serverTls, tls, option) => {
  const { base } = await echoServer(undefined, { tls: serverTls });
  expect(await call(base, tls)).toBe('a');
  expect(await call(base, tls, { proxy: (await proxyServer()).base })).toBe('a');
  const error = await failureOf(call(base));
  expect(error).toMatchObject({ retrySafe: true, message: expect.stringContaining(option) });
  expect(error.message).not.toContain('client certificate');
});

it('reaches a server whose only group is small', async () => {
  const ciphers = 'DHE-RSA-AES128-GCM-SHA256:@SECLEVEL=0';
  const { base } = await echoServer(undefined, {
    tls: { ...rsa, maxVersion: 'TLSv1.2', ciphers, dhparam: smallGroup() },
  });
  expect(await call(base, { ciphers: WEAK })).toBe('a');
  // Level 2 is the default from Node 24 on.
  expect((await failureOf(call(base, { ciphers: 'DEFAULT:@SECLEVEL=2' }))).message).toContain(
    'weaker than tls.ciphers',
  );
});

it('names secureOptions where the server lacks secure renegotiation', async () => {
  // A ServerHello of TLS 1.2 with no extensions.
  const hello = Buffer.from(`160303002a020000260303${'07'.repeat(32)}00c02f00`, 'hex');
  const { base } = await listen(
    createServer((socket) => socket.once('data', () => socket.end(hello))),
    'https',
  );
  expect((await failureOf(call(base))).message).toContain('tls.secureOptions to SSL_OP_LEGACY_SERVER_CONNECT');
  expect((await failureOf(call(base, { secureOptions: 4 }))).message).not.toContain('renegotiation');
});

it('does not blame the ciphers where a client certificate is missing', async () => {
  const { base } = await echoServer(undefined, {
    tls: { ...server.pem, ca, requestCert: true, maxVersion: 'TLSv1.2' },
  });
  expect((await failureOf(call(base))).message).toMatch(/^(?!.*cipher).*client certificate/);
});

it('keeps to maxVersion', async () => {
  const { base, requests } = await echoServer(undefined, { tls: server.pem });
  await call(base, { maxVersion: 'TLSv1.2' });
  await call(base);
  expect(requests.map(({ socket }) => socket.getProtocol())).toEqual(['TLSv1.2', 'TLSv1.3']);
});

it('asks for servername and checks it, but not at an import from another origin', async () => {
  const other = await echoServer(undefined, { tls: TLS_1_0 });
  const named = certificate('a', { issuer: authority, isForLoopback: false }).pem;
  const home = await echoServer(() => wsdl('urn:a', `${other.base}/types.xsd`), { tls: named });
  const tls = { ca, minVersion: 'TLSv1', ciphers: WEAK };
  expect((await failureOf(getService(home.wsdl, { tls }))).message).toContain('tls.servername');
  await getService(home.wsdl, { tls: { ...tls, servername: 'other.invalid' } });
  expect([home, other].map(({ requests }) => requests[0].socket.servername)).toEqual(['other.invalid', false]);
});

it.each([
  [{ ciphers: 'NO-SUCH' }, 'tls.ciphers must be'],
  [{ minVersion: '1.0' }, 'TLSv1.1'],
  [{ minVersion: 'TLSv1.3', maxVersion: 'TLSv1' }, 'is above'],
  [{ servername: '127.0.0.1' }, 'no IP address'],
  [{ secureOptions: 'legacy' }, 'crypto.constants'],
])('refuses %j', async (tls, message) => {
  const { base } = await echoServer(undefined, { tls: server.pem });
  expect(await failureOf(call(base, tls))).toMatchObject({ code: 'USAGE', message: expect.stringContaining(message) });
});
