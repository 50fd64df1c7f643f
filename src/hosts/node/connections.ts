import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { LONGEST_TIMER } from '../../transport/deadline.js';

/** Node notes on a socket the response that is being made or sent. */
type HttpSocket = Socket & { readonly _httpMessage?: ServerResponse | null };

/** A server's open connections, for the times at which they have no request that anything else watches. */
export class Connections {
  /** Each with the bytes written to it at the last sweep, if it was between requests then. */
  private readonly sockets = new Map<HttpSocket, number | undefined>();

  /** @param longestPause Milliseconds between requests. Node's own timer starts anew with each blank line that is sent. */
  constructor(server: Server, longestPause: number) {
    const sweeps = setInterval(() => this.sweep(), Math.min(longestPause, LONGEST_TIMER)).unref();
    server.once('close', () => clearInterval(sweeps));
    server.on('connection', (socket) => {
      this.sockets.set(socket, undefined);
      socket.once('close', () => this.sockets.delete(socket));
    });
  }

  /** Closes those with no call to answer: unused ones, and those in their headers or in a body that was refused. */
  closeUnused(): void {
    for (const socket of this.sockets.keys()) if (isUnused(socket)) socket.destroy();
  }

  private sweep(): void {
    for (const [socket, before] of this.sockets) {
      const written = isUnused(socket) ? socket.bytesWritten : undefined;
      if (written !== undefined && written === before) socket.destroy();
      else this.sockets.set(socket, written);
    }
  }
}

const isUnused = (socket: HttpSocket): boolean => socket._httpMessage == null && socket.writableLength === 0;
