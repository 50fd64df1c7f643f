import type { CallContext } from '../contract/call-context.js';
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract, Operation, Port } from '../contract/model.js';
import { checkOperations } from '../contract/ports.js';
import { argumentsFrom, responseFor, type ServiceTarget } from '../contract/service-side.js';
import { signatureOf } from '../contract/signature.js';
import { SoapFault } from '../contract/soap-fault.js';
import { checkSchemaText } from '../schema/check.js';
import { cached, type Fields, isObject, setOwn } from '../support/objects.js';
import { runWithTypes } from './current-component.js';
import { type ComponentClass, startFailure } from './load-class.js';
import { type Implementation, matchMethods } from './match-methods.js';

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value['then'] === 'function';
}

function checkedImplementation(definition: ComponentDefinition): Implementation {
  const implementation = matchMethods(definition);
  const { schemas } = definition.contract.model;
  checkSchemaText(schemas, (flaw) => schemas.warn(flaw.message));
  checkOperations([...implementation.methods.keys()]);
  return implementation;
}

const implementations = new WeakMap<ComponentDefinition, Implementation>();

/** A running component: its class, what is injected into it, and the way from an operation to a method. */
export class Component implements ServiceTarget {
  readonly name: string;
  readonly contract: Contract;
  readonly port: Port;
  /** Field to value, set on each instance after its construction. */
  readonly injections = new Map<string, unknown>();
  /** Work that could not be done at start. A call waits for the promises that these return. */
  readonly preparations: (() => Promise<void> | undefined)[] = [];
  private readonly methods: ReadonlyMap<Operation, string>;
  private instance: object | undefined;

  /** @param implementation Its class, or an instance that the application has built. */
  constructor(
    readonly definition: ComponentDefinition,
    readonly implementation: ComponentClass | object,
  ) {
    const { port, methods } = cached(implementations, definition, () => checkedImplementation(definition));
    this.name = definition.className;
    this.contract = definition.contract;
    this.port = port;
    this.methods = methods;
  }

  /** Builds the one instance of a composite-scoped component, so that a failing constructor stops the start. */
  start(): void {
    if (this.definition.scope === 'stateless' && typeof this.implementation === 'function') return;
    try {
      this.instance = runWithTypes(this.contract.model, () => this.instantiate());
    } catch (error) {
      throw startFailure(error, this.definition, `constructing ${this.name} failed`);
    }
  }

  invoke(operation: Operation, request: unknown, context: CallContext): unknown {
    if (this.preparations.length === 0) return this.callMethod(operation, request, context);
    const pending = this.preparations.flatMap((prepare) => prepare() ?? []);
    if (pending.length === 0) return this.callMethod(operation, request, context);
    return Promise.all(pending).then(() => this.callMethod(operation, request, context));
  }

  private callMethod(operation: Operation, request: unknown, context: CallContext): unknown {
    const method = this.methods.get(operation);
    if (method === undefined) throw new SoapFault({ reason: `the operation ${operation.name} is not implemented` });
    const { model } = this.contract;
    const signature = signatureOf(operation, model);
    const args = argumentsFrom(signature, request);
    const result = runWithTypes(model, () => {
      const instance = (this.instance ?? this.instantiate()) as Record<string, (...values: unknown[]) => unknown>;
      const implementation = instance[method];
      if (typeof implementation !== 'function') throw new TypeError(`${this.name} has no method ${method}`);
      return implementation.call(instance, ...args, context);
    });
    const respond = (value: unknown): unknown => responseFor(operation, signature, args, value);
    return isThenable(result) ? Promise.resolve(result).then(respond) : respond(result);
  }

  private instantiate(): object {
    const { implementation } = this;
    const instance = typeof implementation === 'function' ? new (implementation as ComponentClass)() : implementation;
    for (const [field, value] of this.injections) setOwn(instance as Fields, field, value);
    return instance;
  }
}
