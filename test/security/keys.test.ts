import { createPrivateKey } from 'node:crypto';
import { getService } from 'castile';
import { requireEncryption, requireSignature, x509Encryption, x509Signature } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { readKeyPair } from '../../src/security/keys.js';
import { merge } from '../../src/security/measure.js';
import { statedProtection } from '../../src/security/stated-protection.js';
import { Asn1 } from '../../src/support/asn1.js';
import { der, pfxOf, sequence } from '../transport/certificates.js';
import { openBank } from './bank.js';
import { alice, authority, bank, party } from './parties.js';

const passphrase = 'sesame';
const pfx = pfxOf(alice, passphrase);
const base64 = pfx.toString('base64');
const lines = base64.replace(/.{64}/g, '$&\r\n');
const withoutMac = sequence(...new Asn1(pfx).children.slice(0, 2).map(({ raw }) => raw));

/** The same in BER, as NSS and Bouncy Castle write it: with open lengths, and octet strings in pieces. */
function inBer({ tag, content, raw }) {
  const open = (outer, parts) => Buffer.concat([Buffer.from([outer, 0x80]), ...parts, Buffer.alloc(2)]);
  if (tag === 0x04) return open(0x24, [der(0x04, content.subarray(0, 5)), der(0x04, content.subarray(5))]);
  return tag & 0x20 ? open(tag, new Asn1(raw).children.map(inBer)) : raw;
}

it('reads an encrypted key with headers, and CR for line breaks', () => {
  const key = alice.privateKey.export({ type: 'pkcs1', format: 'pem', cipher: 'aes-128-cbc', passphrase });
  const options = { ...alice.own, key: key.replaceAll('\n', '\r'), passphrase };
  expect(readKeyPair('it', options).key.equals(alice.privateKey)).toBe(true);
});

describe('the option pfx', () => {
  it('signs and decrypts, on a proxy and on a service', async () => {
    const secured = (own, other) => {
      const identity = { pfx: pfxOf(own, passphrase, [authority]), passphrase };
      return [
        x509Signature(identity),
        requireEncryption(identity),
        x509Encryption({ certificate: other.certificate, keyTransport: 'rsa-oaep-sha256-mgf1sha1' }),
        requireSignature({ trust: other.certificate }),
      ];
    };
    const { url } = await openBank(...secured(bank, alice));
    const proxy = await getService(`${url}?wsdl`, { security: secured(alice, bank) });
    expect(await proxy.pay('bob')).toBe('paid bob');
  });

  it.each([
    ['a view of other bytes', new Uint8Array([9, ...pfx, 9]).subarray(1, -1)],
    ['base64', base64],
    ['base64 in lines', `${lines}\n`],
    ['base64 in quotes, with escaped line breaks', JSON.stringify(lines)],
    ['base64 for URLs', pfx.toString('base64url')],
    ['base64 between markers', `-----BEGIN PKCS12-----\n${lines}\n-----END PKCS12-----\n`],
    ['a file of base64 with a byte-order mark', Buffer.from(`\ufeff${lines}`)],
    ['a file of base64 in UTF-16', Buffer.from(`\ufeff${lines}`, 'utf16le')],
    ['BER', inBer(new Asn1(pfx))],
    ['a file without a MAC', withoutMac],
  ])('takes %s', (_form, given) => {
    const { key, certificate } = readKeyPair('it', { pfx: given, passphrase });
    expect([key.equals(alice.privateKey), certificate.raw]).toEqual([true, alice.raw]);
  });

  it('puts a chain in order, and leaves out what is not of it', () => {
    const middle = party('Middle', { issuer: authority, isAuthority: true });
    const leaf = party('leaf', { issuer: middle });
    const mixed = [authority, bank, party('Middle'), middle, authority];
    for (const options of [
      { pfx: pfxOf(leaf, '', mixed) },
      { key: leaf.key, certificate: [...mixed, leaf].map(({ certificate }) => certificate).join('') },
    ]) {
      const { certificate, authorities } = readKeyPair('it', options);
      expect([certificate, ...authorities].map(({ raw }) => raw)).toEqual([leaf.raw, middle.raw, authority.raw]);
    }
  });

  it('gives way to a renewed certificate', () => {
    const renewed = party('alice', {
      issuer: authority,
      keys: { privateKey: alice.privateKey, publicKey: readKeyPair('it', alice.own).certificate.publicKey },
    });
    expect(readKeyPair('it', { pfx, passphrase, certificate: renewed.certificate }).certificate.raw).toEqual(
      renewed.raw,
    );
  });

  it.each([
    [{ pfx }, 'its passphrase is missing'],
    [{ pfx, passphrase: `${passphrase}!` }, 'its passphrase is wrong'],
    [{ pfx: withoutMac, passphrase: `${passphrase}!` }, 'its passphrase is wrong'],
    [{ pfx: 'keys/alice.pfx' }, 'not its path'],
    [{ pfx: pfx.toString(), passphrase }, "a file's content"],
    [{ pfx: Buffer.from(pfx.toString()), passphrase }, 'was not read as text'],
    [{ pfx: base64.slice(0, 400), passphrase }, 'check that it is whole'],
    [{ pfx: Buffer.alloc(0) }, 'no PKCS #12 file'],
    [{ pfx: alice.raw }, 'no PKCS #12 file'],
    [{ pfx: Buffer.from(alice.key) }, 'it is PEM'],
    [{ pfx, passphrase, key: alice.key }, '"key" or "pfx", not both'],
    [{ pfx, passphrase, certificate: bank.certificate }, 'does not belong to its certificate'],
    [{ key: pfx, passphrase }, 'give that as the option "pfx"'],
    [{ key: base64, passphrase }, 'give that as the option "pfx"'],
    [{ key: alice.key, certificate: pfx }, 'but has a PKCS #12 file'],
    [{ key: authority.privateKey.export({ type: 'sec1', format: 'der' }) }, 'openssl pkey -inform DER'],
    [{ key: alice.key }, 'needs the option "certificate"'],
    [{}, 'needs the option "key", or "pfx"'],
  ])('explains what it cannot use, and shows no secret (%#)', (options, message) => {
    expect(() => x509Signature(options)).toThrow(message);
    expect(() => x509Signature(options)).not.toThrow(/sesame|MII/);
  });

  it('gives the right key or a usage error, whichever byte is damaged', () => {
    for (let at = 0; at < pfx.length; at += at < 40 || at > pfx.length - 70 ? 1 : 97) {
      const damaged = Buffer.from(pfx);
      damaged[at] ^= 0x81;
      let outcome: unknown;
      try {
        outcome = readKeyPair('it', { pfx: damaged, passphrase }).key.equals(alice.privateKey);
      } catch (error) {
        outcome = error.code;
      }
      expect([true, 'USAGE'], `byte ${at}`).toContain(outcome);
    }
  });
});

it("a service with two kinds of key leaves no error in OpenSSL's queue", () => {
  statedProtection(merge([x509Signature(authority.own), requireEncryption({ key: bank.key })]));
  expect(createPrivateKey(alice.key).type).toBe('private');
});
