// WS-Policy as a WSDL writes it, with its references followed. Parts may be shared, so it is never written out.
import { cached } from '../support/objects.js';
import type { XmlElement } from '../xml/tree.js';

export interface Assertion {
  readonly kind: 'assertion';
  /** A `PolicyReference` stands for a policy that is in none of the contract's documents. */
  readonly element: XmlElement;
  /** It is marked optional or ignorable, and so asks for nothing. */
  readonly isWaived: boolean;
  /** Its nested policy and its parameters. */
  readonly nested: PolicyExpression;
}

export type PolicyExpression =
  Assertion | { readonly kind: 'all' | 'any'; readonly parts: readonly PolicyExpression[] };

/** An operation's own policies: for both of its messages, and for each alone. */
export interface OperationAssertions {
  readonly shared: PolicyExpression;
  readonly input: PolicyExpression;
  readonly output: PolicyExpression;
}

/** An assertion in which every choice has been made. */
export interface ChosenAssertion extends Assertion {
  readonly nested: Alternative;
}

export interface Alternative {
  readonly kind: 'all';
  readonly parts: readonly ChosenAssertion[];
}

export const NO_ASSERTIONS: Alternative = { kind: 'all', parts: [] };

/** Alternatives multiply, and real policies have a handful. */
const MOST_ALTERNATIVES = 256;

/** WS-SecurityPolicy in any version, or Microsoft's additions to it. */
export const isSecurityAssertion = ({ namespace }: XmlElement): boolean => /securitypolicy/.test(namespace);

export const joined = (...alternatives: readonly Alternative[]): Alternative => ({
  kind: 'all',
  parts: [...new Set(alternatives.flatMap(({ parts }) => parts))],
});

function product(lefts: readonly Alternative[], rights: readonly Alternative[]): Alternative[] {
  const enough = lefts.slice(0, Math.ceil(MOST_ALTERNATIVES / rights.length));
  return enough.flatMap((left) => rights.map((right) => joined(left, right))).slice(0, MOST_ALTERNATIVES);
}

/** The first alternatives of a policy, in the order in which it gives them. There is at least one. */
export function alternativesOf(expression: PolicyExpression): readonly Alternative[] {
  const known = new Map<PolicyExpression, readonly Alternative[]>();
  const visit = (node: PolicyExpression): readonly Alternative[] =>
    cached(known, node, (): readonly Alternative[] => {
      if (node.kind === 'assertion')
        return (node.isWaived ? [NO_ASSERTIONS] : visit(node.nested)).map((nested) => ({
          kind: 'all',
          parts: [{ ...node, nested }],
        }));
      if (node.kind === 'all' || node.parts.length === 0) return node.parts.map(visit).reduce(product, [NO_ASSERTIONS]);
      return [...new Set(node.parts.flatMap(visit))].slice(0, MOST_ALTERNATIVES);
    });
  return visit(expression);
}
