// The way of a request's body into memory: credentials first, then its bytes as the budget allows, then inflating.
import { Readable } from 'node:stream';
import { isJsonType } from '../bindings/json/text.js';
import type { ServedBinding } from '../bindings/served.js';
import type { Received } from '../bindings/wire.js';
import { heapLimit } from '../support/heap.js';
import type { Limits } from '../support/limits.js';
import { mostBytes, tooLarge } from '../transport/body-limit.js';
import { encodingOf, inflateStream } from '../transport/compression.js';
import { headerOf, isValidContentType, parseContentType } from '../transport/message.js';
import { isWhole, streamOf } from '../transport/stream.js';
import { arrivedBody, atDeadline, type BodyReading, isFlowing, noRoom, readBody } from './body.js';
import { Deadlines, SMALL_BODY } from './deadlines.js';
import { claimant, type Endpoint } from './endpoint.js';
import { Lease, MemoryBudget } from './memory-budget.js';
import { RejectedBody, type RouterRequest } from './messages.js';

export type Body = string | Uint8Array | RejectedBody;

export const NO_BODY = new Uint8Array();
/** A request's text, its data objects and its reply take several times its bytes. */
const HEAP_SHARE = 1 / 16;
const LARGEST_DEFAULT = 256 * 1024 * 1024;
/** The milliseconds for which a refused request's small body is awaited, where only that can tell the binding. */
const GLANCE = 250;

/** What all the requests of one router share. */
export class Resources {
  readonly budget: MemoryBudget;
  readonly deadlines: Deadlines;

  constructor(
    readonly limits: Limits,
    /** As in `RouterOptions`. */
    readonly batches: boolean,
  ) {
    this.budget = new MemoryBudget(limits.maxMemory ?? Math.min(Math.floor(heapLimit() * HEAP_SHARE), LARGEST_DEFAULT));
    this.deadlines = new Deadlines(limits.maxReceiveTime);
  }
}

/** Whether the credentials must be in the HTTP headers. Without an envelope, a UsernameToken's are. */
function needsBasic({ guard }: Endpoint, candidates: readonly ServedBinding[], { headers }: RouterRequest): boolean {
  const required = guard?.statement.requests ?? [];
  if (required.includes('basic')) return true;
  if (!required.includes('usernameToken')) return false;
  if (!candidates.some(({ binding }) => binding.hasEnvelope)) return true;
  const { mediaType } = parseContentType(headerOf(headers, 'content-type'));
  return isJsonType(mediaType) && !claimant(candidates, headers, '').binding.hasEnvelope;
}

/** One request on its way in. Whoever makes it must release it. */
export class Intake extends Lease implements Received, BodyReading {
  credentials: Promise<string> | undefined;
  inflated: Uint8Array | Error | undefined;
  /** Its credentials have failed, so the handler will refuse it whatever its body. */
  isRefused = false;
  private isRead = false;

  constructor(private readonly resources: Resources) {
    super(resources.budget, undefined);
  }

  get limits(): Limits {
    return this.resources.limits;
  }

  get deadlines(): Deadlines {
    return this.resources.deadlines;
  }

  /** Checks the credentials in the headers, once, and then goes on with `next` whatever the outcome. */
  authenticate(
    endpoint: Endpoint,
    candidates: readonly ServedBinding[],
    request: RouterRequest,
    next: () => void,
  ): void {
    const { body, headers } = request;
    if (!this.credentials && !(body instanceof RejectedBody) && needsBasic(endpoint, candidates, request))
      this.credentials = endpoint.guard?.checkBasic(headers);
    if (!this.credentials) {
      next();
      return;
    }
    if (body instanceof Readable && isFlowing(body)) body.pause();
    this.credentials.then(next, () => {
      this.isRefused = true;
      next();
    });
  }

