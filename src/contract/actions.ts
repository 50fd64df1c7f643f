import type { Contract, Operation, Port } from './model.js';

/** The `wsa:Action` that WS-Addressing gives to a message for which the WSDL states none. */
export function defaultAction(namespace: string, ...names: string[]): string {
  return /^urn:/i.test(namespace)
    ? [namespace, ...names].join(':')
    : [namespace.replace(/\/$/, ''), ...names].join('/');
}

export function requestActionOf(operation: Operation): string {
  return operation.addressingAction ?? operation.action;
}

/** The `wsa:Action` of an operation's response, or of one of its declared faults. */
export function replyActionOf({ namespace }: Contract, port: Port, operation: Operation, faultName?: string): string {
  const names = faultName === undefined ? [`${operation.name}Response`] : [operation.name, 'Fault', faultName];
  return operation.replyAction?.(faultName) ?? defaultAction(namespace, port.portTypeName, ...names);
}
