import type { ElementDeclaration, IdentityConstraint, IdentityPath } from '../../schema/model.js';
import { parseName } from '../../xml/names.js';
import { both, match, type Pair } from '../change.js';
import type { Scope } from '../graph.js';

interface Rule {
  readonly constraint: IdentityConstraint;
  /** What it selects and refers to. Its own name never shows on the wire. */
  readonly target: string;
}

const pathsKey = (paths: readonly IdentityPath[]): string[] => paths.map((path) => JSON.stringify(path)).sort();
const selectionOf = ({ selector, fields }: IdentityConstraint): string =>
  JSON.stringify([pathsKey(selector), fields.map(({ paths }) => pathsKey(paths))]);

function rulesOf({ identityConstraints }: ElementDeclaration): Rule[] {
  return identityConstraints.map((constraint) => {
    const key = identityConstraints.find(({ name }) => name === constraint.refer);
    return { constraint, target: selectionOf(constraint) + (key ? selectionOf(key) : (constraint.refer ?? '')) };
  });
}

export function compareIdentity(scope: Scope, elements: Pair<ElementDeclaration>): void {
  if (elements.every(({ identityConstraints }) => identityConstraints.length === 0)) return;
  const rules = both(elements, rulesOf);
  const { removed, added } = match(rules, ({ constraint, target }) => constraint.kind + target);
  const [sent, accepted] = scope.roles(rules);
  for (const rule of [...removed, ...added]) {
    const { kind, name } = rule.constraint;
    const isImplied = sent.some(
      ({ constraint, target }) => target === rule.target && (constraint.kind === 'key' || constraint.kind === kind),
    );
    const message = `the ${kind} constraint ${parseName(name).name} was ${added.includes(rule) ? 'added' : 'removed'}`;
    scope.report({ kind: 'identity', breaking: accepted.includes(rule) && !isImplied, message });
  }
}
