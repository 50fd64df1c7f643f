import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { challenge } from '../envelope/protection.js';
import { getOwn } from '../support/objects.js';
import { quote } from '../support/wording.js';
import { type HeaderFields, headerOf } from '../transport/message.js';
import type { Accounts } from './settings.js';

type Secret = string | Uint8Array;

const hashed = (secret: Secret): Buffer => createHash('sha256').update(secret).digest();

/** Takes a time that depends on neither's content, nor on whether their lengths agree. */
export function isSameSecret(a: Secret, b: Secret): boolean {
  return timingSafeEqual(hashed(a), hashed(b));
}

/** The token profile's digest: over the nonce's raw bytes, the creation time and the password. */
export function passwordDigest(nonce: Uint8Array, created: string, password: Secret): Buffer {
  return createHash('sha1').update(nonce).update(created).update(password).digest();
}

/** Whatever the application's function throws is an incident. A `ValidationError` would be shown to the caller. */
async function ask(option: keyof Accounts, question: () => unknown): Promise<unknown> {
  try {
    return await question();
  } catch (cause) {
    throw new Error(`the function of the option ${option} failed`, { cause });
  }
}

/** Whether what a caller sent is `proof` of the user's password. An unknown user costs the same work. */
export async function provesPassword(
  { users }: Accounts,
  name: string,
  sent: Secret,
  proof: (password: string) => Secret,
): Promise<boolean> {
  const password = typeof users === 'function' ? await ask('users', () => users(name)) : getOwn(users ?? {}, name);
  const isKnown = typeof password === 'string' && password !== '';
  return isSameSecret(sent, proof(isKnown ? password : randomBytes(16).toString('hex'))) && isKnown;
}

export async function isPassword(accounts: Accounts, name: string, sent: string): Promise<boolean> {
  const { verify } = accounts;
  if (!verify) return provesPassword(accounts, name, sent, (password) => password);
  // To a directory, an empty password is an anonymous login, which succeeds.
  return sent !== '' && (await ask('verify', () => verify(name, sent))) === true;
}

/** The name of the user whose HTTP Basic credentials a request has. */
export async function basicUser(headers: HeaderFields, accounts: Accounts): Promise<string> {
  const [, encoded = ''] = /^basic +([\w+/=-]+) *$/i.exec(headerOf(headers, 'authorization') ?? '') ?? [];
  const bytes = Buffer.from(encoded, 'base64');
  // Older clients send Latin-1.
  const text = bytes.toString(bytes.toString().includes('\uFFFD') ? 'latin1' : 'utf8');
  const colon = text.indexOf(':');
  if (colon < 0) throw challenge('it has no Basic credentials');
  const name = text.slice(0, colon);
  if (!(await isPassword(accounts, name, text.slice(colon + 1))))
    throw challenge(`the user ${quote(name)} is unknown, or the password is wrong`);
  return name;
}
