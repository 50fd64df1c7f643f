import { ANY_SIMPLE_TYPE } from '../schema/built-in-types.js';
import type { AttributeDeclaration } from '../schema/model.js';
import { Mismatch, within } from '../schema/values/primitive.js';
import { allowsNamespace } from '../schema/wildcard.js';
import { quote } from '../support/wording.js';
import { formatName, type XmlName } from '../xml/names.js';
import type { DocumentChecks } from './checks.js';
import { type AttributePlan, type ComplexPlan, planAttribute } from './plan/plans.js';

/** What is left to check once an attribute's value fits its type. */
export function checkAttribute(checks: DocumentChecks, attribute: AttributePlan, value: unknown, text: string): void {
  const { codec, constraint, constraintKey } = attribute;
  if (constraint?.fixed && codec.key(value) !== constraintKey)
    throw new Mismatch(`the fixed value ${quote(constraint.text)}`, quote(text));
  checks.identity?.attribute(attribute, { key: codec.key(value), text });
}

export function checkAbsentAttribute(checks: DocumentChecks, attribute: AttributePlan): void {
  const { name, required, constraint, constraintKey } = attribute;
  if (required) throw within(new Mismatch(`the attribute ${quote(name)}`, 'nothing'), `@${name}`);
  if (constraint && constraintKey) checks.identity?.attribute(attribute, { key: constraintKey, text: constraint.text });
}

function isId({ type: { variety } }: AttributeDeclaration): boolean {
  return variety.kind === 'atomic' && variety.builtIn === 'ID';
}

/** An attribute that a wildcard allows may be an ID only where the element can have no other. */
export function checkSoleId({ type }: ComplexPlan, open: readonly AttributePlan[]): void {
  const [first, second] = open.filter(({ declaration }) => isId(declaration));
  const surplus = type.attributes.some(isId) ? first : second;
  if (surplus) throw within(new Mismatch('at most one attribute of the type ID', 'a second one'), `@${surplus.name}`);
}

/** An attribute that the type does not declare: typed where a wildcard lets a global declaration apply, or else text. */
export function openAttributePlan(
  { type, model }: ComplexPlan,
  { namespace, name }: XmlName,
  key: string,
  validate: boolean,
): AttributePlan {
  const wildcard = type.attributeWildcard;
  const process = wildcard && allowsNamespace(wildcard, namespace) ? wildcard.process : 'skip';
  const global = process === 'skip' ? undefined : model.schemas.findAttribute({ namespace, name });
  if (!global && process === 'strict' && validate) {
    throw within(
      new Mismatch('an attribute that the schemas declare', quote(formatName({ namespace, name }))),
      `@${name}`,
    );
  }
  const declaration = global ?? {
    namespace,
    name,
    type: ANY_SIMPLE_TYPE,
    required: false,
    constraint: undefined,
    source: undefined,
  };
  return planAttribute({ kind: 'attribute', key, namespace, name, declaration });
}
