// What a passphrase does in PKCS #12 (RFC 7292, RFC 8018). Node lacks that standard's key derivation and RC2,
// which come from node-forge.
import { Asn1, TAGS } from '../asn1.js';
import commonjs from '../commonjs.cjs';

/** `null` is no passphrase at all, which gives other keys than an empty one. */
type Spelling = string | null;
type Hash = 'sha1' | 'sha256' | 'sha384' | 'sha512';

interface Cipher {
  /** Node's name for it. */
  readonly name: string;
  readonly keyBytes: number;
}

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const MOST_ITERATIONS = 10_000_000;
const PURPOSES = { key: 1, iv: 2, mac: 3 } as const;

const MAC_HASHES: Readonly<Record<string, Hash>> = {
  '1.3.14.3.2.26': 'sha1',
  '2.16.840.1.101.3.4.2.1': 'sha256',
  '2.16.840.1.101.3.4.2.2': 'sha384',
  '2.16.840.1.101.3.4.2.3': 'sha512',
};

const PBKDF2_HASHES: Readonly<Record<string, string>> = {
  '1.2.840.113549.2.7': 'sha1',
  '1.2.840.113549.2.8': 'sha224',
  '1.2.840.113549.2.9': 'sha256',
  '1.2.840.113549.2.10': 'sha384',
  '1.2.840.113549.2.11': 'sha512',
};

const PBES2_CIPHERS: Readonly<Record<string, Cipher>> = {
  '2.16.840.1.101.3.4.1.2': { name: 'aes-128-cbc', keyBytes: 16 },
  '2.16.840.1.101.3.4.1.22': { name: 'aes-192-cbc', keyBytes: 24 },
  '2.16.840.1.101.3.4.1.42': { name: 'aes-256-cbc', keyBytes: 32 },
  '1.2.840.113549.3.7': { name: 'des-ede3-cbc', keyBytes: 24 },
};

const LEGACY_CIPHERS: Readonly<Record<string, Cipher>> = {
  '1.2.840.113549.1.12.1.3': { name: 'des-ede3-cbc', keyBytes: 24 },
  '1.2.840.113549.1.12.1.4': { name: 'des-ede-cbc', keyBytes: 16 },
  '1.2.840.113549.1.12.1.5': { name: 'rc2-cbc', keyBytes: 16 },
  '1.2.840.113549.1.12.1.6': { name: 'rc2-cbc', keyBytes: 5 },
};

/** The file may be sound, but asks for something that cannot be done here. The message names that. */
export class Unsupported extends Error {}

function lookUp<Entry>(table: Readonly<Record<string, Entry>>, algorithm: Asn1): Entry {
  const { oid } = algorithm.child(0);
  const entry = table[oid];
  if (entry === undefined) throw new Unsupported(`the algorithm ${oid}`);
  return entry;
}

function iterationsIn(count: Asn1 | undefined): number {
  const iterations = count?.number ?? 1;
  if (iterations > MOST_ITERATIONS) throw new Unsupported(`${iterations} iterations`);
  return iterations;
}

/** Tools differ on an empty passphrase, and OpenSSL before 1.1 took each byte of UTF-8 for a character. */
function spellingsOf(passphrase: string): Spelling[] {
  return passphrase === '' ? ['', null] : [...new Set([passphrase, Buffer.from(passphrase).toString('latin1')])];
}

/** The key derivation of RFC 7292, appendix B. */
function deriver(spelling: Spelling, hash: Hash, salt: Asn1, count: Asn1 | undefined) {
  const { md, pbe, util } = commonjs.forge();
  return (purpose: keyof typeof PURPOSES, length?: number): Buffer => {
    const digest = md[hash].create();
    const saltBytes = util.createBuffer(salt.octets.toString('latin1'));
    const size = length ?? digest.digestLength;
    const key = pbe.generatePkcs12Key(spelling, saltBytes, PURPOSES[purpose], iterationsIn(count), size, digest);
    return Buffer.from(key.getBytes(), 'latin1');
  };
}

/** @param macData The file's `MacData`. */
export function macMatches(macData: Asn1, content: Buffer, passphrase: string): boolean {
  const { createHmac } = process.getBuiltinModule('node:crypto');
  const mac = macData.child(0);
  const hash = lookUp(MAC_HASHES, mac.child(0));
  return spellingsOf(passphrase).some((spelling) => {
    const key = deriver(spelling, hash, macData.child(1), macData.children[2])('mac');
    return createHmac(hash, key).update(content).digest().equals(mac.child(1).octets);
  });
}

interface Keyed {
  readonly name: string;
  readonly key: Buffer;
  readonly iv: Buffer;
}

function pbes2Key(parameters: Asn1, passphrase: string): Keyed {
  const { pbkdf2Sync } = process.getBuiltinModule('node:crypto');
  const [derivation, scheme] = [parameters.child(0), parameters.child(1)];
  const settings = lookUp({ [PBKDF2]: derivation.child(1) }, derivation);
  const { name, keyBytes } = lookUp(PBES2_CIPHERS, scheme);
  const prf = settings.children.slice(2).find(({ tag }) => tag === TAGS.sequence);
  const hash = prf ? lookUp(PBKDF2_HASHES, prf) : 'sha1';
  const key = pbkdf2Sync(passphrase, settings.child(0).octets, iterationsIn(settings.child(1)), keyBytes, hash);
  return { name, key, iv: scheme.child(1).octets };
}

function* keysFor(algorithm: Asn1, passphrase: string): Generator<Keyed> {
  if (algorithm.child(0).oid === PBES2) {
    yield pbes2Key(algorithm.child(1), passphrase);
    return;
  }
  const { name, keyBytes } = lookUp(LEGACY_CIPHERS, algorithm);
  const parameters = algorithm.child(1);
  for (const spelling of spellingsOf(passphrase)) {
    const derive = deriver(spelling, 'sha1', parameters.child(0), parameters.child(1));
    yield { name, key: derive('key', keyBytes), iv: derive('iv', 8) };
  }
}

function decipher({ name, key, iv }: Keyed, bytes: Buffer): Buffer {
  if (name !== 'rc2-cbc') {
    const cipher = process.getBuiltinModule('node:crypto').createDecipheriv(name, key, iv);
    return Buffer.concat([cipher.update(bytes), cipher.final()]);
  }
  const { rc2, util } = commonjs.forge();
  const cipher = rc2.createDecryptionCipher(key.toString('latin1'), key.length * 8);
  cipher.start(iv.toString('latin1'));
  cipher.update(util.createBuffer(bytes.toString('latin1')));
  if (!cipher.finish()) throw new RangeError('wrong padding');
  return Buffer.from(cipher.output.getBytes(), 'latin1');
}

/** The sequence that `encrypted` holds, or undefined where the passphrase does not open it. */
export function decrypt(algorithm: Asn1, encrypted: Asn1, passphrase: string): Asn1 | undefined {
  const { octets } = encrypted;
  for (const keyed of keysFor(algorithm, passphrase)) {
    try {
      const plain = decipher(keyed, octets);
      const element = new Asn1(plain);
      if (element.tag === TAGS.sequence && element.raw.length === plain.length) return element;
    } catch {
      // A wrong key gives wrong padding or noise.
    }
  }
  return undefined;
}
