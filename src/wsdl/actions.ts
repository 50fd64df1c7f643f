import { defaultAction, defaultFaultAction } from '../contract/actions.js';
import type { AddressingVersion } from '../contract/model.js';
import { ADDRESSING_2004_NAMESPACE, WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { targetNamespaceOf, wsdlChildren } from './definitions.js';
import { ADDRESSING_VOCABULARIES } from './vocabularies.js';

/** WCF and JAX-WS state actions with 1.0's attributes for both versions. */
function statedAction(version: AddressingVersion, message: XmlElement | undefined): string | undefined {
  const namespaces =
    version === '1.0' ? ADDRESSING_VOCABULARIES : [ADDRESSING_2004_NAMESPACE, ...ADDRESSING_VOCABULARIES];
  return namespaces.map((namespace) => message?.attribute('Action', namespace)?.trim()).find(Boolean);
}

/** The `wsa:Action` of an operation's request: the stated one, else the SOAP action, else the standard's default. */
export function readRequestAction(
  version: AddressingVersion,
  operation: XmlElement,
  portTypeName: string,
  soapAction: string,
): string {
  const input = operation.child(WSDL_NAMESPACE, 'input');
  const suffix = operation.child(WSDL_NAMESPACE, 'output') ? 'Request' : '';
  const inputName = input?.attribute('name')?.trim() ?? operation.required('name') + suffix;
  return (
    statedAction(version, input) ??
    (soapAction || defaultAction(version, targetNamespaceOf(operation), portTypeName, inputName))
  );
}

/** That of its response, or of one of its faults. */
export function readReplyAction(
  version: AddressingVersion,
  operation: XmlElement,
  portTypeName: string,
  faultName: string | undefined,
): string {
  const name = operation.required('name');
  const message =
    faultName === undefined
      ? operation.child(WSDL_NAMESPACE, 'output')
      : wsdlChildren(operation, 'fault').find((fault) => fault.attribute('name')?.trim() === faultName);
  const namespace = targetNamespaceOf(operation);
  return (
    statedAction(version, message) ??
    (faultName === undefined
      ? defaultAction(version, namespace, portTypeName, message?.attribute('name')?.trim() ?? `${name}Response`)
      : defaultFaultAction(version, namespace, portTypeName, name, faultName))
  );
}
