// HTTP Digest authentication, after RFC 7616, and RFC 2069 for servers that name no qop.
import { createHash, randomBytes } from 'node:crypto';
import { TransportError } from '../../../support/errors.js';
import { cachedRecently } from '../../../support/objects.js';
import { listOf } from '../../../support/wording.js';
import { challengesOf, parseChallenges } from '../../challenges.js';
import type { ChannelRequest, ChannelResponse } from '../../channel.js';
import type { PendingCall, Send } from '../../deadline.js';
import { fingerprint } from '../../fingerprint.js';
import type { Login } from '../../login.js';
import { headersOf, quotedString } from '../../message.js';
import { withReply } from '../../raw-reply.js';
import { isWhole } from '../../stream.js';
import { addressOf } from '../address.js';

const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA', 'sha1'],
  ['SHA-1', 'sha1'],
  ['SHA-256', 'sha256'],
  ['SHA-512', 'sha512'],
  ['SHA-512-256', 'sha512-256'],
]);
const MOST_ANSWERS = 4;
const MOST_REMEMBERED = 10_000;

/** A challenge that can be answered. Its texts have one character for each byte of the header. */
export interface DigestChallenge {
  readonly parameters: ReadonlyMap<string, string>;
  readonly nonce: string;
  readonly hash: string;
  readonly qop: 'auth' | 'auth-int' | undefined;
  /** It stays with the nonce, as the -sess algorithms hash the first one into their key. */
  readonly clientNonce: string;
}

export function digestChallenge(parameters: ReadonlyMap<string, string>): DigestChallenge | undefined {
  const nonce = parameters.get('nonce');
  const hash = HASHES.get((parameters.get('algorithm') ?? 'MD5').toUpperCase().replace(/-SESS$/, ''));
  const offered = parameters
    .get('qop')
    ?.toLowerCase()
    .match(/[\w-]+/g);
  const qop = (['auth', 'auth-int'] as const).find((name) => offered?.includes(name));
  if (nonce === undefined || !hash || (offered && !qop)) return undefined;
  return { parameters, nonce, hash, qop, clientNonce: randomBytes(16).toString('hex') };
}

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

async function hashOfBody(algorithm: string, body: ChannelRequest['body'] = ''): Promise<string> {
  const hash = createHash(algorithm);
  for await (const chunk of isWhole(body) ? [body] : body.stream()) hash.update(chunk);
  return hash.digest('hex');
}

/** A name beyond ASCII goes as bytes of UTF-8, unless the server shows that it knows RFC 7616's `username*`. */
function usernameField(username: string, parameters: DigestChallenge['parameters']): string {
  if (/^[ -~]*$/.test(username) || !parameters.has('charset')) return `username=${quotedString(asBytes(username))}`;
  const escaped = asBytes(username).replace(/[^\w.-]/g, (byte) => `%${Buffer.from(byte, 'latin1').toString('hex')}`);
  return `username*=UTF-8''${escaped}`;
}

