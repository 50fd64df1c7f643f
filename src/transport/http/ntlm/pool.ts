import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Client } from 'undici';
import commonjs from '../../../support/commonjs.cjs';
import { TransportError } from '../../../support/errors.js';
import { cached } from '../../../support/objects.js';
import type { ChannelRequest, ChannelResponse } from '../../channel.js';
import type { PendingCall } from '../../deadline.js';
import { type HttpResponse, headersOf } from '../../message.js';
import type { PasswordAuth } from '../../options.js';
import { addressOf } from '../address.js';
import type { Connector } from '../connector.js';
import { type Connection, dispatch } from '../dispatch.js';
import { authenticateMessage, negotiateMessage, readChallenge } from './messages.js';

type Settings = Omit<Connection, 'dispatcher'>;

function challengeIn({ status, headers }: HttpResponse): string | undefined {
  if (status !== 401) return undefined;
  return /(?:^|,) ?NTLM +([\w+/=]+)/i.exec(headersOf(headers, 'www-authenticate').join())?.[1];
}

/** One connection, which serves one user and one call at a time: NTLM logs in a connection, not a request. */
class NtlmConnection {
  readonly client: Client;
  private socket: Socket | undefined;
  private certificate: Buffer | undefined;
  private loggedIn: Socket | undefined;

  constructor(origin: string, connect: Connector) {
    this.client = new (commonjs.undici().Client)(origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      connect: (options, callback) =>
        connect(options, (...outcome) => {
          const socket = outcome[1] ?? undefined;
          this.socket = socket;
          if (socket instanceof TLSSocket) this.certificate = socket.getPeerCertificate().raw;
          callback(...outcome);
        }),
    });
  }

  get isLoggedIn(): boolean {
    return this.loggedIn?.destroyed === false;
  }

  async send(
    login: PasswordAuth,
    settings: Settings,
    request: ChannelRequest,
    call: PendingCall,
  ): Promise<ChannelResponse> {
    const over = { ...settings, dispatcher: this.client };
    const sendWith = (message: Buffer): Promise<ChannelResponse> => {
      const headers = { ...request.headers, authorization: `NTLM ${message.toString('base64')}` };
      return dispatch(over, { ...request, headers }, call);
    };
    const broken = (how: string): TransportError =>
      new TransportError('BAD_RESPONSE', `the NTLM login at ${addressOf(request.url).url} failed: ${how}`, {
        status: 401,
      });

    if (this.isLoggedIn) {
      const response = await dispatch(over, request, call);
      if (response.status !== 401) return response;
    }
    this.loggedIn = undefined;
    // The body goes along, so that a server that asks for no login gets the call once, and whole.
    const first = await sendWith(negotiateMessage());
    const token = challengeIn(first);
    if (token === undefined) return first;
    const challenge = readChallenge(Buffer.from(token, 'base64'));
    if (!challenge) throw broken("the server's challenge is malformed");
    const { socket, certificate } = this;
    const response = await sendWith(authenticateMessage(login, challenge, { certificate }));
    if (response.status !== 401) this.loggedIn = this.socket;
    else if (socket !== this.socket)
      throw broken('the server closed the connection halfway; it, and any balancer before it, must allow keep-alive');
    return response;
  }
}

/** Logged-in connections that wait for their user's next call. */
export class NtlmPool {
  private readonly idle = new Map<string, Set<NtlmConnection>>();

  constructor(private readonly connect: Connector) {}

  async send(
    login: PasswordAuth,
    settings: Settings,
    request: ChannelRequest,
    call: PendingCall,
  ): Promise<ChannelResponse> {
    const { origin } = addressOf(request.url);
    const key = JSON.stringify([origin, login.domain, login.username, login.password]);
    const connection = this.take(key) ?? this.open(key, origin);
    try {
      const response = await connection.send(login, settings, request, call);
      if (connection.isLoggedIn) cached(this.idle, key, () => new Set<NtlmConnection>()).add(connection);
      else void connection.client.destroy();
      return response;
    } catch (error) {
      void connection.client.destroy();
      throw error;
    }
  }

  private open(key: string, origin: string): NtlmConnection {
    const connection = new NtlmConnection(origin, this.connect);
    connection.client.on('disconnect', () => this.remove(key, connection));
    return connection;
  }

  private take(key: string): NtlmConnection | undefined {
    const [connection] = this.idle.get(key) ?? [];
    if (connection) this.remove(key, connection);
    return connection;
  }

  private remove(key: string, connection: NtlmConnection): void {
    const connections = this.idle.get(key);
    if (connections?.delete(connection) && connections.size === 0) this.idle.delete(key);
  }
}
