import { listOf } from '../support/wording.js';

/** An `any` or an `anyAttribute`. */
export interface Wildcard {
  readonly kind: 'wildcard';
  /** True where `namespaces` lists what is refused, false where it lists what is allowed. */
  readonly negated: boolean;
  readonly namespaces: readonly string[];
  readonly process: 'strict' | 'lax' | 'skip';
}

export const ANYTHING_LAX: Wildcard = { kind: 'wildcard', negated: true, namespaces: [], process: 'lax' };

export function allowsNamespace(wildcard: Wildcard, namespace: string): boolean {
  return wildcard.namespaces.includes(namespace) !== wildcard.negated;
}

function combine(a: Wildcard, b: Wildcard, operator: (inA: boolean, inB: boolean) => boolean): Wildcard {
  const negated = operator(a.negated, b.negated);
  const namespaces = [...new Set([...a.namespaces, ...b.namespaces])].filter(
    (namespace) => operator(allowsNamespace(a, namespace), allowsNamespace(b, namespace)) !== negated,
  );
  return { ...a, negated, namespaces };
}

/** What either allows, processed as `a` says. */
export function uniteWildcards(a: Wildcard | undefined, b: Wildcard | undefined): Wildcard | undefined {
  return a && b ? combine(a, b, (inA, inB) => inA || inB) : (a ?? b);
}

/** What both allow, processed as `a` says. An undefined one sets no bound. */
export function intersectWildcards(a: Wildcard | undefined, b: Wildcard | undefined): Wildcard | undefined {
  return a && b ? combine(a, b, (inA, inB) => inA && inB) : (a ?? b);
}

export function describeWildcard({ negated, namespaces }: Wildcard): string {
  if (!negated) return `an element in ${listOf(namespaces.map((namespace) => namespace || 'no namespace'))}`;
  if (namespaces.length === 0) return 'any element';
  const named = namespaces.filter(Boolean);
  return named.length === 0 ? 'an element in a namespace' : `an element in a namespace other than ${listOf(named)}`;
}