export async function digestAuthorization(
  { username, password }: Login,
  { parameters, nonce, hash, qop, clientNonce }: DigestChallenge,
  { method, url, body }: ChannelRequest,
  count: number,
): Promise<string> {
  const digest = (...parts: string[]): string => createHash(hash).update(parts.join(':'), 'latin1').digest('hex');
  const [realm = '', algorithm, opaque] = ['realm', 'algorithm', 'opaque'].map((name) => parameters.get(name));
  const isSession = /-sess$/i.test(algorithm ?? '');
  const hidesName = parameters.get('userhash')?.toLowerCase() === 'true';
  const { path } = addressOf(url);
  const nc = count.toString(16).padStart(8, '0');
  const secret = digest(asBytes(username), realm, asBytes(password));
  const key = isSession ? digest(secret, nonce, clientNonce) : secret;
  const target = qop === 'auth-int' ? digest(method, path, await hashOfBody(hash, body)) : digest(method, path);
  const response = qop ? digest(key, nonce, nc, clientNonce, qop, target) : digest(key, nonce, target);
  const fields = [
    hidesName ? `username="${digest(asBytes(username), realm)}"` : usernameField(username, parameters),
    `realm=${quotedString(realm)}`,
    `nonce=${quotedString(nonce)}`,
    `uri=${quotedString(path)}`,
    algorithm && `algorithm=${algorithm}`,
    `response="${response}"`,
    qop && `qop=${qop}, nc=${nc}`,
    (qop || isSession) && `cnonce="${clientNonce}"`,
    opaque !== undefined && `opaque=${quotedString(opaque)}`,
    hidesName && 'userhash=true',
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}

function failure(url: string, response: ChannelResponse, how: string): TransportError {
  const message = `the Digest login at ${addressOf(url).url} failed: ${how}`;
  return withReply(new TransportError('BAD_RESPONSE', message, { status: 401 }), response);
}

/** The first that can be answered, as the server lists them in the order of its preference. */
function challengeIn(response: ChannelResponse, url: string): DigestChallenge | undefined {
  const { status, headers } = response;
  const offers = status === 401 ? challengesOf(headersOf(headers, 'www-authenticate'), 'digest') : [];
  const usable = offers.map(({ parameters }) => digestChallenge(parameters)).find(Boolean);
  if (usable || offers.length === 0) return usable;
  const kinds = offers.map(({ parameters }) =>
    parameters.has('nonce')
      ? `the algorithm ${parameters.get('algorithm') ?? 'MD5'} with the qop ${parameters.get('qop') ?? 'left out'}`
      : 'a challenge with no nonce',
  );
  const supported = `supported are ${listOf([...HASHES.keys()], 'and')}, with auth or auth-int`;
  throw failure(url, response, `the server offers only ${listOf(kinds, 'and')}; ${supported}`);
}

/** A server may name the nonce for the next request. */
function following(challenge: DigestChallenge, { headers }: ChannelResponse): DigestChallenge {
  const [info] = parseChallenges(['Digest', ...headersOf(headers, 'authentication-info')]);
  return { ...challenge, nonce: info?.parameters.get('nextnonce') ?? challenge.nonce };
}

/** One proxy's nonces. Each serves one user and one call at a time, so that its counts arrive in order. */
export class DigestLogins {
  private readonly idle = new Map<string, DigestChallenge[]>();
  /** A server may hand out the same nonce twice, and its count must then go on. */
  private readonly uses = new Map<string, { count: number }>();

  async send(login: Login, send: Send, request: ChannelRequest, call: PendingCall): Promise<ChannelResponse> {
    const user = fingerprint(addressOf(request.url).origin, login.username, login.password);
    let challenge = this.idle.get(user)?.pop();
    for (let answers = 0; ; answers++) {
      const response = await send(challenge ? await this.answered(request, login, challenge) : request, call);
      if (challenge && response.status !== 401)
        cachedRecently(this.idle, user, MOST_REMEMBERED, (): DigestChallenge[] => []).push(
          following(challenge, response),
        );
      challenge = challengeIn(response, request.url);
      // To repeat a wrong password could lock the account.
      const isRefused = answers > 0 && challenge?.parameters.get('stale')?.toLowerCase() !== 'true';
      if (!challenge || isRefused) return response;
      if (answers === MOST_ANSWERS) {
        const cause = 'the server calls each new nonce stale; a balancer before it must keep a client on one machine';
        throw failure(request.url, response, `${cause}, which may take cookies: true`);
      }
    }
  }

  private async answered(request: ChannelRequest, login: Login, challenge: DigestChallenge): Promise<ChannelRequest> {
    const key = fingerprint(addressOf(request.url).origin, challenge.nonce);
    const uses = cachedRecently(this.uses, key, MOST_REMEMBERED, () => ({ count: 0 }));
    const authorization = await digestAuthorization(login, challenge, request, ++uses.count);
    return { ...request, headers: { ...request.headers, authorization } };
  }
}
