import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Client } from 'undici';
import commonjs from '../../support/commonjs.cjs';
import { TransportError } from '../../support/errors.js';
import { cached } from '../../support/objects.js';
import { addressOf } from '../address.js';
import type { Connector } from '../connector.js';
import type { Flight } from '../deadline.js';
import { dispatch, type Line } from '../dispatch.js';
import { type HttpRequest, type HttpResponse, headersOf } from '../http.js';
import type { PasswordAuth } from '../options.js';
import { authenticateMessage, negotiateMessage, readChallenge } from './messages.js';

type Settings = Omit<Line, 'dispatcher'>;

function challengeIn({ status, headers }: HttpResponse): string | undefined {
  if (status !== 401) return undefined;
  return /(?:^|,) ?NTLM +([\w+/=]+)/i.exec(headersOf(headers, 'www-authenticate').join())?.[1];
}

/** One connection, which serves one user and one call at a time: NTLM logs in a connection, not a request. */
class Lane {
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

  async send(login: PasswordAuth, settings: Settings, request: HttpRequest, flight: Flight): Promise<HttpResponse> {
    const line = { ...settings, dispatcher: this.client };
    const sendWith = (message: Buffer): Promise<HttpResponse> => {
      const headers = { ...request.headers, authorization: `NTLM ${message.toString('base64')}` };
      return dispatch(line, { ...request, headers }, flight);
    };
    const broken = (how: string): TransportError =>
      new TransportError('BAD_RESPONSE', `the NTLM login at ${addressOf(request.url).url} failed: ${how}`, {
        status: 401,
      });

    if (this.isLoggedIn) {
      const response = await dispatch(line, request, flight);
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
  private readonly idle = new Map<string, Set<Lane>>();

  constructor(private readonly connect: Connector) {}

  async send(login: PasswordAuth, settings: Settings, request: HttpRequest, flight: Flight): Promise<HttpResponse> {
    const { origin } = addressOf(request.url);
    const key = JSON.stringify([origin, login.domain, login.username, login.password]);
    const lane = this.take(key) ?? this.open(key, origin);
    try {
      const response = await lane.send(login, settings, request, flight);
      if (lane.isLoggedIn) cached(this.idle, key, () => new Set<Lane>()).add(lane);
      else void lane.client.destroy();
      return response;
    } catch (error) {
      void lane.client.destroy();
      throw error;
    }
  }

  private open(key: string, origin: string): Lane {
    const lane = new Lane(origin, this.connect);
    lane.client.on('disconnect', () => this.remove(key, lane));
    return lane;
  }

  private take(key: string): Lane | undefined {
    const [lane] = this.idle.get(key) ?? [];
    if (lane) this.remove(key, lane);
    return lane;
  }

  private remove(key: string, lane: Lane): void {
    const lanes = this.idle.get(key);
    if (lanes?.delete(lane) && lanes.size === 0) this.idle.delete(key);
  }
}
