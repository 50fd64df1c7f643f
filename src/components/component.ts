import type { CallContext } from '../contract/call-context.js';
import type { ComponentDefinition } from '../contract/component.js';
import type { Contract, Operation, Port } from '../contract/model.js';
import { checkOperations } from '../contract/ports.js';
import { argumentsFrom, responseFor, type ServiceTarget } from '../contract/service-side.js';
import { signatureOf } from '../contract/signature.js';
import { SoapFault } from '../contract/soap-fault.js';
import { hideTypeMarks } from '../data/type-marks.js';
import { checkSchemaText } from '../schema/check.js';
import { cached, type Fields, isThenable } from '../support/objects.js';
import { runWithTypes } from './current-component.js';
import type { Instances } from './instances.js';
import { type Implementation, matchMethods } from './match-methods.js';
import { callHandler, type Handler, objectAt } from './node-soap-handler.js';

function checkedImplementation(definition: ComponentDefinition): Implementation {
  const implementation = matchMethods(definition);
  const { schemas } = definition.contract.model;
  checkSchemaText(schemas, (flaw) => schemas.warn(flaw.message));
  checkOperations([...implementation.methods.keys()]);
  return implementation;
}

const implementations = new WeakMap<ComponentDefinition, Implementation>();

/** A service of a running component: the way from an operation of one contract to a method. */
export class Component implements ServiceTarget {
  readonly name: string;
  readonly contract: Contract;
  readonly port: Port;
  readonly implementation: object;
  /** The components of a composite that it is inside, innermost first. */
  readonly enclosing: readonly string[];
  private readonly methods: ReadonlyMap<Operation, string>;

  /** @param instances Services with different contracts may share them. */
  constructor(
    readonly definition: ComponentDefinition,
    readonly instances: Instances,
  ) {
    const { port, methods } = cached(implementations, definition, () => checkedImplementation(definition));
    this.name = instances.name;
    this.enclosing = [...this.name.matchAll(/\//g)].map(({ index }) => this.name.slice(0, index)).reverse();
    this.implementation = instances.implementation;
    this.contract = definition.contract;
    this.port = port;
    this.methods = methods;
  }

  invoke(operation: Operation, request: unknown, context: CallContext): unknown {
    const ready = this.instances.readiness();
    if (!ready) return this.callMethod(operation, request, context);
    return ready.then(() => this.callMethod(operation, request, context));
  }

  resume<Result>(work: () => Result): Result {
    return runWithTypes(this.contract.model, work);
  }

  private callMethod(operation: Operation, request: unknown, context: CallContext): unknown {
    const method = this.methods.get(operation);
    if (method === undefined) throw new SoapFault({ reason: `the operation ${operation.name} is not implemented` });
    const { model } = this.contract;
    const { parameterStyle, methodsAt } = this.definition;
    const signature = signatureOf(operation, model, parameterStyle);
    hideTypeMarks(request);
    const args = argumentsFrom(signature, request);
    const call = (instance: object): unknown => {
      const holder = methodsAt ? objectAt(instance, methodsAt) : instance;
      const implementation = (holder as Fields)[method];
      if (typeof implementation !== 'function') throw new TypeError(`${this.name} has no method ${method}`);
      return parameterStyle === 'bare'
        ? callHandler(implementation as Handler, holder, { operation, request, context })
        : implementation.call(holder, ...args, context);
    };
    const result = runWithTypes(model, () => this.instances.use(call, context));
    const respond = (value: unknown): unknown => responseFor(operation, signature, args, value);
    return isThenable(result) ? Promise.resolve(result).then(respond) : respond(result);
  }
}
