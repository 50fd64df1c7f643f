import type { ProxyMethods } from '../bindings/proxy.js';
import type { CallContext } from '../contract/call-context.js';

type IsContext<Parameter> =
  NonNullable<Parameter> extends { readonly requestHeaders: unknown; readonly log: CallContext['log'] } ? true : false;

/** A method's parameters, without a last one that is a `CallContext`. */
type CallerParameters<Parameters extends unknown[]> = Parameters extends []
  ? []
  : Parameters extends [(infer First)?, ...infer Rest]
    ? number extends Parameters['length']
      ? Parameters
      : [unknown extends First ? false : IsContext<First>, Rest] extends [true, []]
        ? []
        : Parameters extends [unknown, ...unknown[]]
          ? [First, ...CallerParameters<Rest>]
          : [First?, ...CallerParameters<Rest>]
    : Parameters;

/** The operations of a service whose type is not known. */
export type UntypedOperations = Record<string, (...args: unknown[]) => Promise<unknown>>;

/** A proxy to `Service`, which is a component's class or an interface of operations. Every method returns a promise. */
export type ServiceProxy<Service = UntypedOperations> = ProxyMethods & {
  [Name in keyof Service as Service[Name] extends (...args: never[]) => unknown ? Name : never]: Service[Name] extends (
    ...args: infer Parameters
  ) => infer Result
    ? (...args: CallerParameters<Parameters>) => Promise<Awaited<Result>>
    : never;
};
