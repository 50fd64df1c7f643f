// NTLM and Negotiate log in a connection, not a request. So each connection here serves one user, one call at a time.
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { Client } from 'undici';
import commonjs from '../../../support/commonjs.cjs';
import { cached } from '../../../support/objects.js';
import type { ChannelResponse } from '../../channel.js';
import { CLIENT_SETTINGS, type Connector } from '../connector.js';

export class UserConnection {
  readonly client: Client;
  socket: Socket | undefined;
  /** The server's, in DER, where the connection has TLS. */
  certificate: Buffer | undefined;
  /** The socket on which a login has succeeded. The client opens another when that one closes. */
  loggedIn: Socket | undefined;

  constructor(origin: string, connect: Connector) {
    this.client = new (commonjs.undici().Client)(origin, {
      ...CLIENT_SETTINGS,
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
}

/** Logged-in connections that wait for their user's next call. */
export class UserConnections {
  private readonly idle = new Map<string, Set<UserConnection>>();

  constructor(private readonly connect: Connector) {}

  /** @param user Differs for any two users. */
  async use(
    origin: string,
    user: string,
    work: (connection: UserConnection) => Promise<ChannelResponse>,
  ): Promise<ChannelResponse> {
    const key = `${origin} ${user}`;
    const connection = this.take(key) ?? this.open(key, origin);
    try {
      const response = await work(connection);
      if (connection.isLoggedIn) cached(this.idle, key, () => new Set<UserConnection>()).add(connection);
      // A reply may still be streaming.
      else connection.client.close().catch(() => {});
      return response;
    } catch (error) {
      void connection.client.destroy();
      throw error;
    }
  }

  private open(key: string, origin: string): UserConnection {
    const connection = new UserConnection(origin, this.connect);
    connection.client.on('disconnect', () => this.remove(key, connection));
    return connection;
  }

  private take(key: string): UserConnection | undefined {
    const [connection] = this.idle.get(key) ?? [];
    if (connection) this.remove(key, connection);
    return connection;
  }

  private remove(key: string, connection: UserConnection): void {
    const connections = this.idle.get(key);
    if (connections?.delete(connection) && connections.size === 0) this.idle.delete(key);
  }
}
