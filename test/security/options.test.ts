import { inspect } from 'node:util';
import { getService } from 'castile';
import {
  memoryNonceStore,
  redisNonceStore,
  requireBasicAuth,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  timestamp,
  usernameToken,
  x509Encryption,
  x509Signature,
} from 'castile/security';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../helpers/soap.js';
import { openBank, WSDL } from './bank.js';
import { alice, authority, bank } from './parties.js';

const SECRET = '73519046';
const users = { alice: SECRET };
const login = { username: 'alice', password: SECRET };
const trust = authority.certificate;
const locked = (type: string) =>
  alice.privateKey.export({ type, format: 'pem', cipher: 'aes-256-cbc', passphrase: SECRET });
const calling = async (...security) => (await getService(WSDL, { security })).pay('bob');

function expectNoSecret(value: unknown) {
  const text = inspect(value, { depth: null, showHidden: true });
  for (const secret of [SECRET, alice.key.slice(28, 50), alice.key.slice(200, 220)]) expect(text).not.toContain(secret);
}

describe('a mistake is named, and no secret with it', () => {
  it.each([
    [() => usernameToken(), 'usernameToken needs the option "username"'],
    [() => usernameToken(`alice:${SECRET}`), 'usernameToken takes an object of options'],
    [() => usernameToken({ username: 'alice', password: undefined }), 'needs the option "password"'],
    [() => usernameToken({ username: 'alice', pasword: SECRET }), 'there is no option "pasword"'],
    [() => usernameToken({ ...login, password: Number(SECRET) }), '"password" must be text'],
    [() => usernameToken({ ...login, password: `${SECRET}\0` }), '"password" must be text'],
    [() => usernameToken({ ...login, password: Buffer.from(SECRET) }), '"password" must be text'],
    [() => usernameToken({ ...login, digest: true, nonce: false }), 'a password digest needs a nonce'],
    [() => requireBasicAuth(), 'needs one of the options "users" and "verify"'],
    [() => requireBasicAuth(null), 'needs one of the options "users" and "verify"'],
    [() => requireBasicAuth({ users, verify: () => true }), 'needs one of the options'],
    [() => requireBasicAuth({ users: `alice:${SECRET}` }), '"users" must be an object'],
    [() => requireBasicAuth({ users: new Map([['alice', SECRET]]) }), '"users" must be an object'],
    [() => requireBasicAuth({ users: { alice: Number(SECRET) } }), 'no password for the user "alice"'],
    [() => requireBasicAuth({ users: { alice: undefined } }), 'no password for the user "alice"'],
    [() => requireBasicAuth({ users: { alice: '' } }), 'no password for the user "alice"'],
    [() => requireBasicAuth({ verify: SECRET }), '"verify" must be a function'],
    [() => requireUsernameToken({ verify: () => true, digest: true }), 'only be checked with the option "users"'],
    [() => requireUsernameToken({ users, nonces: `redis://:${SECRET}@127.0.0.1` }), '"nonces" must be a nonce store'],
    [() => requireUsernameToken({ users, nonces: new Set() }), '"nonces" must be a nonce store'],
    [() => requireUsernameToken({ users, maxAge: Number.NaN }), '"maxAge" must be milliseconds'],
    [() => redisNonceStore(`redis://:${SECRET}@127.0.0.1`), 'needs a client'],
    [() => memoryNonceStore({ capacity: 0 }), '"capacity" must be a number above zero'],
    [() => requireSignature({ trust: [] }), '"trust" must be certificates'],
    [() => requireSignature({ trust: 'ca.pem' }), 'and not its path'],
    [() => requireSignature({ trust: alice.key }), 'must hold a CERTIFICATE in PEM, but has a PRIVATE KEY'],
    [() => requireSignature({ trust: trust.replace(/\n.{8}/, '\n') }), 'a certificate that cannot be read'],
    [() => requireSignature({ trust, allow: ['md5'] }), "some of 'rsa-sha1', 'sha1' and 'rsa-1024'"],
    [() => requireEncryption(alice.key), 'requireEncryption takes an object of options'],
    [() => requireEncryption({ key: authority.key }), 'needs an RSA key'],
    [() => requireEncryption({ key: alice.certificate }), 'must hold a PRIVATE KEY in PEM, but has a CERTIFICATE'],
    [() => requireEncryption({ key: alice.key.replace('\n', '\n!') }), 'a key that cannot be read'],
    [() => requireEncryption({ key: alice.privateKey.export({ type: 'pkcs8', format: 'der' }) }), 'convert a DER'],
    [() => requireEncryption({ key: locked('pkcs8') }), '"passphrase" is missing or wrong'],
    [() => requireEncryption({ key: locked('pkcs1'), passphrase: `${SECRET}!` }), '"passphrase" is missing or wrong'],
    [() => requireEncryption({ key: locked('pkcs8'), passphrase: Number(SECRET) }), '"passphrase" must be a string'],
    [() => x509Signature({ key: alice.key, certificate: bank.certificate }), 'does not belong to its certificate'],
    [() => x509Signature({ ...alice.own, algorithm: 'ecdsa-sha256' }), 'cannot sign with a key of the type rsa'],
    [() => x509Signature({ ...alice.own, keyReference: 'subjectKeyIdentifier' }), 'needs a certificate that has one'],
    [() => x509Encryption({ certificate: trust }), 'needs a certificate with an RSA key'],
    [() => calling(timestamp(), timestamp()), 'has timestamp twice'],
    [() => calling(login), '"security" must be an array of what'],
    [() => calling(requireBasicAuth({ users })), 'are for a service'],
    [() => calling(x509Encryption()), "needs the service's certificate"],
    [() => openBank(usernameToken(login)), 'usernameToken is for a proxy'],
    [() => openBank(x509Signature(alice.own)), 'must require something'],
    [() => openBank(requireBasicAuth({ users }), x509Encryption()), 'needs a certificate, or requireSignature'],
  ])('%#: $1', async (mistake, message) => {
    const error = await failureOf(mistake);
    expect(error).toMatchObject({ code: 'USAGE', message: expect.stringContaining(message) });
    expectNoSecret(error);
  });
});

