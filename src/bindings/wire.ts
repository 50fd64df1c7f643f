import type { CallContext, User } from '../contract/call-context.js';
import type { Limits } from '../support/limits.js';
import type { Logger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import type { HeaderFields } from '../transport/http.js';
import type { Attachment, OutgoingAttachment } from '../xml/incoming-parts.js';

/** Where a request was sent to. */
export interface Route {
  readonly method: string;
  /** The endpoint's address, as the caller sees it. */
  readonly address: string;
  /** What follows that in the path, still encoded: nothing, or from a slash on. */
  readonly subpath: string;
  readonly query: string;
}

/** A request as a handler sees it, whatever server received it. */
export interface WireRequest {
  readonly headers: HeaderFields;
  /** Left out for a POST to an endpoint that has no REST binding. */
  readonly route?: Route | undefined;
  /** Still compressed, if it was sent so. */
  readonly body: string | Uint8Array;
  /** Asked for only when a method uses it. */
  readonly signal: AbortSignal;
  readonly log: Logger;
}

export interface WireResponse {
  readonly status: number;
  readonly contentType: string | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly body: string | Uint8Array;
  /** For logs and traces: the operation, if it came to be known, and the code of a fault. */
  readonly operation?: string | undefined;
  readonly fault?: string | undefined;
}

/** The server half of a binding. */
export interface WireHandler {
  /** Never throws or rejects. */
  handle(request: WireRequest): WireResponse | Promise<WireResponse>;
  /** The answer to a request whose body was not accepted. */
  refuse(request: WireRequest, reason: string, status: number): WireResponse;
}

export interface HandlerOptions {
  readonly validate: boolean;
  readonly limits: Limits;
  /** Is handed each one-way call that goes on after its response. The promise never rejects. */
  readonly track: (work: Promise<unknown>) => void;
}

const NEVER_ABORTED = new AbortController().signal;

export class WireCallContext implements CallContext {
  readonly responseHeaders: Fields = {};
  readonly responseAttachments: OutgoingAttachment[] = [];
  readonly #request: WireRequest;
  readonly #detached: boolean;

  /** @param detached The call outlives its request, so the caller's leaving means nothing. */
  constructor(
    readonly operation: string,
    readonly requestHeaders: Fields,
    readonly user: User | undefined,
    request: WireRequest,
    detached: boolean,
    readonly requestAttachments: readonly Attachment[] = [],
  ) {
    this.#request = request;
    this.#detached = detached;
  }

  get httpHeaders(): HeaderFields {
    return this.#request.headers;
  }

  get signal(): AbortSignal {
    return this.#detached ? NEVER_ABORTED : this.#request.signal;
  }

  get log(): Logger {
    return this.#request.log;
  }
}