  /** Gives the body as it was sent. */
  read(request: RouterRequest, candidates: readonly ServedBinding[], done: (body: Body) => void): void {
    const { limits, batches } = this.resources;
    const { method, headers, body } = request;
    const later = batches ? (received: Body): void => void setImmediate(done, received) : done;
    const contentType = headerOf(headers, 'content-type');
    if (method === 'GET' || method === 'HEAD') later(NO_BODY);
    else if (body instanceof RejectedBody) later(body);
    else if (contentType !== undefined && !isValidContentType(contentType))
      later(new RejectedBody(415, 'Unsupported Media Type'));
    else if (this.isRefused) this.glance(request, candidates, done);
    else if (isWhole(body)) {
      if (body.length > mostBytes(limits, headers)) later(new RejectedBody(413, tooLarge(limits, headers).message));
      else if (this.isRead) done(body);
      else this.hold(request, body, later);
    } else {
      const stream = (): void => {
        const stated = Number(headerOf(headers, 'content-length'));
        if (stated >= 0 && encodingOf(headers) === undefined) this.expected = stated;
        if (!(stated > mostBytes(limits, headers))) request.invite?.();
        readBody(body, headers, this, later);
      };
      if (!batches || isFlowing(body)) stream();
      else {
        // By the next turn a small body has arrived, and needs no listeners and no timer.
        setImmediate(() => {
          const arrived = arrivedBody(body, headers, limits);
          if (arrived) this.hold(request, arrived, done);
          else stream();
        });
      }
    }
    this.isRead = true;
  }

  /**
   * Inflates a body into `inflated`, as the budget allows. What is wrong with it is left there for the handler to say.
   * Resolves to the body as it was, or to its rejection for lack of room.
   */
  async inflate(body: Uint8Array, { headers }: RouterRequest, candidates: readonly ServedBinding[]): Promise<Body> {
    // Only an envelope has attachments, so elsewhere a multipart type must not raise the limit.
    const typed = candidates.some(({ binding }) => binding.hasEnvelope) ? headers : {};
    const most = mostBytes(this.limits, typed);
    const deadline = performance.now() + this.limits.maxReceiveTime;
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const chunk of inflateStream(streamOf(body), encodingOf(headers) ?? '')) {
        size += chunk.length;
        if (size > most) throw tooLarge(this.limits, typed);
        const hasRoom =
          this.take(chunk.length) ||
          (await new Promise((resolve) => this.waitAtMost(deadline - performance.now(), chunk.length, resolve)));
        if (!hasRoom) return noRoom();
        chunks.push(chunk);
      }
      this.inflated = Buffer.concat(chunks, size);
    } catch (error) {
      this.inflated = error as Error;
    }
    return body;
  }

  async charge(bytes: number): Promise<boolean> {
    return this.take(bytes) || new Promise((resolve) => this.waitAtMost(this.limits.maxReceiveTime, bytes, resolve));
  }

  /** Charges a body that is in memory already. */
  private hold({ headers }: RouterRequest, body: string | Uint8Array, done: (body: Body) => void): void {
    if (encodingOf(headers) === undefined) this.expected = body.length;
    if (this.take(body.length)) done(body);
    else this.waitAtMost(this.limits.maxReceiveTime, body.length, (hasRoom) => done(hasRoom ? body : noRoom()));
  }

  private waitAtMost(time: number, bytes: number, done: (hasRoom: boolean) => void): void {
    const timer = atDeadline(time, () => {
      this.stopWaiting();
      done(false);
    }).ref();
    this.wait(bytes, () => {
      clearTimeout(timer);
      done(true);
    });
  }

  /** A refused request's body stays unread, unless it is small and tells in which binding's form to refuse it. */
  private glance(request: RouterRequest, candidates: readonly ServedBinding[], done: (body: Body) => void): void {
    const { body, headers } = request;
    const length = isWhole(body) ? body.length : Number(headerOf(headers, 'content-length') ?? 0);
    const helps = candidates.length > 1 && length <= SMALL_BODY && encodingOf(headers) === undefined;
    if (isWhole(body) || body instanceof RejectedBody) done(helps ? body : NO_BODY);
    else if (helps && headers['expect'] === undefined) {
      const limits = { ...this.limits, maxMessageSize: SMALL_BODY, maxAttachmentSize: 0, maxReceiveTime: GLANCE };
      const reading = {
        limits,
        deadlines: this.deadlines,
        hasWaited: false,
        take: () => true,
        wait() {},
        stopWaiting() {},
      };
      readBody(body, headers, reading, (read) => done(isWhole(read) ? read : NO_BODY));
    } else {
      if (body instanceof Readable) body.resume();
      done(NO_BODY);
    }
  }
}
