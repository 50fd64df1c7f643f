import type { WarningListener } from '../support/warnings.js';
import { formatName, intern } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { type AttributeSet, buildAttribute, buildAttributeSet } from './build-attributes.js';
import { buildComplexType } from './build-complex-type.js';
import { buildElement, buildModelGroup } from './build-particle.js';
import { buildSimpleType } from './build-simple-type.js';
import { type Definition, type Site, type SymbolSpace, schemaChildren } from './definitions.js';
import {
  type AttributeDeclaration,
  declareElement,
  type ElementDeclaration,
  type ModelGroup,
  type SchemaType,
  type SimpleType,
} from './model.js';
import { isDefinition, type ReferenceResolver } from './references.js';

/** The name of a type, or the name of what declares an anonymous one. */
export type TypeIdentity = { readonly name: string } | { readonly name: undefined; readonly owner: string };

/** Interprets each definition once, when it is first needed, so that a broken one harms only what uses it. */
export class ComponentBuilder {
  private readonly building = new Set<Definition>();
  private readonly types = new Map<Definition, SchemaType>();
  private readonly elements = new Map<Definition, ElementDeclaration>();
  private readonly attributes = new Map<Definition, AttributeDeclaration>();
  private readonly groups = new Map<Definition, ModelGroup>();
  private readonly attributeGroups = new Map<Definition, AttributeSet>();

  constructor(
    readonly references: ReferenceResolver,
    readonly warn: WarningListener,
  ) {}

  type(definition: Definition): SchemaType {
    if (definition.space === 'element') return this.element(definition).type;
    return this.once(this.types, definition, (node, site) =>
      this.buildType(node, site, { name: intern(definition.name) }),
    );
  }

  element(definition: Definition): ElementDeclaration {
    return this.once(this.elements, definition, (node, site) =>
      definition.space === 'type'
        ? declareElement(definition, () => this.type(definition))
        : buildElement(this, node, site, 'global'),
    );
  }

  attribute(definition: Definition): AttributeDeclaration {
    return this.once(this.attributes, definition, (node, site) => buildAttribute(this, node, site, 'global'));
  }

  group(definition: Definition): ModelGroup {
    return this.once(this.groups, definition, (node, site) => {
      const [content] = schemaChildren(node);
      return content ? buildModelGroup(this, content, site) : { kind: 'sequence', particles: [] };
    });
  }

  attributeGroup(definition: Definition): AttributeSet {
    return this.once(this.attributeGroups, definition, (node, site) => buildAttributeSet(this, node, site));
  }

  typeNamed(node: XmlElement, qname: string, site?: Site): SchemaType {
    const target = this.references.resolve('type', node, qname, site);
    return isDefinition(target) ? this.type(target) : target;
  }

  simpleTypeNamed(node: XmlElement, qname: string, site: Site): SimpleType {
    const type = this.typeNamed(node, qname, site);
    if (type.kind === 'simple') return type;
    if (!type.simpleContent) throw node.error(`"${qname}" is a complex type, and only a simple type may stand here`);
    this.warn(node.locate(`"${qname}" is a complex type; taking its simple content`));
    return type.simpleContent;
  }

  elementNamed(node: XmlElement, qname: string, site?: Site): ElementDeclaration {
    return this.element(this.definitionNamed('element', node, qname, site));
  }

  definitionNamed(space: SymbolSpace, node: XmlElement, qname: string, site?: Site): Definition {
    const target = this.references.resolve(space, node, qname, site);
    if (!isDefinition(target)) throw node.error(`"${qname}" is a built-in type, not an ${space}`);
    return target;
  }

  /** Builds a `<simpleType>` or a `<complexType>`. */
  buildType(node: XmlElement, site: Site, identity: TypeIdentity): SchemaType {
    return (node.name === 'simpleType' ? buildSimpleType : buildComplexType)(this, node, site, identity);
  }

  private once<Built>(
    cache: Map<Definition, Built>,
    definition: Definition,
    build: (node: XmlElement, site: Site) => Built,
  ): Built {
    let built = cache.get(definition);
    if (built !== undefined) return built;
    const { node, file, space } = definition;
    if (this.building.has(definition))
      throw node.error(`the ${space} ${formatName(definition)} is defined through itself`);
    if (this.building.size > 200) throw node.error('more than 200 definitions are derived from one another');
    this.building.add(definition);
    try {
      built = build(node, { file, definition });
    } finally {
      this.building.delete(definition);
    }
    cache.set(definition, built);
    return built;
  }
}
