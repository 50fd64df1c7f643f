// What a host hands to the router, and what it gets back. Nothing here belongs to any web framework.
import type { ServerResponse } from 'node:http';
import type { Logger } from '../support/logger.js';
import type { HeaderFields } from '../transport/message.js';
import type { ByteStream } from '../transport/stream.js';

/** Stands in for a body that could not be read. The binding answers with this status and reason. */
export class RejectedBody {
  constructor(
    readonly status: number,
    readonly reason: string,
  ) {}
}

/** The members from `baseUrl` on are read only where they are needed, so a host may compute them on first use. */
export interface RouterRequest {
  readonly method: string;
  /** Below the place where the router is mounted, and still percent-encoded. It is empty for that place itself. */
  readonly path: string;
  /** Without its `?`. */
  readonly query: string;
  readonly headers: HeaderFields;
  /** As it was sent, so perhaps compressed. A stream is read only for a call, and within the limits. */
  readonly body: string | Uint8Array | ByteStream | RejectedBody;
  /** The application may have a route of its own at the mount path, so no page links to a list of services there. */
  readonly hidesIndex?: boolean;
  /** The host cannot send a response in pieces. */
  readonly needsWholeReply?: boolean | undefined;
  /** On Node, where the response will go. The router then gives the connection its deadlines. */
  readonly outgoing?: ServerResponse | undefined;
  /** Sends `100 Continue`, where the caller waits for that and the host has left it to the router. */
  invite?: (() => void) | undefined;
  /** The URL of the place where the router is mounted, as the caller sees it. */
  readonly baseUrl: string;
  /** Fires when the caller hangs up. */
  readonly signal: AbortSignal;
  readonly log: Logger;
  /** Whether `log` wants an entry for each call. */
  readonly logsCalls: boolean;
  /** The caller's IP address. */
  readonly ip: string | undefined;
}

export interface RouterResponse {
  readonly status: number;
  /** In lower case, and with `content-length` only for a stream whose length is known. */
  readonly headers: Record<string, string>;
  /** If a stream fails, the host must cut the connection, so that the caller never takes a part for the whole. */
  readonly body: string | Uint8Array | ByteStream | undefined;
}

/** Parsers disagree on where any other authority ends, and so on the path. */
const ORIGIN = /^https?:\/\/(?:[\w.-]+|\[[\da-f:.]+\])(?::\d*)?(?:\/|$)/i;

/** The path and the query of a request's target, which may be a whole URL. */
export function splitTarget(target: string): { path: string; query: string } {
  const mark = target.indexOf('?');
  const path = mark < 0 ? target : target.slice(0, mark);
  return {
    path: path.startsWith('/') ? path : path.replace(ORIGIN, '/'),
    query: mark < 0 ? '' : target.slice(mark + 1),
  };
}