it('an inspected measure shows no secret', () => {
  const measures = [
    usernameToken(login),
    requireBasicAuth({ users }),
    x509Signature({ ...alice.own, passphrase: SECRET }),
  ];
  expectNoSecret([measures, JSON.stringify(measures)]);
});

describe('PEM', async () => {
  const service = await openBank(requireSignature({ trust: alice.certificate }));
  const signsWith = async (options) => (await service.proxy({ security: [x509Signature(options)] })).pay('bob');
  const wide = (pem: string) => Buffer.from(`\uFEFF${pem}`, 'utf16le');

  it.each([
    ['a byte-order mark', (pem) => Buffer.from(`\uFEFF${pem}`)],
    ['CRLF', (pem) => pem.replaceAll('\n', '\r\n')],
    ['UTF-16', wide],
    ['big-endian UTF-16', (pem) => wide(pem).swap16()],
    ['UTF-16 that was read as UTF-8', (pem) => wide(pem).toString()],
    ['\\n for line breaks', (pem) => pem.replaceAll('\n', '\\n')],
    ['\\r\\n for line breaks', (pem) => pem.replaceAll('\n', '\\r\\n')],
    ['indentation', (pem) => pem.replace(/^/gm, '    ')],
    ['a remark in Latin-1', (pem) => Buffer.from(`friendlyName: Zoë\n${pem}`, 'latin1')],
    ['a plain Uint8Array', (pem) => new TextEncoder().encode(pem)],
  ])('is read with %s, also where the key is encrypted', async (_form, saved) => {
    for (const key of [alice.key, locked('pkcs8'), locked('pkcs1')])
      expect(await signsWith({ key: saved(key), passphrase: SECRET, certificate: saved(alice.certificate) })).toBe(
        'paid bob',
      );
  });

  const all = authority.certificate + alice.key + alice.certificate;
  it.each([
    ['spaces for line breaks', alice.key.replaceAll('\n', ' '), alice.certificate.replaceAll('\n', ' ')],
    ['no line breaks', alice.key.replaceAll('\n', ''), alice.certificate.replaceAll('\n', '')],
    ['the chain and the key in one file', all, all],
    ['a certificate in DER', alice.key, alice.raw],
  ])('is read with %s', async (_form, key, certificate) => {
    expect(await signsWith({ key, certificate })).toBe('paid bob');
  });
});
