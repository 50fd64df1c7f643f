import type { ServerResponse } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Route, WireRequest } from '../bindings/wire.js';
import { FALLBACK_LOGGER, type Logger } from '../support/logger.js';
import type { HeaderFields } from '../transport/http.js';

const NO_BODY = new Uint8Array();

/** An application without a logger has one that drops everything, and an incident must not be lost so. */
export function usableLogger(log: FastifyInstance['log']): Logger {
  return log.level === undefined ? FALLBACK_LOGGER : log;
}

/** The part of Fastify's request that a call needs. */
export interface ReceivedRequest {
  readonly headers: HeaderFields;
  readonly body: unknown;
  readonly log: FastifyInstance['log'];
  readonly ip: string | undefined;
}

export class ServerWireRequest implements WireRequest {
  readonly headers: HeaderFields;
  readonly body: Uint8Array;
  private controller: AbortController | undefined = undefined;

  constructor(
    private readonly request: ReceivedRequest,
    private readonly response: ServerResponse,
    readonly route: Route | undefined,
  ) {
    this.headers = request.headers;
    this.body = request.body instanceof Uint8Array ? request.body : NO_BODY;
  }

  get log(): Logger {
    return usableLogger(this.request.log);
  }

  get signal(): AbortSignal {
    if (this.controller) return this.controller.signal;
    const controller = new AbortController();
    const { response } = this;
    const abortIfUnanswered = (): void => {
      if (!response.writableFinished) controller.abort(new DOMException('the caller hung up', 'AbortError'));
    };
    if (response.destroyed) abortIfUnanswered();
    else response.once('close', abortIfUnanswered);
    this.controller = controller;
    return controller.signal;
  }
}
