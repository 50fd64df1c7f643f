import type { DataModel } from '../data/model.js';
import type { ComplexPlan } from '../data/plan/plans.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { labelOf, qualifiedLabelOf, type SchemaType, type SimpleType } from '../schema/model.js';
import { nearestFacets } from '../schema/values/facets.js';
import { describeWildcard } from '../schema/wildcard.js';
import { formatName, XSD_NAMESPACE } from '../xml/names.js';

function nameOf(type: SchemaType): string {
  if (type.namespace === XSD_NAMESPACE) return labelOf(type);
  return type.name === undefined && type.kind === 'simple' ? describeSimple(type) : qualifiedLabelOf(type);
}

function describeSimple(type: SimpleType): string {
  const choices = nearestFacets(type, 'enumeration').map(({ text }) => JSON.stringify(text));
  if (choices.length > 0) return choices.join(' | ');
  const { variety, base } = type;
  if (variety.kind === 'list') return `list of ${nameOf(variety.item)}`;
  return variety.kind === 'union' ? variety.members.map(nameOf).join(' | ') : nameOf(base ?? type);
}

function describeComplex({ type, layout }: ComplexPlan): string[] {
  const traits = [
    type.abstract && 'abstract',
    type.mixed && 'mixed',
    type.base &&
      type.base !== ANY_TYPE &&
      `${type.derivation === 'extension' ? 'extends' : 'restricts'} ${nameOf(type.base)}`,
  ].filter(Boolean);
  const members = [
    ...layout.attributes.map(
      ({ key, declaration }) => `${key}${declaration.required ? '' : '?'}: ${nameOf(declaration.type)} (attribute)`,
    ),
    ...(type.simpleContent ? [`value: ${nameOf(type.simpleContent)}`] : []),
    ...layout.elements.map(
      ({ key, min, many, declaration }) =>
        `${key}${min === 0 && !many ? '?' : ''}: ${nameOf(declaration.type)}${many ? '[]' : ''}${declaration.nillable ? ' (nillable)' : ''}`,
    ),
    ...layout.wildcards.map((wildcard) => `open to ${describeWildcard(wildcard)}`),
  ];
  return [
    `type ${qualifiedLabelOf(type)}${traits.length > 0 ? ` (${traits.join(', ')})` : ''}`,
    ...members.map((member) => `  ${member}`),
  ];
}

/** Each global element, then each type with its properties. An anonymous type goes by the name of its element. */
export function listModel(model: DataModel): string {
  const { index, builder } = model.schemas;
  const elements = index.all('element').map((definition) => builder.element(definition));
  const lines = elements.map((element) => `element ${formatName(element)}: ${nameOf(element.type)}`);
  const isAnonymous = (type: SchemaType): boolean => type.name === undefined && type.kind === 'complex';
  const types = new Set([
    ...elements.map(({ type }) => type).filter(isAnonymous),
    ...index.all('type').map((definition) => builder.type(definition)),
  ]);
  for (const type of types) {
    const plan = model.typePlan(type);
    if (plan.kind === 'simple') lines.push(`type ${qualifiedLabelOf(type)}: ${describeSimple(plan.type)}`);
    else if (plan.kind === 'array') lines.push(`type ${qualifiedLabelOf(type)}: ${nameOf(plan.item.type)}[]`);
    else {
      lines.push(...describeComplex(plan));
      for (const { declaration } of plan.layout.elements)
        if (isAnonymous(declaration.type)) types.add(declaration.type);
    }
  }
  return lines.join('\n');
}
