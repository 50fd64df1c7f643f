// The steps of an NTLM or a Negotiate login over HTTP (RFC 4559).
import { randomUUID } from 'node:crypto';
import { messageOf, TransportError, usageError } from '../../../support/errors.js';
import { cached, cachedRecently } from '../../../support/objects.js';
import { isBytes } from '../../../support/realm.js';
import { challengesOf } from '../../challenges.js';
import type { ChannelRequest, ChannelResponse } from '../../channel.js';
import { holdsFault } from '../../credentials.js';
import { headersOf } from '../../message.js';
import type { NegotiateAuth, NegotiateStep, PasswordAuth } from '../../options.js';
import { withReply } from '../../raw-reply.js';
import { addressOf } from '../address.js';
import { authenticateMessage, negotiateMessage, readChallenge } from '../ntlm/messages.js';
import type { UserConnection } from './connections.js';

export { UserConnections } from './connections.js';

type SchemeName = 'NTLM' | 'Negotiate';

/** One request on its way over one connection. */
export interface Attempt {
  readonly connection: UserConnection;
  readonly request: ChannelRequest;
  send(request: ChannelRequest): Promise<ChannelResponse>;
}

const MOST_STEPS = 5;
const MOST_ORIGINS = 256;
const NO_KEEP_ALIVE = 'the server closed the connection halfway; it, and any balancer before it, must allow keep-alive';
/** The name under which each origin last took NTLM. */
const ntlmNames = new Map<string, { name: SchemeName }>();
const negotiateUsers = new WeakMap<NegotiateAuth, string>();

function offerIn({ status, headers }: ChannelResponse, name: SchemeName): { token?: string | undefined } | undefined {
  const offers = status === 401 ? challengesOf(headersOf(headers, 'www-authenticate'), name.toLowerCase()) : [];
  return offers.find(({ token }) => token) ?? offers[0];
}

function sendWith({ request, send }: Attempt, name: SchemeName, token: string): Promise<ChannelResponse> {
  return send({ ...request, headers: { ...request.headers, authorization: `${name} ${token}` } });
}

function failure(name: SchemeName, { request }: Attempt, response: ChannelResponse, how: string): TransportError {
  const message = `the ${name} login at ${addressOf(request.url).url} failed: ${how}`;
  return withReply(new TransportError('BAD_RESPONSE', message, { status: 401 }), response);
}

async function sendWithNtlm(login: PasswordAuth, attempt: Attempt): Promise<ChannelResponse> {
  const { connection, request } = attempt;
  if (connection.isLoggedIn) {
    const response = await attempt.send(request);
    if (response.status !== 401) return response;
  }
  connection.loggedIn = undefined;
  const known = cachedRecently(ntlmNames, addressOf(request.url).origin, MOST_ORIGINS, () => ({
    name: 'NTLM' as const,
  }));
  let { name } = known;
  const opening = negotiateMessage().toString('base64');
  // The body goes along, so that a server that asks for no login gets the call once, and whole.
  let first = await sendWith(attempt, name, opening);
  const otherName = name === 'NTLM' ? 'Negotiate' : 'NTLM';
  if (!offerIn(first, name)?.token && offerIn(first, otherName)) {
    name = otherName;
    first = await sendWith(attempt, name, opening);
  }
  const offer = offerIn(first, name);
  if (!offer || (!offer.token && holdsFault(first))) return first;
  const message = Buffer.from(offer.token ?? '', 'base64');
  if (!offer.token || (name === 'Negotiate' && !message.includes('NTLMSSP'))) {
    const how = `the server offers ${name}, but sent no NTLM challenge, so the password was not tried`;
    throw failure(
      'NTLM',
      attempt,
      first,
      `${how}; if it takes only Kerberos, give auth: { scheme: 'negotiate', token }`,
    );
  }
  const challenge = readChallenge(message);
  if (!challenge) throw failure('NTLM', attempt, first, "the server's challenge is malformed");
  known.name = name;
  const { socket, certificate } = connection;
  const answer = authenticateMessage(login, challenge, { certificate });
  const response = await sendWith(attempt, name, answer.toString('base64'));
  if (response.status !== 401) connection.loggedIn = connection.socket;
  else if (socket !== connection.socket) throw failure('NTLM', attempt, response, NO_KEEP_ALIVE);
  return response;
}

async function tokenFor({ token }: NegotiateAuth, step: NegotiateStep): Promise<string | undefined> {
  let value: unknown;
  try {
    value = await token(step);
  } catch (cause) {
    throw usageError(`the function auth.token failed: ${messageOf(cause)}`, { cause });
  }
  const text = isBytes(value) ? Buffer.from(value).toString('base64') : value;
  if (!text && step.challenge !== undefined) return undefined;
  if (typeof text === 'string' && /^[\w+/-]+=*$/.test(text)) return text;
  throw usageError('the result of the function auth.token must be bytes or base64 text, without the word Negotiate');
}

/** Every request logs in anew: most servers ask for that, and the function may answer for another user each time. */
async function sendWithNegotiate(auth: NegotiateAuth, attempt: Attempt): Promise<ChannelResponse> {
  const { connection, request } = attempt;
  const { url } = addressOf(request.url);
  const login = { url, host: new URL(url).hostname, state: {} };
  connection.loggedIn = undefined;
  let token = (await tokenFor(auth, { ...login, challenge: undefined })) ?? '';
  let response = await sendWith(attempt, 'Negotiate', token);
  const { socket } = connection;
  let steps = 1;
  for (; steps < MOST_STEPS; steps++) {
    const challenge = offerIn(response, 'Negotiate')?.token;
    const next = challenge && (await tokenFor(auth, { ...login, challenge }));
    if (!next || next === token) break;
    token = next;
    response = await sendWith(attempt, 'Negotiate', token);
  }
  if (response.status === 401 && socket !== connection.socket)
    throw failure('Negotiate', attempt, response, NO_KEEP_ALIVE);
  // Apache refuses a second login of several steps on one connection.
  if (response.status !== 401 && steps === 1) connection.loggedIn = connection.socket;
  return response;
}

/** A text that differs for any two users. */
export function userOf(auth: PasswordAuth | NegotiateAuth): string {
  if (auth.scheme === 'negotiate') return cached(negotiateUsers, auth, () => randomUUID());
  return JSON.stringify([auth.domain, auth.username, auth.password]);
}

export function sendLoggedIn(auth: PasswordAuth | NegotiateAuth, attempt: Attempt): Promise<ChannelResponse> {
  return auth.scheme === 'negotiate' ? sendWithNegotiate(auth, attempt) : sendWithNtlm(auth, attempt);
}
