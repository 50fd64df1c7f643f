import type { BindingKind } from '../contract/component.js';
import type { Contract, Operation, Port } from '../contract/model.js';
import type { Caller } from './binding.js';
import type { CallOptions } from './call-options.js';
import { isTracing, traceCall } from './tracing.js';

/** A binding's client, whose calls each get a span where the application traces. */
export abstract class TracedCaller implements Caller {
  abstract readonly contract: Contract;
  abstract readonly port: Port;

  constructor(private readonly system: BindingKind) {}

  call(overloads: readonly Operation[], args: readonly unknown[], options: CallOptions): Promise<unknown> {
    if (!isTracing()) return this.send(overloads, args, options);
    return traceCall(this.system, this.contract.name, overloads[0]?.name ?? '', (trace) =>
      this.send(overloads, args, options, trace),
    );
  }

  /** @param trace HTTP headers that carry the trace, to be sent with the request. */
  protected abstract send(
    overloads: readonly Operation[],
    args: readonly unknown[],
    options: CallOptions,
    trace?: Record<string, string>,
  ): Promise<unknown>;
}
