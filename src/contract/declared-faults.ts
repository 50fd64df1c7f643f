import type { DataModel } from '../data/model.js';
import { isRestored, looksMinified } from '../support/class-names.js';
import { isBrandedAs } from '../support/copies.js';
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

const BASE_NAMES = ['Error', 'SoapFault'];

/** The names of an error's class and of those that it extends, short of Error and SoapFault. */
function classNamesOf(error: Error): string[] {
  const names: string[] = [];
  // Error may be that of another realm, so it is told by its place: only Object is above it.
  for (
    let prototype = Object.getPrototypeOf(error);
    isObject(prototype) && Object.getPrototypeOf(Object.getPrototypeOf(prototype) ?? {});
    prototype = Object.getPrototypeOf(prototype)
  ) {
    if (isBrandedAs(prototype, 'SoapFault')) break;
    names.push(String(prototype.constructor?.name));
  }
  return names;
}

/** The fault that is named after the error's class, or after one of the user's that it extends. */
function faultOfClass(error: Error, operation: Operation): DeclaredFault | undefined {
  const names = classNamesOf(error);
  // A minifier leaves a `name` that the class sets as text.
  if (names.some(looksMinified) && !BASE_NAMES.includes(error.name)) names.push(error.name);
  return names.map((name) => findDeclared(operation, name)).find(Boolean);
}

/** For an error whose classes have all lost their names: the one fault that has exactly its fields, if it has any. */
function faultOfFields(error: Error, operation: Operation, model: DataModel): DeclaredFault | undefined {
  const names = classNamesOf(error);
  const isNameless = names.length > 0 && names.every(looksMinified) && [...BASE_NAMES, ...names].includes(error.name);
  const fields: unknown = isSoapFault(error) ? error.detail : error;
  if (!isNameless || !isObject(fields)) return undefined;
  const keys = Object.keys(fields).filter((key) => isSoapFault(error) || (key !== 'name' && key !== 'message'));
  const [fault, another] = operation.faults.filter(({ name, element }) => {
    const plan = model.typePlan(element.type);
    if (plan.kind !== 'complex' || isRestored(name) || !keys.every((key) => plan.keys.has(key))) return false;
    return plan.layout.elements.every(({ key, min }) => min === 0 || Object.hasOwn(fields, key));
  });
  return keys.length > 0 && !another ? fault : undefined;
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
    const named = faultOfClass(error, operation);
    const fault = named ?? faultOfFields(error, operation, model);
    if (!fault) return undefined;
    // An undeclared error could have the same fields, and its message must stay private.
    const reason = (named && error.message) || fault.name;
    const detail = detailOf(named ? thrown : { ...thrown, message: reason }, fault, model);
    return new SoapFault({ reason, faultName: fault.name, detail });
  }
  const declared =
    findDeclared(operation, error.faultName) ??
    faultOfClass(error, operation) ??
    faultOfFields(error, operation, model);
  if (!declared) return wasReceived(error) ? undefined : error;
  const { code, subcodes, reason } = error;
  const detail =
    error.detail === undefined && error.faultName === undefined ? detailOf(thrown, declared, model) : error.detail;
  // A received fault's actor is the address of a service behind ours.
  const actor = wasReceived(error) ? undefined : error.actor;
  return new SoapFault({ code, subcodes, reason, detail, actor, faultName: declared.name });
}
