import { intern, XSD_NAMESPACE } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { blockedBy, buildWildcard, localNamespace, nameFlaw, valueConstraintOf } from './build-common.js';
import { buildIdentityConstraints } from './build-identity.js';
import type { ComponentBuilder } from './builder.js';
import { ANY_TYPE } from './built-in-types.js';
import { isSet, type Site, schemaChildren } from './definitions.js';
import type {
  Blocked,
  ElementDeclaration,
  IdentityConstraint,
  ModelGroup,
  Particle,
  SchemaType,
  ValueConstraint,
} from './model.js';
import type { Wildcard } from './wildcard.js';

/** A .NET DataSet sends its own schema as data. */
const EMBEDDED_SCHEMA: Wildcard = { kind: 'wildcard', negated: false, namespaces: [XSD_NAMESPACE], process: 'skip' };

class DeclaredElement implements ElementDeclaration {
  readonly kind = 'element';
  readonly name: string;
  readonly namespace: string;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly blocked: readonly Blocked[];
  readonly constraint: ValueConstraint | undefined;
  readonly identityConstraints: readonly IdentityConstraint[];
  readonly #builder: ComponentBuilder;
  readonly #site: Site;
  #type: SchemaType | 'building' | undefined;

  constructor(
    builder: ComponentBuilder,
    readonly source: XmlElement,
    site: Site,
    readonly global: boolean,
  ) {
    this.#builder = builder;
    this.#site = site;
    this.name = intern(source.required('name'));
    this.namespace = global ? site.file.namespace : localNamespace(source, site, site.file.qualifiedElements);
    this.nillable = isSet(source, 'nillable');
    this.abstract = isSet(source, 'abstract');
    this.blocked = blockedBy(source, site);
    this.constraint = valueConstraintOf(source);
    this.identityConstraints = buildIdentityConstraints(builder, source, site);
  }

  get type(): SchemaType {
    if (this.#type === 'building') throw this.source.error(`the element "${this.name}" takes its type from itself`);
    if (this.#type) return this.#type;
    let type: SchemaType | undefined;
    this.#type = 'building';
    try {
      type = this.#buildType();
      return type;
    } finally {
      this.#type = type;
    }
  }

  #buildType(): SchemaType {
    const { source } = this;
    const flaw = nameFlaw(this.name);
    if (flaw) throw source.error(flaw);
    const inner = schemaChildren(source).find((child) => child.name === 'complexType' || child.name === 'simpleType');
    if (inner) return this.#builder.buildType(inner, this.#site, { name: undefined, owner: this.name });
    const typeName = source.attribute('type');
    if (typeName) return this.#builder.typeNamed(source, typeName, this.#site);
    const head = source.attribute('substitutionGroup');
    return head ? this.#builder.elementNamed(source, head, this.#site).type : ANY_TYPE;
  }
}

export function buildElement(
  builder: ComponentBuilder,
  node: XmlElement,
  site: Site,
  scope: 'global' | 'local',
): ElementDeclaration {
  return new DeclaredElement(builder, node, site, scope === 'global');
}

function occurs(node: XmlElement, attribute: string): number {
  const text = node.attribute(attribute)?.trim();
  if (text === undefined) return 1;
  if (text === 'unbounded' && attribute === 'maxOccurs') return Infinity;
  if (!/^(\+?\d+|-0+)$/.test(text)) {
    throw node.error(
      `${attribute} must be a whole number${attribute === 'maxOccurs' ? ' or "unbounded"' : ''}, not "${text}"`,
    );
  }
  return Math.abs(Number(text));
}

function buildTerm(builder: ComponentBuilder, node: XmlElement, site: Site): Particle['term'] {
  if (node.name === 'any') return buildWildcard(node, site);
  if (node.name === 'group') return builder.group(builder.definitionNamed('group', node, node.required('ref'), site));
  if (node.name !== 'element') return buildModelGroup(builder, node, site);
  const reference = node.attribute('ref');
  if (reference === undefined) return buildElement(builder, node, site, 'local');
  const { namespace, name } = builder.references.expand(node, reference, site);
  return namespace === XSD_NAMESPACE && name === 'schema'
    ? EMBEDDED_SCHEMA
    : builder.elementNamed(node, reference, site);
}

/** Undefined where `maxOccurs` is 0. */
export function buildParticle(builder: ComponentBuilder, node: XmlElement, site: Site): Particle | undefined {
  const min = occurs(node, 'minOccurs');
  const max = occurs(node, 'maxOccurs');
  if (max === 0) return undefined;
  if (min > max) throw node.error(`minOccurs (${min}) is greater than maxOccurs (${max})`);
  return { min, max, term: buildTerm(builder, node, site) };
}

/** Groups that each refer to the next one twice make a content model of any size from a few lines. */
const MOST_PARTICLES = 100_000;
const particleCounts = new WeakMap<Particle['term'], number>();

export function buildModelGroup(builder: ComponentBuilder, node: XmlElement, site: Site): ModelGroup {
  const kind = node.name;
  if (kind !== 'sequence' && kind !== 'choice' && kind !== 'all') {
    throw node.error(`<${kind}> cannot stand in a content model`);
  }
  const particles = schemaChildren(node).flatMap((child) => buildParticle(builder, child, site) ?? []);
  // To the letter, nothing satisfies a choice among nothing. Its authors mean no content, and Xerces reads it so.
  const group: ModelGroup = { kind: particles.length === 0 ? 'sequence' : kind, particles };
  const count = particles.reduce((total, { term }) => total + (particleCounts.get(term) ?? 1), 1);
  if (count > MOST_PARTICLES)
    throw node.error(`with its groups written out, this content model has more than ${MOST_PARTICLES} parts`);
  particleCounts.set(group, count);
  return group;
}
