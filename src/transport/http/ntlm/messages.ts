// The three messages of NTLMv2, after [MS-NLMP]. HTTP uses them to log in only, so nothing is signed or sealed.
import { createHash, createHmac, randomBytes } from 'node:crypto';
import type { PasswordAuth } from '../../options.js';
import { md4 } from './md4.js';

const SIGNATURE = Buffer.from('NTLMSSP\0', 'latin1');
const UNICODE = 0x1;
/** Unicode or OEM text, request target, NTLM, always sign, extended session security, target info, 128 and 56 bits. */
const FLAGS = 0xa0888207;
const OEM = 0x2;
const LONGEST_CHALLENGE = 32_768;
const END_OF_LIST = 0;
const TIMESTAMP = 7;
const CHANNEL_BINDINGS = 10;
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000n;

export interface Challenge {
  readonly flags: number;
  readonly nonce: Buffer;
  /** What the server says of itself, as pairs of id and value. */
  readonly targetInfo: readonly (readonly [id: number, value: Buffer])[];
}

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const hmac = (key: Buffer, ...parts: Buffer[]): Buffer => createHmac('md5', key).update(Buffer.concat(parts)).digest();

function header(type: number, length: number): Buffer {
  const message = Buffer.alloc(length);
  SIGNATURE.copy(message);
  message.writeUInt32LE(type, 8);
  return message;
}

export function negotiateMessage(): Buffer {
  // The last 8 bytes are the Version field, which is zero without its flag. Some acceptors insist on it.
  const message = header(1, 40);
  message.writeUInt32LE(FLAGS, 12);
  return message;
}

/** Undefined where the bytes are no whole challenge. */
export function readChallenge(message: Buffer): Challenge | undefined {
  if (message.length < 32 || message.length > LONGEST_CHALLENGE || !message.subarray(0, 12).equals(header(2, 12)))
    return undefined;
  const [length, start] = message.length < 48 ? [0, 0] : [message.readUInt16LE(40), message.readUInt32LE(44)];
  const end = start + length;
  if (length > 0 && end > message.length) return undefined;
  const targetInfo: [number, Buffer][] = [];
  for (let at = start; at + 4 <= end && message.readUInt16LE(at) !== END_OF_LIST; ) {
    const next = at + 4 + message.readUInt16LE(at + 2);
    if (next > end) return undefined;
    targetInfo.push([message.readUInt16LE(at), message.subarray(at + 4, next)]);
    at = next;
  }
  return { flags: message.readUInt32LE(20), nonce: message.subarray(24, 32), targetInfo };
}

function writePair([id, value]: readonly [number, Buffer]): Buffer {
  const pair = Buffer.concat([Buffer.alloc(4), value]);
  pair.writeUInt16LE(id);
  pair.writeUInt16LE(value.length, 2);
  return pair;
}

/** The identifiers of RSA and ECDSA signatures over a hash that is longer than SHA-256. */
const LONGER_HASHES = [
  ['sha384', '06092a864886f70d01010c'],
  ['sha512', '06092a864886f70d01010d'],
  ['sha384', '06082a8648ce3d040303'],
  ['sha512', '06082a8648ce3d040304'],
] as const;

/** Ties a login to the server's certificate (RFC 5929), as Windows' Extended Protection demands. */
function channelBinding(certificate: Buffer): Buffer {
  // The signature's algorithm comes right after the version and the serial number.
  const start = certificate.subarray(0, 64);
  const algorithm = LONGER_HASHES.find(([, id]) => start.includes(id, 0, 'hex'))?.[0] ?? 'sha256';
  const data = Buffer.concat([
    Buffer.from('tls-server-end-point:'),
    createHash(algorithm).update(certificate).digest(),
  ]);
  const noAddresses = Buffer.alloc(20);
  noAddresses.writeUInt32LE(data.length, 16);
  return createHash('md5').update(noAddresses).update(data).digest();
}

/** Windows changes the case of each character alone, so ß stays as it is. */
function upperCase(text: string): string {
  return text.replace(/./g, (letter) => (letter.toUpperCase().length === 1 ? letter.toUpperCase() : letter));
}

export interface AuthenticateOptions {
  /** The server's, in DER, where the connection has TLS. */
  readonly certificate?: Buffer | undefined;
  readonly clientNonce?: Buffer;
  /** Milliseconds since 1970. */
  readonly now?: number;
}

export function authenticateMessage(
  login: PasswordAuth,
  { flags, nonce, targetInfo }: Challenge,
  { certificate, clientNonce = randomBytes(8), now = Date.now() }: AuthenticateOptions,
): Buffer {
  const backslash = login.username.indexOf('\\');
  const user = login.username.slice(backslash + 1);
  const domain = login.domain ?? login.username.slice(0, Math.max(backslash, 0));
  const key = hmac(md4(utf16(login.password)), utf16(upperCase(user) + domain));

  const serverTime = targetInfo.find(([id]) => id === TIMESTAMP)?.[1];
  const ownTime = Buffer.alloc(8);
  ownTime.writeBigUInt64LE((BigInt(now) + MILLISECONDS_FROM_1601_TO_1970) * 10_000n);
  // A channel binding that the server supplies would let it relay the login to another server.
  const pairs = targetInfo.filter(([id]) => id !== CHANNEL_BINDINGS);
  if (certificate) pairs.push([CHANNEL_BINDINGS, channelBinding(certificate)]);
  const blob = Buffer.concat([
    Buffer.from([1, 1, 0, 0, 0, 0, 0, 0]),
    serverTime ?? ownTime,
    clientNonce,
    Buffer.alloc(4),
    ...pairs.map(writePair),
    Buffer.alloc(8),
  ]);
  const ntResponse = Buffer.concat([hmac(key, nonce, blob), blob]);
  const lmResponse = serverTime ? Buffer.alloc(24) : Buffer.concat([hmac(key, nonce, clientNonce), clientNonce]);

  const isUnicode = (flags & UNICODE) !== 0;
  // The last two are the workstation and the session key.
  const texts = [domain, user, '', ''].map((text) => Buffer.from(text, isUnicode ? 'utf16le' : 'latin1'));
  const payloads = [lmResponse, ntResponse, ...texts];
  const message = header(3, 64);
  let offset = message.length;
  for (const [index, { length }] of payloads.entries()) {
    message.writeUInt16LE(length, 12 + index * 8);
    message.writeUInt16LE(length, 14 + index * 8);
    message.writeUInt32LE(offset, 16 + index * 8);
    offset += length;
  }
  message.writeUInt32LE((flags & FLAGS & ~(isUnicode ? OEM : 0)) >>> 0, 60);
  return Buffer.concat([message, ...payloads]);
}
