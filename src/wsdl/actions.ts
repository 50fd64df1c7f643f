import { defaultAction } from '../contract/actions.js';
import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { targetNamespaceOf, wsdlChildren } from './definitions.js';
import { ADDRESSING_VOCABULARIES } from './vocabularies.js';

function statedAction(message: XmlElement | undefined): string | undefined {
  return ADDRESSING_VOCABULARIES.map((namespace) => message?.attribute('Action', namespace)?.trim()).find(Boolean);
}

/** The `wsa:Action` of an operation's request: the stated one, else the SOAP action, else the standard's default. */
export function readRequestAction(operation: XmlElement, portTypeName: string, soapAction: string): string {
  const input = operation.child(WSDL_NAMESPACE, 'input');
  const suffix = operation.child(WSDL_NAMESPACE, 'output') ? 'Request' : '';
  const inputName = input?.attribute('name')?.trim() ?? operation.required('name') + suffix;
  return statedAction(input) ?? (soapAction || defaultAction(targetNamespaceOf(operation), portTypeName, inputName));
}

/** That of its response, or of one of its faults. */
export function readReplyAction(operation: XmlElement, portTypeName: string, faultName: string | undefined): string {
  const name = operation.required('name');
  const message =
    faultName === undefined
      ? operation.child(WSDL_NAMESPACE, 'output')
      : wsdlChildren(operation, 'fault').find((fault) => fault.attribute('name')?.trim() === faultName);
  const names =
    faultName === undefined ? [message?.attribute('name')?.trim() ?? `${name}Response`] : [name, 'Fault', faultName];
  return statedAction(message) ?? defaultAction(targetNamespaceOf(operation), portTypeName, ...names);
}
