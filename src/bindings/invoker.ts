// The one way from a request to a method, for every binding: limits, one-way calls, and what a caller may learn of an error.

import { iterablesIn, takeCleanUp } from '../contract/after-reply.js';
import type { CallContext } from '../contract/call-context.js';
import { visibleFault } from '../contract/declared-faults.js';
import { formatFaultReason } from '../contract/fault-reason.js';
import type { Operation } from '../contract/model.js';
import type { ServiceTarget } from '../contract/service-side.js';
import { SoapFault } from '../contract/soap-fault.js';
import { type BinaryForm, declaresBlobs, withBlobs } from '../data/as-blobs.js';
import type { CodecSettings } from '../data/codec-settings.js';
import { expandOpenContent, type OpenContent } from '../data/open/expand.js';
import { NotUnderstoodError } from '../envelope/headers.js';
import type { Prefixes } from '../envelope/prefixes.js';
import { challengeHeaders, isUntrusted, type ServiceGuard, UNTRUSTED_REASON } from '../envelope/protection.js';
import { messageOf, ValidationError } from '../support/errors.js';
import { HeapLimitError, watchingHeap } from '../support/heap.js';
import { tryWriting, Unread, writeWhole } from '../support/late-values.js';
import type { Limits } from '../support/limits.js';
import { safeLogger } from '../support/logger.js';
import { mostBytes, TooLargeError, tooLarge } from '../transport/body-limit.js';
import { encodingOf, inflateBody } from '../transport/compression.js';
import type { HeaderFields } from '../transport/message.js';
import { isWhole } from '../transport/stream.js';
import { type Invocation, InvocationContext } from './call-context.js';
import { Failure } from './failure.js';
import { reportIncident } from './incident.js';
import { ResultFeed, UnfinishedReply } from './result-feed.js';
import type { RequestHead, WireRequest } from './wire.js';

export type UnknownProperties = 'drop' | 'refuse';

const DROPPING = { drop: 'all', refuse: undefined, byOrigin: 'structural' } as const;

export interface InvokerOptions {
  /** For results. By default they are dropped from TypeScript's types, and refused in a schema's. */
  readonly unknownProperties?: UnknownProperties | undefined;
  /** For SOAP replies. By default they are `soap` or `env`, and `ns1` and so on. */
  readonly prefixes?: Prefixes | undefined;
  /** With `'objects'`, content that has no schema arrives as properties. The default is `'xml'`: text under `$any`. */
  readonly openContent?: OpenContent | undefined;
  /** How methods get binary values. The default is `'bytes'`, but for what a class declares as a `Blob`. */
  readonly binary?: BinaryForm | undefined;
  readonly validate: boolean;
  readonly limits: Limits;
  /** Is handed each one-way call that goes on after its response. The promise never rejects. */
  readonly track: (work: Promise<unknown>) => void;
  /** Fires when a stop begins, which ends the results that are still streaming. */
  readonly stopping?: AbortSignal | undefined;
  /** With `false`, results and faults are sent as they are. A gateway has read them leniently, and must not refuse them. */
  readonly checksResults?: boolean | undefined;
  /** With `true`, a one-way call is answered when it has ended, so that its caller learns of a failure. */
  readonly awaitsOneWay?: boolean | undefined;
}

/** How a binding answers each outcome of a call. */
export interface Responder<Reply> {
  /** A one-way call has started. */
  accepted(): Reply;
  /** What it throws, as for an invalid result, counts as thrown by the method. It may be called again for the same value. */
  result(value: unknown, context: CallContext): Reply | UnfinishedReply<Reply>;
  /** The method threw a fault that the caller may see. If this throws, the call is an incident. */
  fault(fault: SoapFault, context: CallContext): Reply;
  /** The cause is in the log, and the fault has only its id. */
  incident(fault: SoapFault): Reply;
}

/** Calls the methods of one service. It keeps nothing between calls. */
export class Invoker {
  /** For requests. */
  readonly settings: CodecSettings;
  /** For results and the details of faults. */
  readonly resultSettings: CodecSettings;
  readonly checksResults: boolean;
  readonly prefixes: Prefixes | undefined;
  /** The binary values that methods get as Blobs, if any. */
  readonly blobs: 'all' | 'declared' | undefined;

  constructor(
    readonly target: ServiceTarget,
    private readonly options: InvokerOptions,
    readonly guard?: ServiceGuard | undefined,
  ) {
    const { validate, limits, checksResults = true } = options;
    this.settings = { model: target.contract.model, validate, limits };
    this.resultSettings = checksResults
      ? { ...this.settings, dropping: DROPPING[options.unknownProperties ?? 'byOrigin'] }
      : { ...this.settings, validate: false };
    this.checksResults = checksResults;
    this.prefixes = options.prefixes;
    const { binary = target.contract.binary } = options;
    this.blobs = binary === 'blob' ? 'all' : declaresBlobs(target.contract.model) ? 'declared' : undefined;
  }

  /** A request's body, inflated and within the limits. Throws or rejects with a `ValidationError`. */
  inflate(request: WireRequest, headers: HeaderFields): string | Uint8Array | Promise<Uint8Array> {
    const { limits } = this.options;
    const inflated = request.received?.inflated;
    if (inflated !== undefined && !isWhole(inflated)) throw inflated;
    const body = inflated ?? request.body;
    if (body.length > mostBytes(limits, headers)) throw tooLarge(limits, headers);
    return inflated || typeof body === 'string' || encodingOf(headers) === undefined
      ? body
      : inflateBody(body, headers, limits);
  }

