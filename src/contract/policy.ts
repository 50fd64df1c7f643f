import { cached } from '../support/objects.js';

/** Something that a message must have. */
export type Requirement =
  | 'addressing'
  | 'mtom'
  | 'basic'
  | 'usernameToken'
  | 'passwordDigest'
  | 'timestamp'
  | 'signature'
  | 'encryption'
  | `unsupported ${string}`;

/** What WS-Policy says that a request needs. Its parts may be shared, so it is never written out. */
export type Policy = Requirement | { readonly kind: 'all' | 'any'; readonly parts: readonly Policy[] };

export const allOf = (parts: readonly Policy[]): Policy => ({ kind: 'all', parts });

export const isUnsupported = (requirement: Requirement): boolean => requirement.startsWith('unsupported ');

const effort = (lacking: readonly Requirement[]): number => lacking.length + 100 * lacking.filter(isUnsupported).length;

/** What is lacking for the alternative that is nearest to being met. */
export function unmet(policy: Policy | undefined, has: (requirement: Requirement) => boolean): readonly Requirement[] {
  const known = new Map<Policy, readonly Requirement[]>();
  const lacking = (node: Policy): readonly Requirement[] =>
    cached(known, node, () => {
      if (typeof node === 'string') return has(node) ? [] : [node];
      const parts = node.parts.map(lacking);
      return node.kind === 'all' ? [...new Set(parts.flat())] : (parts.sort((a, b) => effort(a) - effort(b))[0] ?? []);
    });
  return policy === undefined ? [] : lacking(policy);
}

/** Whether every alternative has this requirement. */
export function demands(policy: Policy | undefined, requirement: Requirement): boolean {
  return policy !== undefined && unmet(policy, (other) => other !== requirement).length > 0;
}

/** What a protected service asks of requests, and what it does to replies. */
export interface SecurityStatement {
  readonly requests: readonly Requirement[];
  readonly replies: readonly Requirement[];
}
