import type { Span } from '@opentelemetry/api';
import type { BindingKind } from '../contract/component.js';
import commonjs from '../support/commonjs.cjs';
import { codeOf, messageOf } from '../support/errors.js';
import { emitWarning } from '../support/warnings.js';
import type { HeaderFields } from '../transport/message.js';
import type { WireResponse } from './wire.js';

// OpenTelemetry's API keeps the application's providers here, so asking costs nothing and loads nothing.
const REGISTRY = Symbol.for('opentelemetry.js.api.1');
const registries: typeof globalThis & { [REGISTRY]?: { readonly trace?: unknown } } = globalThis;

/** Whether the application has registered a tracer provider. */
export function isTracing(): boolean {
  return registries[REGISTRY]?.trace !== undefined;
}

let hasWarned = false;

/** A tracer, a propagator or a span processor that throws costs the span, and never the call. */
function attempt(step: () => unknown): void {
  try {
    step();
  } catch (error) {
    if (!hasWarned) emitWarning(`tracing failed, and calls go on without it: ${messageOf(error)}`);
    hasWarned = true;
  }
}

/** Runs `work` exactly once: in the span that `start` makes, or else with none. */
function inSpan<Result>(
  start: (run: (span: Span) => Promise<Result>) => unknown,
  work: (span: Span | undefined) => Promise<Result>,
): Promise<Result> {
  let result: Promise<Result> | undefined;
  attempt(() => start((span) => (result ??= work(span))));
  return result ?? work(undefined);
}

/** Only the kind of a failure is recorded: its message may hold the caller's data. */
function end(span: Span | undefined, errorType: string | undefined, isOurFailure = true): void {
  if (errorType !== undefined) span?.setAttribute('error.type', errorType);
  if (errorType !== undefined && isOurFailure) span?.setStatus({ code: commonjs.opentelemetry().SpanStatusCode.ERROR });
  span?.end();
}

/** Runs a service's side of a call in a span, below the active one or else below the caller's. */
export function traceService(
  system: BindingKind,
  service: string,
  headers: HeaderFields,
  handle: () => WireResponse | Promise<WireResponse>,
): Promise<WireResponse> {
  const { context, propagation, trace, SpanKind } = commonjs.opentelemetry();
  const options = { kind: SpanKind.SERVER, attributes: { 'rpc.system': system, 'rpc.service': service } };
  return inSpan(
    (run) => {
      const parent = trace.getActiveSpan() ? context.active() : propagation.extract(context.active(), headers);
      trace.getTracer('castile').startActiveSpan(service, options, parent, run);
    },
    async (span) => {
      const response = await handle();
      const { operation, fault } = response;
      attempt(() => {
        if (operation !== undefined) span?.updateName(`${service}/${operation}`).setAttribute('rpc.method', operation);
        // A caller's mistake is no failure of the service.
        end(span, fault, /^(Server|Receiver)\b/.test(fault ?? ''));
      });
      return response;
    },
  );
}

/** Runs a call in a span. `call` must send the HTTP headers that it is given, which carry the trace. */
export function traceCall<Result>(
  system: BindingKind,
  service: string,
  operation: string,
  call: (headers: Record<string, string>) => Promise<Result>,
): Promise<Result> {
  const { context, propagation, trace, SpanKind } = commonjs.opentelemetry();
  const options = {
    kind: SpanKind.CLIENT,
    attributes: { 'rpc.system': system, 'rpc.service': service, 'rpc.method': operation },
  };
  return inSpan(
    (run) => trace.getTracer('castile').startActiveSpan(`${service}/${operation}`, options, run),
    async (span) => {
      const headers: Record<string, string> = {};
      attempt(() => propagation.inject(context.active(), headers));
      try {
        const result = await call(headers);
        attempt(() => end(span, undefined));
        return result;
      } catch (error) {
        attempt(() => end(span, codeOf(error) ?? 'Error'));
        throw error;
      }
    },
  );
}
