import type { CallContext } from '../contract/call-context.js';
import type { ProxyMethods } from './proxy.js';

/** `any` is assignable to `CallContext`, but does not count as one. */
type IsContext<Parameter> = unknown extends Parameter
  ? false
  : NonNullable<Parameter> extends { readonly requestHeaders: unknown; readonly log: CallContext['log'] }
    ? true
    : false;

/** Recurses only where the last parameter is optional, because recursion loses the parameters' names. */
type DropLast<Parameters extends unknown[]> = Parameters extends [...infer Head, unknown]
  ? Head
  : number extends Parameters['length']
    ? Parameters
    : Parameters extends [(infer First)?, ...infer Rest]
      ? Rest extends []
        ? []
        : Parameters extends [unknown, ...unknown[]]
          ? [First, ...DropLast<Rest>]
          : [First?, ...DropLast<Rest>]
      : [];

/** A method's parameters, without a last one that is a `CallContext`. */
type CallerParameters<Parameters extends unknown[]> =
  Required<Parameters> extends [...unknown[], infer Last]
    ? IsContext<Last> extends true
      ? DropLast<Parameters>
      : Parameters
    : Parameters;

/** What arrives of a result: an array for each async iterable, be it the result or one of its fields. */
type Collected<Result> =
  Result extends AsyncIterable<infer Item>
    ? Item[]
    : Result extends object
      ? [Extract<Result[keyof Result], AsyncIterable<unknown>>] extends [never]
        ? Result
        : { [Key in keyof Result]: Collected<Result[Key]> }
      : Result;

/** The operations of a service whose type is not known. */
export type UntypedOperations = Record<string, (...args: unknown[]) => Promise<unknown>>;

/** The methods of `Service`, as a caller sees them. */
export type Operations<Service> = {
  [Name in keyof Service as Service[Name] extends (...args: never[]) => unknown ? Name : never]: Service[Name] extends (
    ...args: infer Parameters
  ) => infer Result
    ? (...args: CallerParameters<Parameters>) => Promise<0 extends 1 & Result ? Result : Collected<Awaited<Result>>>
    : never;
};

/** A proxy to `Service`, which is a component's class or an interface of operations. Every method returns a promise. */
export type ServiceProxy<Service = UntypedOperations> = ProxyMethods & Operations<Service>;
