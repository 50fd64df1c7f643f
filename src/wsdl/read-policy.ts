import { allOf, type Policy } from '../contract/policy.js';
import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { ADDRESSING_VOCABULARIES } from './actions.js';

const NOTHING = allOf([]);
const LONGEST_CHAIN = 50;

const UNSUPPORTED =
  /^(?:SymmetricBinding|\w*EndorsingSupportingTokens|\w*EncryptedSupportingTokens|(?:Issued|Saml|Kerberos|SpnegoContext|SecurityContext|SecureConversation|Rel)Token)$/;

/** WS-Policy and the ids of its policies come in several namespaces. */
const attributeNamed = (node: XmlElement, ...names: string[]): string | undefined =>
  node.attributes.find(({ name }) => names.includes(name))?.value.trim();
const isSet = (value: string | undefined): boolean => /^\s*(true|1)\s*$/.test(value ?? '');
const isAddressing = ({ namespace, name }: XmlElement): boolean =>
  ADDRESSING_VOCABULARIES.includes(namespace) && /^(Using)?Addressing$/.test(name);

/** Reads the assertions that bear on what a caller must send. Any other is taken as met. */
export class PolicyReader {
  /** The top-level WS-Policy elements. */
  readonly named: XmlElement[] = [];
  private readonly known = new Map<XmlElement, Policy>();
  private depth = 0;

  /** The policy that is attached to these parts of a WSDL, if it asks for anything. */
  attachedTo(...subjects: (XmlElement | undefined)[]): Policy | undefined {
    const parts = subjects
      .flatMap((subject) => (subject ? this.attachments(subject) : []))
      .map((node) => this.read(node));
    const policy = this.combine('all', parts);
    return policy === NOTHING ? undefined : policy;
  }

  /** Whether a port or a binding asks for WS-Addressing 1.0, in any alternative. One that only offers it does not. */
  asksForAddressing(subject: XmlElement): boolean {
    const nodes = new Set([subject]);
    for (const node of nodes) {
      if (isSet(attributeNamed(node, 'Optional'))) continue;
      if (isAddressing(node)) return true;
      for (const child of node.children) if (child.namespace !== WSDL_NAMESPACE) nodes.add(child);
      for (const policy of this.referenced(node)) nodes.add(policy);
    }
    return false;
  }

  private attachments(subject: XmlElement): XmlElement[] {
    const isAttached = (child: XmlElement): boolean =>
      /^Policy(Reference)?$/.test(child.name) ||
      (isAddressing(child) && isSet(child.attribute('required', WSDL_NAMESPACE)));
    return [...subject.children.filter(isAttached), ...this.referenced(subject)];
  }

  private referenced(node: XmlElement): XmlElement[] {
    const uris = attributeNamed(node, node.name === 'PolicyReference' ? 'URI' : 'PolicyURIs')?.split(/\s+/) ?? [];
    if (uris.length === 0) return [];
    return this.named.filter((policy) =>
      uris.some(
        (uri) => uri.replace(/^.*#/, '') === attributeNamed(policy, 'Id', 'id') || uri === policy.attribute('Name'),
      ),
    );
  }

  private combine(kind: 'all' | 'any', parts: readonly Policy[]): Policy {
    const asking = parts.filter((part) => part !== NOTHING);
    return asking.length === 0 || (kind === 'any' && asking.length < parts.length) ? NOTHING : { kind, parts: asking };
  }

  private read(node: XmlElement): Policy {
    const known = this.known.get(node);
    if (known || this.depth === LONGEST_CHAIN || isSet(attributeNamed(node, 'Optional'))) return known ?? NOTHING;
    // A policy that refers to itself adds nothing by that.
    this.known.set(node, NOTHING);
    this.depth++;
    const policy = this.readAssertion(node);
    this.depth--;
    this.known.set(node, policy);
    return policy;
  }

  private readAssertion(node: XmlElement): Policy {
    const { namespace, name } = node;
    const nested = (kind: 'all' | 'any', nodes = node.children): Policy =>
      this.combine(
        kind,
        nodes.map((child) => this.read(child)),
      );
    if (name === 'Policy' || name === 'All') return nested('all');
    if (name === 'ExactlyOne') return nested('any');
    if (name === 'PolicyReference') return nested('all', this.referenced(node));
    if (isAddressing(node)) return 'addressing';
    if (name === 'OptimizedMimeSerialization' || name === 'MTOM') return 'mtom';
    if (name === 'BasicAuthentication' || name === 'HttpBasicAuthentication') return 'basic';
    if (!/securitypolicy/.test(namespace)) return NOTHING;

    if (UNSUPPORTED.test(name)) return `unsupported ${name}`;
    if (name === 'UsernameToken') return allOf(['usernameToken', nested('all')]);
    if (name === 'HashPassword') return 'passwordDigest';
    if (name === 'IncludeTimestamp') return 'timestamp';
    if (name === 'InitiatorToken' || name === 'InitiatorSignatureToken') return allOf(['signature', nested('all')]);
    // Under a transport binding TLS does the signing and encrypting, and contracts then name no parts.
    if (name === 'SignedParts') return 'signature';
    if (name === 'EncryptedParts')
      return node.children.length === 0 || node.child(namespace, 'Body') ? 'encryption' : NOTHING;
    return nested('all');
  }
}
