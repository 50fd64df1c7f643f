import type { DataModel } from '../data/model.js';
import { type Fields, isObject, setOwn } from '../support/objects.js';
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

function classNamesOf(error: Error): string[] {
  const names: string[] = [];
  for (
    let prototype = Object.getPrototypeOf(error);
    prototype && prototype !== Error.prototype;
    prototype = Object.getPrototypeOf(prototype)
  ) {
    names.push(prototype.constructor?.name);
  }
  return names;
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
  if (isSoapFault(error)) {
    const names = [error.faultName, ...classNamesOf(error)];
    const declared = names.map((name) => findDeclared(operation, name)).find(Boolean);
    if (wasReceived(error) && !declared) return undefined;
    const { code, subcodes, reason, detail, actor } = error;
    return declared ? new SoapFault({ code, subcodes, reason, detail, actor, faultName: declared.name }) : error;
  }
  if (!(error instanceof Error)) return undefined;
  const fault = classNamesOf(error)
    .map((name) => findDeclared(operation, name))
    .find(Boolean);
  return (
    fault &&
    new SoapFault({
      reason: error.message || fault.name,
      faultName: fault.name,
      detail: detailOf(error as Error & Fields, fault, model),
    })
  );
}
