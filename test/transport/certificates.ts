// Certificates for one test run, written as DER by hand: node:crypto makes keys and signatures, but no X.509.
import { createHash, createHmac, generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';

const hex = (text: string) => Buffer.from(text, 'hex');

export function der(tag: number, ...parts: Buffer[]) {
  const content = Buffer.concat(parts);
  const { length } = content;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), content]);
}

export const sequence = (...parts) => der(0x30, ...parts);
const octets = (...parts) => der(0x04, ...parts);
const explicit = (part, number = 0) => der(0xa0 + number, part);
const integer = (...bytes) => der(0x02, Buffer.from(bytes));
export const oid = (encoded: string) => der(0x06, hex(encoded));
const named = (name: string) => sequence(der(0x31, sequence(oid('550403'), der(0x0c, Buffer.from(name)))));
const inDays = (days: number) =>
  der(0x17, Buffer.from(new Date(Date.now() + days * 86_400_000).toISOString().replace(/^..|[-T:]|\.\d+/g, '')));

const ECDSA_WITH = { sha256: '2a8648ce3d040302', sha384: '2a8648ce3d040303' };
const RSA_WITH_SHA256 = sequence(oid('2a864886f70d01010b'), der(0x05));
const IS_AUTHORITY = sequence(oid('551d13'), octets(sequence(der(0x01, hex('ff')))));
const FOR_LOOPBACK = sequence(oid('551d11'), octets(sequence(der(0x87, hex('7f000001')))));
const FOR_ANOTHER_HOST = sequence(oid('551d11'), octets(sequence(der(0x82, Buffer.from('other.invalid')))));

/** Without an issuer it is self-signed, and by default may issue others. It is valid from the day `from` until `days`. */
export function certificate(name: string, options = {}) {
  const { issuer, from = -2, days = 1, isForLoopback = true, hash = 'sha256', isAuthority = !issuer } = options;
  const { publicKey, privateKey } = options.keys ?? generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const signingKey = issuer?.privateKey ?? privateKey;
  const algorithm = signingKey.asymmetricKeyType === 'rsa' ? RSA_WITH_SHA256 : sequence(oid(ECDSA_WITH[hash]));
  const signed = sequence(
    explicit(integer(2)),
    integer(1, ...randomBytes(8)),
    algorithm,
    options.issuerName ?? named(issuer?.name ?? name),
    sequence(inDays(from), inDays(days)),
    named(name),
    publicKey.export({ type: 'spki', format: 'der' }),
    explicit(
      sequence(
        isForLoopback ? FOR_LOOPBACK : FOR_ANOTHER_HOST,
        ...(isAuthority ? [IS_AUTHORITY] : []),
        ...(options.extensions ?? []),
      ),
      3,
    ),
  );
  const raw = sequence(signed, algorithm, der(0x03, hex('00'), sign(hash, signed, signingKey)));
  const pem = { cert: new X509Certificate(raw).toString(), key: privateKey.export({ type: 'pkcs8', format: 'pem' }) };
  return { name, raw, privateKey, pem };
}

/** PKCS #12 (RFC 7292), with the key under AES and a SHA-256 MAC of one iteration. `before` are further certificates. */
export function pfxOf({ raw, privateKey }, passphrase: string, before = []) {
  const data = (content) => sequence(oid('2a864886f70d010701'), explicit(octets(content)));
  const key = privateKey.export({ type: 'pkcs8', format: 'der', cipher: 'aes-256-cbc', passphrase });
  const bags = sequence(
    sequence(oid('2a864886f70d010c0a0102'), explicit(key)),
    ...[...before.map((other) => other.raw), raw].map((bytes) =>
      sequence(oid('2a864886f70d010c0a0103'), explicit(sequence(oid('2a864886f70d01091601'), explicit(octets(bytes))))),
    ),
  );
  const safe = sequence(data(bags));
  const salt = randomBytes(8);
  const blocks = [3, salt, Buffer.from(`${passphrase}\0`, 'utf16le').swap16()].map((fill) => Buffer.alloc(64, fill));
  const mac = createHmac('sha256', createHash('sha256').update(Buffer.concat(blocks)).digest())
    .update(safe)
    .digest();
  const digest = sequence(sequence(oid('608648016503040201'), der(0x05)), octets(mac));
  return sequence(integer(3), data(safe), sequence(digest, octets(salt)));
}

export const authority = certificate('Test authority');
export const ca = authority.pem.cert;
export const server = certificate('server', { issuer: authority });
export const client = certificate('client', { issuer: authority });
