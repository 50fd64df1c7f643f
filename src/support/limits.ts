import { ValidationError } from './errors.js';

/** Bounds on what a peer can make us read. */
export interface Limits {
  /** Bytes in one message, counted after inflating. Of a multipart message, only the envelope counts. */
  readonly maxMessageSize: number;
  /** Bytes in all the other MIME parts of one message. */
  readonly maxAttachmentSize: number;
  /** Bytes in the whole of a message or a document that is streamed, counted after inflating. */
  readonly maxStreamSize: number;
  /** Levels of nested elements. */
  readonly maxDepth: number;
  /** Elements in one message. */
  readonly maxElements: number;
  /** Attributes on one element, namespace declarations included. */
  readonly maxAttributes: number;
  /** Characters in one number, date or duration. */
  readonly maxDigits: number;
  /** Elements that a message may gain through shared references and sparse arrays. */
  readonly maxReferenceExpansion: number;
  /** Milliseconds that a server waits for a request's body. For a client, `timeout` does this. */
  readonly maxReceiveTime: number;
  /**
   * Bytes of all the requests that a server holds at once, inflated ones included. Further requests wait for
   * `maxReceiveTime`, and then get HTTP 503. The default is a sixteenth of the heap's limit, and at most 256 MiB.
   */
  readonly maxMemory?: number;
  /** Requests in one JSON-RPC batch. */
  readonly maxBatchSize: number;
  /** Documents that one contract may consist of. */
  readonly maxImports: number;
}

/** The public type. A whole table that a program has written out stays valid, so later limits are optional. */
export interface StatedLimits extends Omit<Limits, 'maxStreamSize'>, Partial<Pick<Limits, 'maxStreamSize'>> {}

export const DEFAULT_LIMITS: Limits = {
  maxMessageSize: 32 * 1024 * 1024,
  maxAttachmentSize: 128 * 1024 * 1024,
  maxStreamSize: 16 * 1024 * 1024 * 1024,
  maxDepth: 256,
  maxElements: 2_000_000,
  maxAttributes: 256,
  maxDigits: 1000,
  maxReferenceExpansion: 1_000_000,
  maxReceiveTime: 30_000,
  maxBatchSize: 1000,
  maxImports: 1000,
};

/** For text that we wrote, or have read before: the user may have raised the limits for that. */
export const OWN_TEXT_LIMITS: Limits = {
  ...DEFAULT_LIMITS,
  maxMessageSize: Infinity,
  maxDepth: Infinity,
  maxAttributes: Infinity,
  maxImports: Infinity,
};

/** Whether one of these limits refused the input. A lenient reader forgives much, but never that. */
export function isOverLimit(error: unknown): boolean {
  return error instanceof ValidationError && error.limit !== undefined;
}

export function limitExceeded(option: keyof Limits, limit: number, what: string, line?: number): ValidationError {
  return new ValidationError({
    code: 'LIMIT_EXCEEDED',
    limit: option,
    expected: `at most ${limit} ${what}`,
    actual: 'more',
    reason: `more than ${limit} ${what}; the option limits.${option} sets this limit`,
    line,
  });
}