  /** Calls the method. It answers at once where the method does, and throws only what `responder.incident` throws. */
  invoke<Reply>(invocation: Invocation, responder: Responder<Reply>): Reply | Promise<Reply> {
    const { target, options } = this;
    const { request, operation } = invocation;
    const isDetached = !operation.output && !options.awaitsOneWay;
    const context = new InvocationContext(invocation, isDetached);
    if (isDetached) {
      const work = async (): Promise<unknown> => this.run(invocation, context);
      const report = (error: unknown): unknown => this.report(error, request, operation);
      request.received?.retain();
      options.track(
        work()
          .catch(report)
          .then(() => this.endCall(context))
          .finally(() => request.received?.release()),
      );
      return responder.accepted();
    }
    const incident = (error: unknown): Reply => responder.incident(this.report(error, request, operation));
    const fail = (error: unknown): Reply | Promise<Reply> => {
      const unwritable = (problem: unknown): Reply =>
        incident(new AggregateError([problem, error], 'the fault that was thrown cannot be written'));
      this.endCall(context);
      try {
        const fault = visibleFault(error, operation, target.contract.model);
        if (fault) {
          const reply = writeWhole(() => responder.fault(fault, context), options.limits);
          return reply instanceof Promise ? reply.catch(unwritable) : reply;
        }
      } catch (problem) {
        return unwritable(problem);
      }
      return incident(error);
    };
    const answer = (result: unknown): Reply | Promise<Reply> => {
      const write = (): Reply | UnfinishedReply<Reply> => responder.result(result, context);
      let outcome: Unread | ReturnType<typeof write>;
      try {
        outcome = watchingHeap(() => tryWriting(write));
      } catch (error) {
        const unread = iterablesIn(result);
        if (unread.length > 0) this.feedFor(invocation, context).close(unread);
        throw error;
      }
      if (outcome instanceof Unread || outcome instanceof UnfinishedReply)
        return this.feedFor(invocation, context).answer(write, outcome, options.limits);
      this.endCall(context);
      return outcome;
    };
    try {
      const response = this.run(invocation, context);
      const reply = response instanceof Promise ? response.then(answer) : answer(response);
      return reply instanceof Promise ? reply.catch(fail) : reply;
    } catch (error) {
      return fail(error);
    }
  }

  /** For a result that has async iterables, or Blobs that must be read first. The call ends when the feed does. */
  private feedFor({ request, operation }: Invocation, context: CallContext): ResultFeed {
    const { target, options } = this;
    const feed = new ResultFeed({
      service: target.name,
      signal: request.signal,
      stopping: options.stopping,
      resume: (work) => (target.resume ? target.resume(work) : work()),
      report: (error) => this.report(error, request, operation),
    });
    const cleanUp = takeCleanUp(context);
    options.track(feed.ended.then(cleanUp));
    return feed;
  }

  private endCall(context: CallContext): void {
    const cleanUp = takeCleanUp(context);
    if (cleanUp) this.options.track(cleanUp());
  }

  private run({ operation, value, headers }: Invocation, context: CallContext): unknown {
    const { target, options } = this;
    if ((options.openContent ?? target.contract.openContent) === 'objects')
      watchingHeap(() => expandOpenContent([value, headers], options.limits));
    return target.invoke(operation, this.blobs ? withBlobs({ value, headers }, this.blobs).value : value, context);
  }

  /** What the caller may learn of an error that came before any method ran. */
  failureOf(error: unknown, request: RequestHead, operation?: Operation): Failure {
    try {
      const failure = this.expectedFailure(error, request, operation);
      if (failure) return failure;
    } catch {
      // A user's `verify` function may throw a value that cannot even be looked at.
    }
    return new Failure('incident', this.report(error, request, operation), { operation });
  }

  /** Logs an incident, and returns its fault. */
  report(error: unknown, { log }: RequestHead, operation?: Operation): SoapFault {
    return reportIncident(error, { log, service: this.target.name, operation: operation?.name }, summaryOf(error));
  }

  private expectedFailure(error: unknown, request: RequestHead, operation: Operation | undefined): Failure | undefined {
    const { name } = this.target;
    if (error instanceof Failure) return error;
    if (isUntrusted(error)) {
      // Every failed check gets the same fault. Only the log says which it was.
      safeLogger(request.log).warn({ service: name, reason: messageOf(error) }, 'a request was refused');
      const fault = new SoapFault({ code: 'Client', reason: UNTRUSTED_REASON });
      return new Failure('unauthenticated', fault, { headers: challengeHeaders(name) });
    }
    if (error instanceof NotUnderstoodError)
      return new Failure('invalid', new SoapFault({ code: 'MustUnderstand', reason: error.message }), { operation });
    if (!(error instanceof ValidationError)) return undefined;
    const fault = new SoapFault({
      code: 'Client',
      reason: error.file === undefined ? formatFaultReason(error) : error.message,
    });
    if (error instanceof TooLargeError) return new Failure('tooLarge', fault, { operation });
    if (error.code.endsWith('_MALFORMED')) return new Failure('malformed', fault, { operation });
    return new Failure('invalid', fault, { operation, path: error.path });
  }
}

/** Nothing is hidden by saying that a reply was too large. */
function summaryOf(error: unknown): string | undefined {
  try {
    return error instanceof HeapLimitError ? "The reply does not fit in the server's memory" : undefined;
  } catch {
    // A thrown value may refuse even to be looked at.
    return undefined;
  }
}
