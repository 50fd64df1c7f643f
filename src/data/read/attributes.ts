import { labelOf } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { allowsNamespace } from '../../schema/wildcard.js';
import { type Fields, setOwn } from '../../support/objects.js';
import { quote, suggest } from '../../support/wording.js';
import { sameName } from '../../xml/names.js';
import type { XmlAttribute } from '../../xml/tag-scanner.js';
import { checkAbsentAttribute, checkAttribute, checkSoleId, openAttributePlan } from '../attribute-rules.js';
import { describeNamespace } from '../mismatch.js';
import { openAttributeKey } from '../plan/open-content.js';
import type { AttributePlan, ComplexPlan } from '../plan/plans.js';
import type { Input } from './input.js';
import { isControlAttribute } from './instance-attributes.js';
import { parseValue } from './simple.js';

function readAttribute(input: Input, attribute: AttributePlan, text: string, object: Fields): void {
  try {
    const value = parseValue(input, attribute.codec, text);
    if (input.validate) checkAttribute(input.checks, attribute, value, text);
    setOwn(object, attribute.key, value);
  } catch (error) {
    throw within(error, `@${attribute.name}`);
  }
}

export function unexpectedAttribute({ namespace, name }: XmlAttribute, plan?: ComplexPlan): unknown {
  const actual = `the attribute ${quote(name)}`;
  const namesake = plan?.attributes.find((attribute) => attribute.name === name);
  const step = `@${name.slice(0, 200)}`;
  if (namesake) {
    return within(
      new Mismatch(`${actual} in ${describeNamespace(namesake.namespace)}`, `it in ${describeNamespace(namespace)}`),
      step,
    );
  }
  const names = plan?.attributes.map((attribute) => attribute.name) ?? [];
  const reason = `${actual} is not part of ${plan ? labelOf(plan.type) : 'a simple value'}${suggest(name, names)}`;
  return within(new Mismatch('only declared attributes', actual, reason), step);
}

function readUndeclared(input: Input, plan: ComplexPlan, attribute: XmlAttribute, object: Fields): AttributePlan {
  const wildcard = plan.type.attributeWildcard;
  const allowed = wildcard !== undefined && allowsNamespace(wildcard, attribute.namespace);
  if (!allowed && input.validate) throw unexpectedAttribute(attribute, plan);
  const key = openAttributeKey(plan.layout, attribute);
  const open = openAttributePlan(plan, attribute, key, input.validate);
  readAttribute(input, open, attribute.value, object);
  return open;
}

function declaredAttribute({ attributes }: ComplexPlan, attribute: XmlAttribute): AttributePlan | undefined {
  for (const candidate of attributes) if (sameName(candidate, attribute)) return candidate;
  return undefined;
}

export function readAttributes(input: Input, plan: ComplexPlan, object: Fields): void {
  const given = input.reader.attributes;
  let found = 0;
  let open: AttributePlan[] | undefined;
  for (const attribute of given) {
    const declared = declaredAttribute(plan, attribute);
    if (declared) {
      found++;
      readAttribute(input, declared, attribute.value, object);
    } else if (!isControlAttribute(input, attribute)) {
      open ??= [];
      open.push(readUndeclared(input, plan, attribute, object));
    }
  }
  if (open && input.validate) checkSoleId(plan, open);
  if (found === plan.attributes.length || !input.validate) return;
  for (const attribute of plan.attributes) {
    if ((attribute.required || attribute.constraint) && !Object.hasOwn(object, attribute.key))
      checkAbsentAttribute(input.checks, attribute);
  }
}
