import type { Logger } from '../support/logger.js';
import type { HeaderFields } from '../transport/message.js';
import type { ByteStream } from '../transport/stream.js';

/** Where a request was sent to. */
export interface Route {
  readonly method: string;
  /** The endpoint's address, as the caller sees it. */
  readonly address: string;
  /** What follows that in the path, still encoded: nothing, or from a slash on. */
  readonly subpath: string;
  readonly query: string;
}

/** What a router has done for a request before its handler sees it. */
export interface Received {
  /** The user's name from `ServiceGuard.checkBasic`, or its failure. Undefined where nothing has been checked. */
  readonly credentials: Promise<string> | undefined;
  /** A compressed body after inflating, or what is wrong with it. */
  readonly inflated: Uint8Array | Error | undefined;
  /** Counts bytes that a streaming handler holds against `maxMemory`. False if no room came free in time. */
  charge(bytes: number): Promise<boolean>;
  /** Says that nothing more will be charged. */
  settle(): void;
  /** Keeps the request counted against `maxMemory` past its answer, until `release`. */
  retain(): void;
  release(): void;
}

/** A request without its body, whatever server or channel it came by. */
export interface RequestHead {
  readonly headers: HeaderFields;
  /** Undefined where it did not come by HTTP. */
  readonly route?: Route | undefined;
  /** It is made on first use, so read it only where it is needed. */
  readonly signal: AbortSignal;
  readonly log: Logger;
  readonly received?: Received | undefined;
  /** Its reply will be collected before any of it is sent, so streaming would only lose the means to send a fault. */
  readonly needsWholeReply?: boolean | undefined;
}

export interface WireRequest extends RequestHead {
  /** Still compressed, if it was sent so. */
  readonly body: string | Uint8Array;
}

export interface WireResponse {
  readonly status: number;
  /** Undefined where there is no body. */
  readonly contentType: string | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** A stream that fails ends the connection, so that the caller never takes a part for the whole. */
  readonly body: string | Uint8Array | ByteStream;
  /** For logs and traces: the operation, if it came to be known, and the code of a fault. */
  readonly operation?: string | undefined;
  readonly fault?: string | undefined;
}

export type Answer = WireResponse | Promise<WireResponse>;

export function textResponse(status: number, text: string): WireResponse {
  return { status, contentType: 'text/plain; charset=utf-8', body: `${text}\n` };
}
