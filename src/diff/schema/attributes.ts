import { ANY_SIMPLE_TYPE } from '../../schema/built-in-types.js';
import type { AttributeDeclaration, ComplexType } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { allowsNamespace, type Wildcard } from '../../schema/wildcard.js';
import { formatName } from '../../xml/names.js';
import { neverSent, passedOver } from '../additions.js';
import { both, changed, match, type Pair } from '../change.js';
import type { Scope } from '../graph.js';
import { compareNamespaces } from './names.js';
import { compareConstraints, compareSimple } from './simple.js';
import { namespacesOf, strictnessOf, wildcardInWords } from './wildcards.js';

function compareAttribute(scope: Scope, attributes: Pair<AttributeDeclaration>): void {
  const [sent, accepted] = scope.roles(attributes);
  compareNamespaces(scope, attributes);
  if (sent.required !== accepted.required) {
    const message = `the attribute is now ${attributes[1].required ? 'required' : 'optional'}`;
    scope.report({ kind: 'occurs', breaking: accepted.required, message });
  }
  compareConstraints(scope, attributes, { fillsEmpty: false });
  const types = both(attributes, ({ type }) => type);
  compareSimple(scope, types, undefined, sent.constraint?.fixed ? sent.constraint : undefined);
}

/** An attribute that one side alone declares. A wildcard on the other side may stand in for it. */
function compareLone(
  scope: Scope,
  attribute: AttributeDeclaration,
  side: 0 | 1,
  wildcards: Pair<Wildcard | undefined>,
  lost: readonly string[],
): void {
  const other = side === 0 ? 1 : 0;
  const step = `/@${attribute.name}`;
  const isSent = scope.roles([0, 1])[0] === side;
  const allows = both(
    wildcards,
    (wildcard) => wildcard !== undefined && allowsNamespace(wildcard, attribute.namespace),
  );
  const process = allows[other] ? wildcards[other]?.process : undefined;
  const { schemas } = scope.contracts[other].model;
  const global = process && process !== 'skip' ? unlessBroken(() => schemas.findAttribute(attribute)) : undefined;
  const isCarried = process !== undefined && (process !== 'strict' || global !== undefined);
  const message = `the ${attribute.required ? 'required' : 'optional'} attribute was ${side === 0 ? 'removed' : 'added'}`;
  const breaking = isSent ? !isCarried : attribute.required;
  let verdict = { breaking, message };
  if (breaking && isSent && scope.isLenient) verdict = passedOver(message, lost);
  else if (!breaking && side === 0 && !scope.flow.isRequest) verdict = neverSent(message);
  scope.report({ kind: 'attribute', ...verdict, step, subject: attribute });
  if (!isCarried || (!isSent && allows[side])) return;
  const open = global?.type ?? ANY_SIMPLE_TYPE;
  const types = side === 0 ? ([attribute.type, open] as const) : ([open, attribute.type] as const);
  if (global || !isSent) scope.follow(step, [attribute, open], (inner) => compareSimple(inner, types, undefined));
}

export function compareAttributes(scope: Scope, types: Pair<ComplexType>, lost: readonly string[]): void {
  const lists = both(types, ({ attributes }) => attributes);
  const { pairs, removed, added } = match(lists, formatName, ({ name }) => name);
  for (const pair of pairs) scope.follow(`/@${pair[0].name}`, pair, (inner) => compareAttribute(inner, pair));
  const wildcards = both(types, ({ attributeWildcard }) => attributeWildcard);
  for (const attribute of removed) compareLone(scope, attribute, 0, wildcards, lost);
  for (const attribute of added) compareLone(scope, attribute, 1, wildcards, lost);

  const texts = both(wildcards, (wildcard) => wildcard && `(${wildcardInWords(wildcard)})`);
  if (texts[0] === texts[1]) return;
  const [sent, accepted] = scope.roles(wildcards);
  const isRefused = (namespace: string): boolean =>
    sent !== undefined &&
    allowsNamespace(sent, namespace) &&
    (!accepted || !allowsNamespace(accepted, namespace) || strictnessOf(accepted) > strictnessOf(sent));
  const message = changed('the attribute wildcard', texts);
  const breaking = namespacesOf(wildcards).some(isRefused);
  scope.report({ kind: 'wildcard', breaking, message, step: '/@*', subject: wildcards[0] ?? wildcards[1] });
}
