import type { Binding, Handler } from './binding.js';
import type { Invoker } from './invoker.js';
import { isTracing, traceService } from './tracing.js';
import { type Answer, type RequestHead, textResponse, type WireResponse } from './wire.js';

/** One service over one binding. Whatever the handler does, a request gets a span and an answer. */
export class ServedBinding {
  constructor(
    readonly binding: Binding,
    readonly handler: Handler,
    private readonly invoker: Invoker,
  ) {}

  /** Runs one of the handler's methods. Never throws or rejects. */
  answer(request: RequestHead, work: (handler: Handler) => Answer): Answer {
    if (!isTracing()) return this.safely(request, work);
    return traceService(this.binding.kind, this.invoker.target.name, request.headers, () => this.safely(request, work));
  }

  private safely(request: RequestHead, work: (handler: Handler) => Answer): Answer {
    try {
      const answer = work(this.handler);
      return answer instanceof Promise ? answer.catch((error: unknown) => this.incident(error, request)) : answer;
    } catch (error) {
      return this.incident(error, request);
    }
  }

  private incident(error: unknown, request: RequestHead): WireResponse {
    const { reason, code } = this.invoker.report(error, request);
    return { ...textResponse(500, reason), fault: code };
  }
}
