import { wordsOf } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import type { ComponentBuilder, TypeIdentity } from './builder.js';
import { ANY_SIMPLE_TYPE } from './built-in-types.js';
import { type Site, schemaChildren } from './definitions.js';
import { FACET_NAMES, type Facet, labelOf, type SimpleType, type Variety } from './model.js';

/** Unions of unions can double their members at each step, and a value may be tried against them all. */
const MOST_MEMBERS = 10_000;

function countMembers({ variety }: SimpleType): number {
  if (variety.kind === 'list') return countMembers(variety.item);
  return variety.kind === 'union' ? variety.members.reduce((total, member) => total + countMembers(member), 0) : 1;
}

function facetsOf(restriction: XmlElement): Facet[] {
  return schemaChildren(restriction).flatMap((source) => {
    const name = FACET_NAMES.find((facetName) => facetName === source.name);
    if (!name) return [];
    const text = source.attribute('value');
    if (text === undefined) throw source.error(`<${name}> needs the attribute "value"`);
    return [{ name, text, scope: source.scope, source }];
  });
}

/** The anonymous `<simpleType>` children of `node`. */
export function innerSimpleTypes(builder: ComponentBuilder, node: XmlElement, site: Site, owner: string): SimpleType[] {
  return schemaChildren(node)
    .filter((child) => child.name === 'simpleType')
    .map((child) => buildSimpleType(builder, child, site, { name: undefined, owner }));
}

/** The anonymous type of a complex type's text, where `<simpleContent>` restricts it. */
export function restrictContent(base: SimpleType, restriction: XmlElement): SimpleType {
  const facets = facetsOf(restriction);
  return facets.length === 0
    ? base
    : { ...base, name: undefined, owner: labelOf(base), base, facets, source: restriction };
}

export function buildSimpleType(
  builder: ComponentBuilder,
  source: XmlElement,
  site: Site,
  identity: TypeIdentity,
): SimpleType {
  const [node] = schemaChildren(source);
  if (!node) throw source.error('<simpleType> needs a <restriction>, a <list> or a <union>');
  const inner = innerSimpleTypes(builder, node, site, identity.name ?? identity.owner);
  const operand = (attribute: string): SimpleType =>
    inner[0] ?? builder.simpleTypeNamed(node, node.required(attribute), site);
  const define = (base: SimpleType, variety: Variety, facets: Facet[] = []): SimpleType => {
    const { namespace } = site.file;
    return { kind: 'simple', ...identity, namespace, base, derivation: 'restriction', variety, facets, source };
  };

  switch (node.name) {
    case 'restriction': {
      const base = operand('base');
      return define(base, base.variety, facetsOf(node));
    }
    case 'list':
      return define(ANY_SIMPLE_TYPE, { kind: 'list', item: operand('itemType') });
    case 'union': {
      const names = wordsOf(node.attribute('memberTypes'));
      const members = [...names.map((name) => builder.simpleTypeNamed(node, name, site)), ...inner];
      if (members.length === 0) throw node.error('<union> needs at least one member type');
      let count = 0;
      for (const member of members) {
        count += countMembers(member);
        if (count > MOST_MEMBERS)
          throw node.error(`with its unions written out, this union has more than ${MOST_MEMBERS} members`);
      }
      return define(ANY_SIMPLE_TYPE, { kind: 'union', members });
    }
    default:
      throw node.error(`<simpleType> needs a <restriction>, a <list> or a <union>, not <${node.name}>`);
  }
}
