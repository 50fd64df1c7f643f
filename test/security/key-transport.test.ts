import { constants, createHash, privateDecrypt, publicEncrypt, X509Certificate } from 'node:crypto';
import { requireEncryption } from 'castile/security';
import { describe, expect, it } from 'vitest';
import { KEY_TRANSPORTS } from '../../src/security/algorithms.js';
import { wrapKey } from '../../src/security/key-transport.js';
import { padOaep, unpadOaep } from '../../src/security/rsa-padding.js';
import { bank } from './parties.js';
import { oaep, PKCS1, unwrapped } from './wrapped-keys.js';

const certificate = new X509Certificate(bank.raw);
const secret = Buffer.from('000100020000ff000001010203040500', 'hex');
const raw = (block) => publicEncrypt({ key: certificate.publicKey, padding: constants.RSA_NO_PADDING }, block);

describe.each(Object.keys(KEY_TRANSPORTS))('%s', (transport) => {
  const { method, wrapped } = wrapKey(secret, transport, certificate);

  it('carries a key', () => {
    expect([unwrapped(method, wrapped), unwrapped(method, wrapped, { keyBytes: 16 })]).toEqual([secret, secret]);
  });

  it('gives another key of the expected length for one of the wrong length', () => {
    const standIn = unwrapped(method, wrapped, { keyBytes: 24 });
    expect([standIn.length, standIn.includes(secret)]).toEqual([24, false]);
  });

  it('gives a different key for each ciphertext that is none', () => {
    const broken = [
      wrapped.toReversed(),
      wrapped.subarray(9),
      Buffer.alloc(0),
      Buffer.alloc(256, 255),
      Buffer.alloc(300, 1),
    ];
    const keys = broken.map((bytes) => unwrapped(method, Buffer.from(bytes), { keyBytes: 16 }));
    expect(keys.map(({ length }) => length)).toEqual([16, 16, 16, 16, 16]);
    expect(new Set([secret, ...keys].map((key) => key.toString('hex'))).size).toBe(6);
  });
});

describe('OAEP', () => {
  it.each(['sha1', 'sha256', 'sha512'])("pads and unpads as Node's does with %s", (hash) => {
    const [label, key] = [Buffer.from('label'), bank.privateKey];
    const [ours, nodes] = [
      { digest: hash, mask: hash, label },
      { key, oaepHash: hash, oaepLabel: label },
    ];
    expect(privateDecrypt(nodes, raw(padOaep(secret, 256, ours)))).toEqual(secret);
    const padded = privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, publicEncrypt(nodes, secret));
    const { block, length, valid } = unpadOaep(padded, ours);
    expect([valid, block.subarray(-length)]).toEqual([1, secret]);
  });

  /** A block for SHA-256 and a SHA-1 mask, whose byte at `at` was set before masking. */
  function blockWith(at: number, byte: number, key = secret) {
    const hash = (name, ...parts) => createHash(name).update(Buffer.concat(parts)).digest();
    const masked = (bytes, seed) =>
      bytes.map((each, index) => each ^ hash('sha1', seed, Buffer.from([0, 0, 0, index / 20]))[index % 20]);
    const block = Buffer.concat([Buffer.alloc(33), hash('sha256'), Buffer.alloc(174), Buffer.from([1]), key]);
    block[at] = byte;
    const data = masked(block.subarray(33), block.subarray(1, 33));
    return Buffer.concat([block.subarray(0, 1), masked(block.subarray(1, 33), data), data]);
  }

  it.each([
    ['nothing wrong', blockWith(0, 0), 1],
    ['a first byte that is not zero', blockWith(0, 1), 0],
    ["another label's hash", blockWith(64, 0), 0],
    ['a stray byte among the zeros', blockWith(100, 2), 0],
    ['no separator', blockWith(239, 0, Buffer.alloc(16)), 0],
  ])('judges a block with %s', (_flaw, block, valid) => {
    expect(unwrapped(oaep('sha256', 'sha1'), raw(block)).equals(secret)).toBe(valid === 1);
    expect(unpadOaep(block, { digest: 'sha256', mask: 'sha1' }).valid).toBe(valid);
  });

  it('names a mask that it does not know', () => {
    expect(() => unwrapped(oaep('sha256', 'md5'), secret)).toThrow(/mgf1md5.*not supported/);
  });
});

describe('rsa-1_5', () => {
  const block = (start, separator = 0) =>
    Buffer.concat([Buffer.from(start), Buffer.alloc(239 - start.length, 7), Buffer.from([separator]), secret]);

  it('is decrypted only where it is allowed, which requireEncryption does not offer', () => {
    expect(unwrapped(PKCS1, raw(block([0, 2])))).toEqual(secret);
    expect(() => unwrapped(PKCS1, raw(block([0, 2])), { allow: [] })).toThrow('rsa-1_5');
    expect(() => requireEncryption({ key: bank.key, allow: ['rsa-1_5'] })).toThrow('"allow" must be');
  });

  it.each([
    ['a first byte that is not zero', block([1, 2])],
    ["a signature's type", block([0, 1])],
    ['a zero in the padding', block([0, 2, 7, 0])],
    ['no separator', block([0, 2], 7)],
  ])('gives one and the same wrong key for %s', (_flaw, flawed) => {
    const standIn = unwrapped(PKCS1, raw(flawed), { keyBytes: 16 });
    expect([standIn.length, standIn.equals(secret)]).toEqual([16, false]);
    expect(unwrapped(PKCS1, raw(flawed), { keyBytes: 16 })).toEqual(standIn);
  });
});
