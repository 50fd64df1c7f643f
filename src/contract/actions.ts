import { ADDRESSING_2004_NAMESPACE } from '../xml/names.js';
import type { AddressingVersion, Contract, Operation, Port } from './model.js';

/** The `wsa:Action` that WS-Addressing gives to a message for which the WSDL states none. */
export function defaultAction(version: AddressingVersion, namespace: string, ...names: string[]): string {
  return version === '1.0' && /^urn:/i.test(namespace)
    ? [namespace, ...names].join(':')
    : [namespace.replace(/\/$/, ''), ...names].join('/');
}

/** That of a declared fault. The submission has one for all faults. */
export function defaultFaultAction(
  version: AddressingVersion,
  namespace: string,
  portTypeName: string,
  operationName: string,
  faultName: string,
): string {
  return version === '1.0'
    ? defaultAction(version, namespace, portTypeName, operationName, 'Fault', faultName)
    : `${ADDRESSING_2004_NAMESPACE}/fault`;
}

export function requestActionOf(operation: Operation, version: AddressingVersion = '1.0'): string {
  return operation.requestAction?.(version) ?? operation.action;
}

/** Whether this is the operation's `wsa:Action` in either version. JAX-WS uses 1.0's defaults in both. */
export function hasRequestAction(operation: Operation, action: string): boolean {
  return requestActionOf(operation, '1.0') === action || requestActionOf(operation, '2004/08') === action;
}

/** The `wsa:Action` of an operation's response, or of one of its declared faults. */
export function replyActionOf(
  { namespace, origin }: Contract,
  { portTypeName, addressing }: Port,
  operation: Operation,
  faultName?: string,
  version: AddressingVersion = '1.0',
): string {
  if (operation.replyAction) return operation.replyAction(version, faultName);
  // The WSDL of a class with @addressing states 1.0's defaults, which then hold in both versions.
  const rules = origin.kind === 'generated' && addressing ? '1.0' : version;
  return faultName === undefined
    ? defaultAction(rules, namespace, portTypeName, `${operation.name}Response`)
    : defaultFaultAction(rules, namespace, portTypeName, operation.name, faultName);
}
