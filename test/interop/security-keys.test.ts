// Key stores, issuers' names and wrapped keys, against OpenSSL and Java.
import { execFileSync } from 'node:child_process';
import { randomBytes, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { getService } from 'castile';
import { requireEncryption, x509Signature } from 'castile/security';
import { expect, it } from 'vitest';
import { issuerNameOf, portableIssuerNameOf } from '../../src/security/certificate-fields.js';
import { wrapKey } from '../../src/security/key-transport.js';
import { readKeyPair } from '../../src/security/keys.js';
import { writeFiles } from '../helpers/files.js';
import { ISSUERS, PORTABLE_ISSUERS } from '../security/issuers.js';
import { alice, aliceKeys, authority, bank, party } from '../security/parties.js';
import { HASH_PAIRS, oaep, PKCS1, unwrapped } from '../security/wrapped-keys.js';
import { echoServer } from '../transport/support.js';
import { describePeer, interopPath, outputOf } from './support/peers.js';

const middle = party('Middle', { issuer: authority, isAuthority: true });
const holders = { rsa: party('rsa', { issuer: middle, keys: aliceKeys }), ec: party('ec', { issuer: middle }) };
const file = writeFiles({
  rsa: holders.rsa.key + holders.rsa.certificate,
  ec: holders.ec.key + holders.ec.certificate,
  chain: authority.certificate + middle.certificate,
  bank: bank.key + bank.certificate,
});
const secret = randomBytes(32);
const recipient = new X509Certificate(bank.raw);
const SENT = [
  ['rsa-oaep', 'sha1', 'sha1'],
  ['rsa-oaep-sha256', 'sha256', 'sha256'],
  ['rsa-oaep-sha256-mgf1sha1', 'sha256', 'sha1'],
  ['rsa-1_5'],
];

const openssl = (args: string[], input?) => execFileSync('openssl', args, { input, stdio: 'pipe' });
const exported = (holder: string, flags: string, passphrase = 'sesame') =>
  openssl([
    'pkcs12',
    '-export',
    '-in',
    file(holder),
    '-certfile',
    file('chain'),
    '-passout',
    `pass:${passphrase}`,
    ...(flags.match(/\S+/g) ?? []),
  ]);

function expectWhole(options, holder) {
  const { key, certificate, authorities } = readKeyPair('it', options);
  expect(key.equals(holder.privateKey)).toBe(true);
  expect([certificate, ...authorities].map(({ raw }) => raw)).toEqual([holder.raw, middle.raw, authority.raw]);
}

describePeer('OpenSSL', 'openssl', [['openssl', 'list', '-providers', '-provider', 'legacy']], () => {
  it.each([
    '',
    '-legacy',
    '-legacy -descert',
    '-legacy -keypbe PBE-SHA1-RC2-40',
    '-legacy -keypbe PBE-SHA1-2DES -certpbe PBE-SHA1-RC2-128',
    '-keypbe aes-128-cbc -certpbe aes-192-cbc -macalg sha512',
    '-keypbe des-ede3-cbc -macalg sha384',
    '-keypbe NONE -certpbe NONE',
    '-legacy -nomac',
    '-noiter -nomaciter',
  ])('writes a key store that we read: pkcs12 -export %s', (flags) => {
    for (const [name, holder] of Object.entries(holders))
      expectWhole({ pfx: exported(name, flags), passphrase: 'sesame' }, holder);
  });

  it.each(['', '-legacy'])('takes any passphrase: pkcs12 -export %s', (flags) => {
    for (const passphrase of ['', 'žluťoučký 密码 🔑', ' a b ', 'long'.repeat(40), undefined]) {
      const pfx = exported('ec', flags, passphrase ?? '');
      expectWhole({ pfx, passphrase }, holders.ec);
      expect(() => x509Signature({ pfx, passphrase: 'other' })).toThrow('its passphrase is wrong');
    }
  });

  it('once took the bytes of a passphrase for characters', () => {
    expectWhole(
      { pfx: exported('ec', '-legacy', Buffer.from('größe').toString('latin1')), passphrase: 'größe' },
      holders.ec,
    );
  });

  it.each([
    ['-nokeys', 'holds no private key'],
    ['-legacy -certpbe PBE-SHA1-RC4-128', 'the algorithm 1.2.840.113549.1.12.1.1, which is not supported'],
  ])('writes a key store whose flaw we name: %s', (flags, message) => {
    expect(() => x509Signature({ pfx: exported('ec', flags), passphrase: 'sesame' })).toThrow(message);
  });

  it.each([
    ['rsa', ''],
    ['rsa', '-legacy'],
    ['ec', '-legacy'],
  ])('writes a key store for TLS, whose chain is sent and whose authority is trusted: %s %s', async (holder, flags) => {
    const { base, requests } = await echoServer(undefined, {
      tls: { ...bank.pem, ca: authority.certificate, requestCert: true, rejectUnauthorized: true },
    });
    const [url, pfx] = [`${base}/echo?wsdl`, exported(holder, flags)];
    await (await getService(url, { tls: { pfx, passphrase: 'sesame' } })).echo('a');
    expect(requests.at(-1).client).toBe(holder);
    await expect(getService(url, { tls: { pfx, passphrase: 'other' } })).rejects.toThrow('check tls.passphrase');
    // The file's authority is trusted for no one else.
    await expect(getService(url, { tls: holders.ec.pem })).rejects.toThrow('tls.ca');
  });

  const pkeyutl = (verb, input, digest?, mask?, ...more) => {
    const options = digest ? ['rsa_padding_mode:oaep', `rsa_oaep_md:${digest}`, `rsa_mgf1_md:${mask}`, ...more] : [];
    return openssl(['pkeyutl', verb, '-inkey', file('bank'), ...options.flatMap((each) => ['-pkeyopt', each])], input);
  };

  it.each(HASH_PAIRS)('wraps a key with %s, a mask of %s and a label', (digest, mask) => {
    const wrapped = pkeyutl('-encrypt', secret, digest, mask, 'rsa_oaep_label:6162');
    expect(unwrapped(oaep(digest, mask, 'ab'), wrapped)).toEqual(secret);
    expect(unwrapped(oaep(digest, mask), wrapped)).not.toEqual(secret);
  });

  it('wraps a key with rsa-1_5', () => {
    expect(unwrapped(PKCS1, pkeyutl('-encrypt', secret))).toEqual(secret);
  });

  it.each(SENT)('unwraps %s', (transport, digest = undefined, mask = undefined) => {
    expect(pkeyutl('-decrypt', wrapKey(secret, transport, recipient).wrapped, digest, mask)).toEqual(secret);
  });
});

describePeer(
  'Java',
  'default-jdk-headless openssl',
  [
    ['javac', '-version'],
    ['openssl', 'version'],
  ],
  () => {
    async function ask(questions) {
      const word = (value) => (typeof value === 'string' ? value : value.toString('base64'));
      const path = writeFiles({ questions: questions.map((words) => words.map(word).join(' ')).join('\n') })(
        'questions',
      );
      return (await outputOf('java', [interopPath('peers/java-keys/Keys.java'), path])).trim().split('\n');
    }
    const javaName = (hash: string) => hash.replace('sha', 'SHA-');

    it("reads each issuer's name, and finds it equal to that in the certificate", async () => {
      const answers = await ask([
        ...ISSUERS.map(([, issued]) => ['issuer', issued.raw, Buffer.from(issuerNameOf(issued))]),
        ['issuer', alice.raw, Buffer.from('CN=Another')],
      ]);
      expect([...ISSUERS.map(([name]) => name), 'CN=Another'].filter((_, at) => answers[at] !== 'true')).toEqual([
        'CN=Another',
      ]);
    });

    it('does so too with the names in a security header', async () => {
      const all = [...ISSUERS, ...PORTABLE_ISSUERS].map(([, issued]) => [issued.raw, portableIssuerNameOf(issued)]);
      const answers = await ask(all.map(([raw, name]) => ['issuer', raw, Buffer.from(name)]));
      expect(all.map(([, name]) => name).filter((_, at) => answers[at] !== 'true')).toEqual([]);
    });

    it('wraps keys that we unwrap, and unwraps ours', async () => {
      const key = bank.privateKey.export({ type: 'pkcs8', format: 'der' });
      const methods = [...HASH_PAIRS.map(([digest, mask]) => oaep(digest, mask)), PKCS1];
      const answers = await ask([
        ...[...HASH_PAIRS, []].map((hashes) => ['wrap', bank.raw, secret, ...hashes.map(javaName)]),
        ...SENT.map(([transport, ...hashes]) => [
          'unwrap',
          key,
          wrapKey(secret, transport, recipient).wrapped,
          ...hashes.map(javaName),
        ]),
      ]);
      const keys = answers
        .map((answer) => Buffer.from(answer, 'base64'))
        .map((bytes, at) => (methods[at] ? unwrapped(methods[at], bytes) : bytes));
      expect(keys).toEqual(Array(methods.length + SENT.length).fill(secret));
    });

    /** A store into which keytool has copied these holders' entries. */
    async function stored(names: string[], ...flags: string[]) {
      const path = writeFiles(Object.fromEntries(names.map((name) => [name, exported(name, `-name ${name}`)])));
      const passwords = ['-srcstorepass', 'sesame', '-deststorepass', 'sesame'];
      for (const name of names)
        await outputOf('keytool', [
          '-importkeystore',
          '-srckeystore',
          path(name),
          '-destkeystore',
          path('store'),
          ...passwords,
          ...flags,
        ]);
      return { pfx: readFileSync(path('store')), passphrase: 'sesame' };
    }

    it('writes key stores that we read, with its present ciphers and its former ones', async () => {
      expectWhole(await stored(['ec']), holders.ec);
      expectWhole(await stored(['rsa'], '-J-Dkeystore.pkcs12.legacy'), holders.rsa);
    });

    it('writes a store of two keys, of which a certificate chooses one', async () => {
      const store = await stored(['rsa', 'ec']);
      expect(() => x509Signature(store)).toThrow('holds 2 keys (CN=rsa; CN=ec); choose one');
      expect(() => requireEncryption(store)).toThrow('holds 2 keys');
      expectWhole({ ...store, certificate: holders.ec.certificate }, holders.ec);
    });

    it('writes a JKS file, which we tell how to convert', async () => {
      const store = await stored(['ec'], '-deststoretype', 'jks');
      expect(() => x509Signature(store)).toThrow('keytool -importkeystore');
    });
  },
);
