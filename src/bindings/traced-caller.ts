import type { BindingKind } from '../contract/component.js';
import { isHolder } from '../contract/holder.js';
import type { Contract, Operation, Port } from '../contract/model.js';
import { isSoapFault } from '../contract/soap-fault.js';
import { withBlobs } from '../data/as-blobs.js';
import { expandOpenContent } from '../data/open/expand.js';
import { resolveLimits } from '../support/options.js';
import type { Caller } from './binding.js';
import type { CallOptions } from './call-options.js';
import { isTracing, traceCall } from './tracing.js';

/** The call, with the open content of all that it brings back turned into properties. */
async function withObjects(call: Promise<unknown>, args: readonly unknown[], options: CallOptions): Promise<unknown> {
  const expand = (...values: unknown[]): void =>
    expandOpenContent([...values, options.responseHeaders?.value], resolveLimits(options.limits));
  const result = await call.catch((error: unknown) => {
    if (isSoapFault(error)) expand(error.detail);
    throw error;
  });
  expand(result, ...args.filter(isHolder).map(({ value }) => value));
  return result;
}

/** The call, with a Blob for each binary value that it brings back. */
async function withBlobValues(
  call: Promise<unknown>,
  args: readonly unknown[],
  options: CallOptions,
): Promise<unknown> {
  const headers = (): unknown => options.responseHeaders?.value;
  const result = await call.catch((error: unknown) => {
    if (!isSoapFault(error)) throw error;
    const [detail] = withBlobs([error.detail, headers()], 'all');
    throw detail === error.detail ? error : Object.assign(error, { detail });
  });
  for (const holder of args.filter(isHolder)) holder.value = withBlobs(holder.value, 'all');
  return withBlobs([result, headers()], 'all')[0];
}

/** A binding's client, whose calls each get a span where the application traces. */
export abstract class TracedCaller implements Caller {
  abstract readonly contract: Contract;
  abstract readonly port: Port;

  constructor(private readonly system: BindingKind) {}

  call(overloads: readonly Operation[], args: readonly unknown[], options: CallOptions): Promise<unknown> {
    const call =
      (options.binary ?? this.contract.binary) === 'blob'
        ? withBlobValues(this.traced(overloads, args, { ...options, binary: 'blob' }), args, options)
        : this.traced(overloads, args, options);
    return (options.openContent ?? this.contract.openContent) === 'objects' ? withObjects(call, args, options) : call;
  }

  private traced(overloads: readonly Operation[], args: readonly unknown[], options: CallOptions): Promise<unknown> {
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
