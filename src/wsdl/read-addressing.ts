import type { AddressingVersion, Port } from '../contract/model.js';
import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { isWaived, type PolicyReader } from './read-policy.js';
import { ADDRESSING_2004_VOCABULARIES, ADDRESSING_VOCABULARIES } from './vocabularies.js';

type Addressing = Pick<Port, 'addressing' | 'addressingVersion'>;

function versionOf({ namespace, name }: XmlElement): AddressingVersion | undefined {
  if (name !== 'Addressing' && name !== 'UsingAddressing') return undefined;
  if (ADDRESSING_VOCABULARIES.includes(namespace)) return '1.0';
  return ADDRESSING_2004_VOCABULARIES.includes(namespace) ? '2004/08' : undefined;
}

/** What these parts of a WSDL say of WS-Addressing, in any alternative. Where they name both versions, 1.0 is taken. */
export function readAddressing(policies: PolicyReader, ...subjects: XmlElement[]): Addressing {
  const versionAmong = (counts: (node: XmlElement) => boolean): AddressingVersion | undefined => {
    const nodes = new Set(subjects);
    let found: AddressingVersion | undefined;
    for (const node of nodes) {
      if (!counts(node)) continue;
      found = versionOf(node) ?? found;
      if (found === '1.0') break;
      for (const child of node.children) if (child.namespace !== WSDL_NAMESPACE) nodes.add(child);
      for (const policy of policies.referenced(node)) nodes.add(policy);
    }
    return found;
  };
  const asked = versionAmong((node) => !isWaived(node));
  return { addressing: asked !== undefined, addressingVersion: asked ?? versionAmong(() => true) };
}
