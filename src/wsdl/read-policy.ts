import { isSecurityAssertion, NO_ASSERTIONS, type PolicyExpression } from '../contract/policy-expression.js';
import { cached } from '../support/objects.js';
import { WSDL_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { ADDRESSING_VOCABULARIES } from './vocabularies.js';

/** In elements, through all references. */
const DEEPEST = 250;

/** WS-Policy and the ids of its policies come in several namespaces. */
const attributeNamed = (node: XmlElement, ...names: string[]): string | undefined =>
  node.attributes.find(({ name }) => names.includes(name))?.value.trim();
const isSet = (value: string | undefined): boolean => /^\s*(true|1)\s*$/.test(value ?? '');
export const isWaived = (node: XmlElement): boolean =>
  isSet(attributeNamed(node, 'Optional')) || isSet(attributeNamed(node, 'Ignorable'));
const isAddressing = ({ namespace, name }: XmlElement): boolean =>
  ADDRESSING_VOCABULARIES.includes(namespace) && /^(Using)?Addressing$/.test(name);

/** Reads WS-Policy's operators and references. What the assertions mean is for others to say. */
export class PolicyReader {
  /** The top-level policies, by `#id` and by name. */
  private readonly named = new Map<string, XmlElement[]>();
  private readonly known = new Map<XmlElement, PolicyExpression>();
  private depth = 0;

  get isEmpty(): boolean {
    return this.named.size === 0;
  }

  add(policy: XmlElement): void {
    const id = attributeNamed(policy, 'Id', 'id');
    for (const key of [id && `#${id}`, attributeNamed(policy, 'Name')])
      if (key) cached(this.named, key, () => []).push(policy);
  }

  /** The policy that is attached to these parts of a WSDL. */
  attachedTo(...subjects: (XmlElement | undefined)[]): PolicyExpression {
    // Where a cycle or a chain is cut depends on where the reading began.
    this.known.clear();
    return this.combine(
      'all',
      subjects.flatMap((subject) => (subject ? this.attachments(subject) : [])),
    );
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

  private combine(kind: 'all' | 'any', nodes: readonly XmlElement[]): PolicyExpression {
    return nodes.length === 0 ? NO_ASSERTIONS : { kind, parts: nodes.map((node) => this.read(node)) };
  }

  private read(node: XmlElement): PolicyExpression {
    const known = this.known.get(node);
    if (known || this.depth === DEEPEST) return known ?? NO_ASSERTIONS;
    // A policy that refers to itself adds nothing by that.
    this.known.set(node, NO_ASSERTIONS);
    this.depth++;
    const policy = this.readOperator(node) ?? this.readAssertion(node);
    this.depth--;
    this.known.set(node, policy);
    return policy;
  }

  private readOperator(node: XmlElement): PolicyExpression | undefined {
    const { name } = node;
    const referenced = name === 'PolicyReference' ? this.referenced(node) : [];
    if (referenced.length === 0 && !/^(?:Policy|All|ExactlyOne)$/.test(name)) return undefined;
    if (isWaived(node)) return NO_ASSERTIONS;
    return this.combine(name === 'ExactlyOne' ? 'any' : 'all', referenced.length > 0 ? referenced : node.children);
  }

  private readAssertion(element: XmlElement): PolicyExpression {
    if (element.name.endsWith('Addressing') && !isAddressing(element)) return NO_ASSERTIONS;
    // What is nested in a vendor's assertion means what that vendor says.
    const nested = isSecurityAssertion(element) ? this.combine('all', element.children) : NO_ASSERTIONS;
    return { kind: 'assertion', element, isWaived: isWaived(element), nested };
  }
}
