import type { CallContext, User } from '../contract/call-context.js';
import type { Operation } from '../contract/model.js';
import { type Logger, safeLogger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import type { HeaderFields } from '../transport/message.js';
import type { Attachment, OutgoingAttachment } from '../xml/incoming-parts.js';
import { guardedSignal } from './guarded-signal.js';
import type { RequestHead } from './wire.js';

/** A request that a binding has read and checked. */
export interface Invocation {
  readonly request: RequestHead;
  readonly operation: Operation;
  /** The value of the request's element. */
  readonly value: unknown;
  /** Its SOAP headers. */
  readonly headers: Fields;
  readonly user: User | undefined;
  readonly attachments?: readonly Attachment<Uint8Array | Blob>[] | undefined;
}

const NEVER_ABORTED = new AbortController().signal;

export class InvocationContext implements CallContext {
  readonly operation: string;
  readonly requestHeaders: Fields;
  readonly user: User | undefined;
  readonly requestAttachments: readonly Attachment[];
  readonly responseHeaders: Fields = {};
  readonly responseAttachments: OutgoingAttachment[] = [];
  readonly #request: RequestHead;
  readonly #isDetached: boolean;
  #signal: AbortSignal | undefined;

  /** @param isDetached The call goes on after its response, so the caller's leaving does not abort it. */
  constructor({ request, operation, headers, user, attachments = [] }: Invocation, isDetached: boolean) {
    this.operation = operation.name;
    this.requestHeaders = headers;
    this.user = user;
    // The method's own signature says which form they have.
    this.requestAttachments = attachments as readonly Attachment[];
    this.#request = request;
    this.#isDetached = isDetached;
  }

  get httpHeaders(): HeaderFields {
    return this.#request.headers;
  }

  get signal(): AbortSignal {
    if (this.#isDetached) return NEVER_ABORTED;
    this.#signal ??= guardedSignal(this.#request.signal, (err) =>
      this.log.error({ operation: this.operation, err }, 'a listener of context.signal failed'),
    );
    return this.#signal;
  }

  get log(): Logger {
    return safeLogger(this.#request.log);
  }
}
