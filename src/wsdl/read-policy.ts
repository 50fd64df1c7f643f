import { allOf, type Policy } from '../contract/policy.js';
import { cached } from '../support/objects.js';
import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { ADDRESSING_VOCABULARIES } from './vocabularies.js';

const NOTHING = allOf([]);
/** In elements, through all references. */
const DEEPEST = 250;

const UNSUPPORTED_TOKEN =
  /^(?:Issued|Saml|Kerberos|SpnegoContext|SecurityContext|SecureConversation|Rel|KeyValue)Token$/;
const PROTECTED_TOKENS = /^(?:Signed)?(?:Endorsing|Encrypted|EndorsingEncrypted)SupportingTokens$/;

const byBinding = (inMessage: Policy, overTls: Policy): Policy => ({ kind: 'byBinding', inMessage, overTls });

/** WS-Policy and the ids of its policies come in several namespaces. */
const attributeNamed = (node: XmlElement, ...names: string[]): string | undefined =>
  node.attributes.find(({ name }) => names.includes(name))?.value.trim();
const isSet = (value: string | undefined): boolean => /^\s*(true|1)\s*$/.test(value ?? '');
export const isWaived = (node: XmlElement): boolean =>
  isSet(attributeNamed(node, 'Optional')) || isSet(attributeNamed(node, 'Ignorable'));
const isAddressing = ({ namespace, name }: XmlElement): boolean =>
  ADDRESSING_VOCABULARIES.includes(namespace) && /^(Using)?Addressing$/.test(name);

/** Reads the assertions that bear on what a caller must send. Any other is taken as met. */
export class PolicyReader {
  /** The top-level policies, by `#id` and by name. */
  private readonly named = new Map<string, XmlElement[]>();
  private readonly known = new Map<XmlElement, Policy>();
  private depth = 0;

  get isEmpty(): boolean {
    return this.named.size === 0;
  }

  add(policy: XmlElement): void {
    const id = attributeNamed(policy, 'Id', 'id');
    for (const key of [id && `#${id}`, attributeNamed(policy, 'Name')])
      if (key) cached(this.named, key, () => []).push(policy);
  }

  /** The policy that is attached to these parts of a WSDL, if it asks for anything. */
  attachedTo(...subjects: (XmlElement | undefined)[]): Policy | undefined {
    // Where a cycle or a chain is cut depends on where the reading began.
    this.known.clear();
    const parts = subjects
      .flatMap((subject) => (subject ? this.attachments(subject) : []))
      .map((node) => this.read(node));
    const policy = this.combine('all', parts);
    return policy === NOTHING ? undefined : policy;
  }

  private attachments(subject: XmlElement): XmlElement[] {
    const isAttached = (child: XmlElement): boolean =>
      /^Policy(Reference)?$/.test(child.name) ||
      (isAddressing(child) && isSet(child.attribute('required', WSDL_NAMESPACE)));
    return [...subject.children.filter(isAttached), ...this.referenced(subject)];
  }

  /** The policies that an element refers to. */
  referenced(node: XmlElement): XmlElement[] {
    const uris = attributeNamed(node, node.name === 'PolicyReference' ? 'URI' : 'PolicyURIs')?.split(/\s+/) ?? [];
    return uris.flatMap((uri) => {
      const id = `#${uri.slice(uri.lastIndexOf('#') + 1)}`;
      const namesakes = this.named.get(uri) ?? this.named.get(id) ?? [];
      // An id is unique only within its document.
      const own = uri === id ? namesakes.find(({ document }) => document === node.document) : undefined;
      return own ?? namesakes[0] ?? [];
    });
  }

  private combine(kind: 'all' | 'any', parts: readonly Policy[]): Policy {
    const asking = parts.filter((part) => part !== NOTHING);
    return asking.length === 0 || (kind === 'any' && asking.length < parts.length) ? NOTHING : { kind, parts: asking };
  }

  private read(node: XmlElement): Policy {
    const known = this.known.get(node);
    if (known || this.depth === DEEPEST || isWaived(node)) return known ?? NOTHING;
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

    if (name === 'TransportBinding') return allOf([{ kind: 'transportBinding' }, nested('all')]);
    if (name === 'AsymmetricBinding') return allOf([{ kind: 'messageBinding' }, nested('all')]);
    if (name === 'SymmetricBinding') return allOf([{ kind: 'messageBinding' }, `unsupported ${name}`]);
    if (UNSUPPORTED_TOKEN.test(name)) return `unsupported ${name}`;
    // TLS encrypts a token, and there a token endorses by signing the Timestamp, as any signature of ours does.
    if (PROTECTED_TOKENS.test(name))
      return allOf([
        byBinding(`unsupported ${name}`, name.includes('Endorsing') ? 'signature' : NOTHING),
        nested('all'),
      ]);
    if (name === 'UsernameToken') return allOf(['usernameToken', nested('all')]);
    if (name === 'HashPassword') return 'passwordDigest';
    if (name === 'IncludeTimestamp') return 'timestamp';
    if (name === 'InitiatorToken' || name === 'InitiatorSignatureToken') return allOf(['signature', nested('all')]);
    if (name === 'SignedParts') return byBinding('signature', NOTHING);
    if (name === 'EncryptedParts')
      return node.children.length === 0 || node.child(namespace, 'Body') ? byBinding('encryption', NOTHING) : NOTHING;
    return nested('all');
  }
}
