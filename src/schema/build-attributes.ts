import { formatName, intern, type XmlName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { buildWildcard, localNamespace, nameFlaw, valueConstraintOf } from './build-common.js';
import { innerSimpleTypes } from './build-simple-type.js';
import type { ComponentBuilder } from './builder.js';
import { ANY_SIMPLE_TYPE } from './built-in-types.js';
import { type Site, schemaChildren } from './definitions.js';
import type { AttributeDeclaration } from './model.js';
import { intersectWildcards, type Wildcard } from './wildcard.js';

export interface AttributeSet {
  readonly attributes: readonly AttributeDeclaration[];
  readonly prohibited: readonly XmlName[];
  readonly wildcard: Wildcard | undefined;
}

export function buildAttribute(
  builder: ComponentBuilder,
  node: XmlElement,
  site: Site,
  scope: 'global' | 'local',
): AttributeDeclaration {
  const global = scope === 'global';
  const required = node.attribute('use')?.trim() === 'required';
  const constraint = valueConstraintOf(node);
  const reference = node.attribute('ref');
  if (reference !== undefined && !global) {
    const target = builder.attribute(builder.definitionNamed('attribute', node, reference, site));
    return { ...target, required, constraint: constraint ?? target.constraint, source: node };
  }
  const name = intern(node.required('name'));
  const typeName = node.attribute('type');
  return {
    name,
    namespace: global ? site.file.namespace : localNamespace(node, site, site.file.qualifiedAttributes),
    type: typeName
      ? builder.simpleTypeNamed(node, typeName, site)
      : (innerSimpleTypes(builder, node, site, name)[0] ?? ANY_SIMPLE_TYPE),
    required,
    constraint,
    source: node,
  };
}

/** The attributes that the children of `parent` declare, directly or through groups. */
export function buildAttributeSet(builder: ComponentBuilder, parent: XmlElement, site: Site): AttributeSet {
  const attributes = new Map<string, AttributeDeclaration>();
  const prohibited: XmlName[] = [];
  let wildcard: Wildcard | undefined;
  const add = (attribute: AttributeDeclaration, node: XmlElement): void => {
    const twin = attributes.get(formatName(attribute));
    const flaw = nameFlaw(attribute.name);
    if (flaw && attribute.required) throw node.error(flaw);
    if (flaw) builder.warn(node.locate(`${flaw}, so the attribute is ignored`));
    else if (!twin) attributes.set(formatName(attribute), attribute);
    else if (twin !== attribute) builder.warn(node.locate(`the attribute ${formatName(attribute)} is declared twice`));
  };

  for (const node of schemaChildren(parent)) {
    if (node.name === 'attribute') {
      const attribute = buildAttribute(builder, node, site, 'local');
      if (node.attribute('use')?.trim() === 'prohibited') prohibited.push(attribute);
      else add(attribute, node);
    } else if (node.name === 'attributeGroup') {
      const group = builder.attributeGroup(builder.definitionNamed('attributeGroup', node, node.required('ref'), site));
      for (const attribute of group.attributes) add(attribute, node);
      wildcard = intersectWildcards(wildcard, group.wildcard);
    } else if (node.name === 'anyAttribute') {
      wildcard = intersectWildcards(buildWildcard(node, site), wildcard);
    }
  }
  return { attributes: [...attributes.values()], prohibited, wildcard };
}
