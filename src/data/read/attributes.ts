import { labelOf } from '../../schema/model.js';
import { Mismatch, within } from '../../schema/values/primitive.js';
import { allowsNamespace } from '../../schema/wildcard.js';
import { type Fields, setOwn } from '../../support/objects.js';
import { quote, suggest } from '../../support/wording.js';
import { sameName, XML_NAMESPACE } from '../../xml/names.js';
import type { XmlAttribute } from '../../xml/tag-scanner.js';
import { checkAbsentAttribute, checkAttribute, checkSoleId, openAttributePlan } from '../attribute-rules.js';
import { describeNamespace } from '../mismatch.js';
import { openAttributeKey } from '../plan/open-content.js';
import type { ArrayPlan, AttributePlan, ComplexPlan } from '../plan/plans.js';
import type { Input } from './input.js';
import { isControlAttribute } from './instance-attributes.js';
import { parseValue, reportUnfixed } from './simple.js';

export function readAttribute(input: Input, attribute: AttributePlan, text: string, object: Fields): void {
  try {
    input.drift?.enter(`@${attribute.name}`);
    const value = parseValue(input, attribute.codec, text);
    if (input.validate) checkAttribute(input.checks, attribute, value, text);
    else if (input.drift && attribute.constraint?.fixed)
      reportUnfixed(input, attribute.codec, attribute.constraint, text);
    input.drift?.leave();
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

function describeAttribute({ name, value }: XmlAttribute): string {
  return `the attribute ${name}=${JSON.stringify(value)}`;
}

/** Reports the attributes of an element whose value is simple or an array, and so has no place for them. */
export function loseAttributes(input: Input, array?: ArrayPlan): void {
  const { log, reader } = input;
  if (!log) return;
  for (const attribute of reader.attributes) {
    const { namespace, name } = attribute;
    if (isControlAttribute(input, attribute) || (namespace === XML_NAMESPACE && name === 'space')) continue;
    const what = `the attribute ${quote(name)} on ${quote(reader.name)}`;
    log.lose(
      what,
      `no attribute on ${array ? 'an array' : 'a simple value'}`,
      describeAttribute(attribute),
      `@${name}`,
    );
  }
}

function readUndeclared(input: Input, plan: ComplexPlan, attribute: XmlAttribute, object: Fields): AttributePlan {
  const wildcard = plan.type.attributeWildcard;
  const allowed = wildcard !== undefined && allowsNamespace(wildcard, attribute.namespace);
  if (!allowed && input.validate) throw unexpectedAttribute(attribute, plan);
  if (!allowed) input.drift?.report('only declared attributes', describeAttribute(attribute), `@${attribute.name}`);
  const key = openAttributeKey(plan.layout, attribute);
  const open = openAttributePlan(plan, attribute, key, input.validate);
  readAttribute(input, open, attribute.value, object);
  return open;
}

export function declaredAttribute(plan: ComplexPlan, attribute: XmlAttribute): AttributePlan | undefined {
  for (const candidate of plan.attributesLike(attribute.name)) if (sameName(candidate, attribute)) return candidate;
  return undefined;
}

export function readAttributes(input: Input, plan: ComplexPlan, object: Fields): void {
  const given = input.reader.attributes;
  let found = 0;
  let open: AttributePlan[] | undefined;
  for (const attribute of given) {
    const declared = declaredAttribute(plan, attribute);
    // WCF declares z:Id. Kept on a shared object, it would be there twice when that is sent back.
    if (declared && attribute.namespace !== '' && input.literalReferences?.isAnchor(attribute)) continue;
    if (declared) {
      found++;
      readAttribute(input, declared, attribute.value, object);
    } else if (!isControlAttribute(input, attribute)) {
      open ??= [];
      open.push(readUndeclared(input, plan, attribute, object));
    }
  }
  if (open && input.validate) checkSoleId(plan, open);
  if (found === plan.attributes.length) return;
  if (input.drift) {
    for (const { required, key, name } of plan.attributes)
      if (required && !Object.hasOwn(object, key))
        input.drift.report(`the attribute ${quote(name)}`, 'nothing', `@${name}`);
  }
  if (!input.validate) return;
  for (const attribute of plan.attributes) {
    if ((attribute.required || attribute.constraint) && !Object.hasOwn(object, attribute.key))
      checkAbsentAttribute(input.checks, attribute);
  }
}
