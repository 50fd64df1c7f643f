import type { Caller } from '../bindings/binding.js';
import { CALL_RULES, type CallOptions } from '../bindings/call-options.js';
import type { Operation, Port } from '../contract/model.js';
import { methodNameOf } from '../contract/signature.js';
import type { DataObject } from '../data/object/data-object.js';
import type { RowOfResult } from '../data/stream/row-types.js';
import { usageError } from '../support/errors.js';
import { cached, type Fields, setOwn } from '../support/objects.js';
import { checkOptions, withoutUndefined } from '../support/options.js';
import { oneByOne } from '../support/rows.js';
import { suggest } from '../support/wording.js';

type OperationName<Proxy> = Exclude<keyof Proxy & string, keyof ProxyMethods>;
type ArgumentsOf<Method> = Method extends (...args: infer Arguments) => unknown ? Arguments : never;
type ResultOf<Method> = Method extends (...args: never[]) => infer Result ? Awaited<Result> : never;

/** What every proxy has besides its operations. */
export interface ProxyMethods<RequestHeaders = Fields, ResponseHeaders = Fields> {
  /** A proxy to the same service, with these settings on top of this one's. */
  $with(options: CallOptions<RequestHeaders, ResponseHeaders>): this;
  /** Calls an operation by name. */
  $call(operation: string, ...args: unknown[]): Promise<unknown>;
  /**
   * Calls an operation once the loop starts, and gives the rows of its response as they arrive.
   * @param path Leads from the response's element to the rows, such as `rows/row`.
   */
  $stream<Self, Name extends OperationName<Self>, Path extends string>(
    this: Self,
    operation: Name,
    path: Path,
    ...args: ArgumentsOf<Self[Name]>
  ): AsyncGenerator<RowOfResult<ResultOf<Self[Name]>, Path>, void, undefined>;
  /** An empty data object of a type, or of a global element's type, in the service's contract. */
  createDataObject<Shape = Fields>(namespace: string, type: string): DataObject<Shape>;
}

function mergeOptions(base: CallOptions, more: CallOptions): CallOptions {
  const merged = { ...base, ...withoutUndefined(more) };
  for (const name of ['headers', 'httpHeaders', 'limits'] as const) {
    if (base[name] && more[name]) setOwn(merged, name, { ...base[name], ...more[name] });
  }
  return merged;
}

const isMethodOf = (operation: string, method: string): boolean =>
  method === methodNameOf(operation) || method === operation.charAt(0).toLowerCase() + operation.slice(1);

const operationsByName = new WeakMap<Port, Map<string, Operation[]>>();

/** @param kind Shows when the proxy is logged. */
export function createProxy(kind: string, caller: Caller, options: CallOptions): ProxyMethods {
  const { contract, port } = caller;
  const operations = cached(operationsByName, port, () => {
    const byName = new Map<string, Operation[]>();
    for (const operation of port.operations) cached(byName, operation.name, () => []).push(operation);
    return byName;
  });
  const overloadsOf = (name: string): Operation[] => {
    const overloads = operations.get(name);
    if (!overloads) throw usageError(`${contract.name} has no operation "${name}"${suggest(name, operations.keys())}`);
    return overloads;
  };
  const methods: ProxyMethods = {
    $with(more) {
      checkOptions(more, CALL_RULES);
      return createProxy(kind, caller, mergeOptions(options, more));
    },
    async $call(name, ...args) {
      return caller.call(overloadsOf(name), args, options);
    },
    $stream: (name, path, ...args) =>
      oneByOne(async () => {
        const { streamRows } = await import('./stream-rows.js');
        // The types know an operation by the name of its method.
        const named = operations.has(name) ? name : [...operations.keys()].find((own) => isMethodOf(own, name));
        return streamRows(caller, overloadsOf(named ?? name), path, args, options);
      }, options.signal),
    createDataObject: <Shape>(namespace: string, type: string) =>
      contract.model.createDataObject(namespace, type) as DataObject<Shape>,
  };
  const proxy: ProxyMethods & Fields = Object.create(
    Object.defineProperty(methods, Symbol.toStringTag, { value: kind }),
  );
  for (const [name, overloads] of operations)
    setOwn(proxy, methodNameOf(name), (...args: unknown[]) => caller.call(overloads, args, options));
  return proxy;
}
