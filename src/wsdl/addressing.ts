import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { targetNamespaceOf } from './definitions.js';

/** WS-Addressing 1.0's metadata, and the two drafts of it that tools still write. */
const VOCABULARIES = [
  'http://www.w3.org/2007/05/addressing/metadata',
  'http://www.w3.org/2006/05/addressing/wsdl',
  'http://www.w3.org/2006/02/addressing/wsdl',
];

/** WS-Policy and the ids of its policies come in several namespaces. */
const attributeNamed = (node: XmlElement, ...names: string[]): string | undefined =>
  node.attributes.find(({ name }) => names.includes(name))?.value.trim();

function referencedPolicies(node: XmlElement, policies: readonly XmlElement[]): XmlElement[] {
  const uris = attributeNamed(node, node.name === 'PolicyReference' ? 'URI' : 'PolicyURIs')?.split(/\s+/) ?? [];
  if (uris.length === 0) return [];
  return policies.filter((policy) =>
    uris.some(
      (uri) => uri.replace(/^.*#/, '') === attributeNamed(policy, 'Id', 'id') || uri === policy.attribute('Name'),
    ),
  );
}

/** Whether a port or a binding asks for WS-Addressing 1.0, itself or in a policy. One that only offers it does not. */
export function asksForAddressing(subject: XmlElement, policies: readonly XmlElement[]): boolean {
  const nodes = new Set([subject]);
  for (const node of nodes) {
    if (/^(true|1)$/.test(attributeNamed(node, 'Optional') ?? '')) continue;
    if (VOCABULARIES.includes(node.namespace) && /^(Using)?Addressing$/.test(node.name)) return true;
    for (const child of node.children) if (child.namespace !== WSDL_NAMESPACE) nodes.add(child);
    for (const policy of referencedPolicies(node, policies)) nodes.add(policy);
  }
  return false;
}

/** The `wsa:Action` of an operation's request: the stated one, else the SOAP action, else the standard's default. */
export function requestActionOf(operation: XmlElement, portTypeName: string, soapAction: string): string {
  const input = operation.child(WSDL_NAMESPACE, 'input');
  const stated = VOCABULARIES.map((namespace) => input?.attribute('Action', namespace)?.trim()).find(Boolean);
  if (stated || soapAction) return stated ?? soapAction;
  const namespace = targetNamespaceOf(operation);
  const suffix = operation.child(WSDL_NAMESPACE, 'output') ? 'Request' : '';
  const inputName = input?.attribute('name')?.trim() ?? operation.required('name') + suffix;
  return /^urn:/i.test(namespace)
    ? `${namespace}:${portTypeName}:${inputName}`
    : `${namespace.replace(/\/$/, '')}/${portTypeName}/${inputName}`;
}
