import { DIFFGRAM } from '../data/open/data-set.js';
import { ANY_KEY, type AttributeProperty, type ElementProperty, TEXT_KEY, VALUE_KEY } from '../data/plan/layout.js';
import type { ComplexPlan } from '../data/plan/plans.js';
import { documentationOf } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { XSD_NAMESPACE } from '../xml/names.js';
import { type Direction, describeFacets } from './simple-types.js';
import { docComment, propertyKey } from './text.js';
import type { TypeTable } from './type-table.js';

export interface Member {
  /** Such as `name?: string`. */
  readonly signature: string;
  readonly notes: readonly (string | undefined)[];
}

export function renderMember({ signature, notes }: Member, indent = '  '): string {
  return `${docComment(notes, indent)}${indent}${signature};\n`;
}

function notesOn({ declaration }: ElementProperty | AttributeProperty): (string | undefined)[] {
  const type = unlessBroken(() => declaration.type);
  const { constraint } = declaration;
  return [
    documentationOf(declaration),
    type?.kind === 'simple' && type.name === undefined ? describeFacets(type) : undefined,
    constraint && `${constraint.fixed ? 'Always' : 'Default:'} \`${constraint.text}\`.`,
  ];
}

/** An array always arrives, and need not be given where it may be empty. */
export function isOptional({ min, many }: ElementProperty, direction: Direction): boolean {
  return min === 0 && (!many || direction === 'input');
}

function member(key: string, optional: boolean, type: string, notes: Member['notes'] = []): Member {
  return { signature: `${propertyKey(key)}${optional ? '?' : ''}: ${type}`, notes };
}

export function elementMember(
  table: TypeTable,
  property: ElementProperty,
  direction: Direction,
  owner: string,
  optional = isOptional(property, direction),
): Member {
  return member(property.key, optional, table.propertyOf(property, direction, owner), notesOn(property));
}

function openMembers(
  { openContent }: TypeTable,
  { type, layout }: ComplexPlan,
  direction: Direction,
): [string, Member][] {
  const members: [string, Member][] = [];
  const addIndex = (signature: string, note: string): number =>
    members.push([signature, { signature: `${signature}: unknown`, notes: [note] }]);
  if (type.mixed)
    members.push([TEXT_KEY, member(TEXT_KEY, true, 'string[]', ['The text before each element, and after the last.'])]);
  if (layout.wildcards.length > 0)
    members.push([ANY_KEY, member(ANY_KEY, true, 'string[]', ['Elements that the schemas do not know, as XML text.'])]);
  if (openContent === 'objects' && layout.wildcards.length > 0) {
    const isDataSet = layout.wildcards.some(
      ({ namespaces }) => namespaces.includes(XSD_NAMESPACE) || namespaces.includes(DIFFGRAM),
    );
    if (isDataSet && !layout.byKey.has('diffgram'))
      members.push([
        'diffgram',
        member('diffgram', true, 'castile.Diffgram', ["The DataSet's rows, by its name and the table's."]),
      ]);
    addIndex('[element: string]', 'Further elements.');
  } else if (layout.wildcards.some(({ process }) => process !== 'skip')) {
    // Where any key could be given, no misspelt one would be caught.
    if (direction === 'output') addIndex('[element: string]', 'Further elements that the schemas know.');
    else addIndex(`[element: \`{\${string}\`]`, "Further elements, by '{namespace}name'.");
  }
  if (type.attributeWildcard) addIndex(`[attribute: \`@\${string}\`]`, 'Further attributes.');
  return members;
}

/** All the members of a complex type, inherited ones included, by key. */
export function membersOf(
  table: TypeTable,
  plan: ComplexPlan,
  direction: Direction,
  owner: string,
): Map<string, Member> {
  const { layout, type } = plan;
  return new Map<string, Member>([
    ...layout.elements.map((property) => [property.key, elementMember(table, property, direction, owner)] as const),
    ...(type.simpleContent
      ? [[VALUE_KEY, member(VALUE_KEY, false, table.exact(type.simpleContent, direction))] as const]
      : []),
    ...plan.attributes.map((attribute) => {
      const { key, required, constraint, declaration } = attribute;
      const optional = !required || (direction === 'input' && constraint?.fixed === true);
      return [key, member(key, optional, table.exact(declaration.type, direction), notesOn(attribute))] as const;
    }),
    ...openMembers(table, plan, direction),
  ]);
}
