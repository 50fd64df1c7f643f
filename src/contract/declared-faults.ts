import type { DataModel } from '../data/model.js';
import { type Fields, isObject, setOwn } from '../support/objects.js';
import { isError } from '../support/realm.js';
import type { DeclaredFault, Operation } from './model.js';
import { isSoapFault, SoapFault, wasReceived } from './soap-fault.js';

function findDeclared(operation: Operation, name: unknown): DeclaredFault | undefined {
  const { faults } = operation;
  return (
    faults.find((fault) => fault.name === name) ??
    faults.find(({ element }) => element.name === name) ??
    faults.find(({ element }) => element.type.name !== undefined && element.type.name === name)
  );
}

/** The fault that is named after the error's class, or after one of the user's that it extends. */
function faultOfClass(error: Error, operation: Operation): DeclaredFault | undefined {
  let prototype = Object.getPrototypeOf(error);
  for (
    ;
    prototype && prototype !== Error.prototype && prototype !== SoapFault.prototype;
    prototype = Object.getPrototypeOf(prototype)
  ) {
    const fault = findDeclared(operation, prototype.constructor?.name);
    if (fault) return fault;
  }
  return undefined;
}

/** Only what the fault's type declares is taken from the error, so nothing else can leak. */
function detailOf(error: Error & Fields, fault: DeclaredFault, model: DataModel): unknown {
  const plan = model.typePlan(fault.element.type);
  if (plan.kind !== 'complex') return error['detail'] ?? error.message;
  if (isObject(error['detail']) && !plan.keys.has('detail')) return error['detail'];
  const detail: Fields = {};
  for (const key of plan.keys) {
    if (Object.hasOwn(error, key) && key !== 'stack') setOwn(detail, key, error[key]);
  }
  return detail;
}

/**
 * The fault that the caller may see for what a method threw, or undefined where the exception is undeclared.
 * An error is a declared fault where its class, or one that it extends, is named after it.
 */
export function visibleFault(error: unknown, operation: Operation, model: DataModel): SoapFault | undefined {
  if (!isError(error)) return undefined;
  const thrown = error as Error & Fields;
  if (!isSoapFault(error)) {
    const fault = faultOfClass(error, operation);
    if (!fault) return undefined;
    const detail = detailOf(thrown, fault, model);
    return new SoapFault({ reason: error.message || fault.name, faultName: fault.name, detail });
  }
  const declared = findDeclared(operation, error.faultName) ?? faultOfClass(error, operation);
  if (!declared) return wasReceived(error) ? undefined : error;
  const { code, subcodes, reason } = error;
  const detail =
    error.detail === undefined && error.faultName === undefined ? detailOf(thrown, declared, model) : error.detail;
  // A received fault's actor is the address of a service behind ours.
  const actor = wasReceived(error) ? undefined : error.actor;
  return new SoapFault({ code, subcodes, reason, detail, actor, faultName: declared.name });
}
