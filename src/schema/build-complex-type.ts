import { sameName } from '../xml/names.js';
import type { XmlElement } from '../xml/tree.js';
import { buildAttributeSet } from './build-attributes.js';
import { blockedBy } from './build-common.js';
import { buildParticle } from './build-particle.js';
import { innerSimpleTypes, restrictContent } from './build-simple-type.js';
import type { ComponentBuilder, TypeIdentity } from './builder.js';
import { ANY_TYPE } from './built-in-types.js';
import { isSet, type Site, schemaChildren } from './definitions.js';
import { type ComplexType, type Derivation, labelOf, type Particle, type SchemaType } from './model.js';
import { uniteWildcards } from './wildcard.js';

type Content = Pick<ComplexType, 'mixed' | 'particle' | 'simpleContent'>;

/** One derivation step: `body` is the element that holds its particle, facets and attributes. */
interface Step {
  readonly builder: ComponentBuilder;
  readonly site: Site;
  readonly body: XmlElement;
  readonly base: SchemaType;
  readonly derivation: Derivation;
}

const PARTICLES = new Set(['sequence', 'choice', 'all', 'group']);

function ownParticle({ builder, body, site }: Step): Particle | undefined {
  const node = schemaChildren(body).find((child) => PARTICLES.has(child.name));
  const isEmpty = !node || (node.name !== 'group' && schemaChildren(node).length === 0);
  return isEmpty ? undefined : buildParticle(builder, node, site);
}

function complexContent(step: Step, mixed: boolean): Content {
  const { base, body, derivation } = step;
  const own = ownParticle(step);
  if (derivation === 'restriction') return { mixed, particle: own, simpleContent: undefined };
  if (base.kind === 'simple' || base.simpleContent) {
    if (own) throw body.error(`${labelOf(base)} holds a simple value, so it cannot be extended with elements`);
    return simpleContent(step);
  }
  if (!own) return { mixed: mixed || base.mixed, particle: base.particle, simpleContent: undefined };
  // Taken at its word, an extension of anyType would be ambiguous: its wildcard takes every element.
  if (!base.particle || base === ANY_TYPE)
    return { mixed: mixed || (base.mixed && base !== ANY_TYPE), particle: own, simpleContent: undefined };
  const particle: Particle = { min: 1, max: 1, term: { kind: 'sequence', particles: [base.particle, own] } };
  return { mixed: mixed || base.mixed, particle, simpleContent: undefined };
}

function simpleContent({ builder, site, body, base, derivation }: Step): Content {
  const [inner] = innerSimpleTypes(builder, body, site, labelOf(base));
  const text = inner ?? (base.kind === 'simple' ? base : base.simpleContent);
  if (text) {
    return {
      mixed: false,
      particle: undefined,
      simpleContent: derivation === 'extension' ? text : restrictContent(text, body),
    };
  }
  if (base.kind === 'complex' && derivation === 'extension') {
    builder.warn(
      body.locate(`<simpleContent> extends ${labelOf(base)}, which holds no simple value; keeping its content`),
    );
    return { mixed: base.mixed, particle: base.particle, simpleContent: undefined };
  }
  throw body.error(`${labelOf(base)} holds no simple value to restrict`);
}

function attributesOf({
  builder,
  site,
  body,
  base,
  derivation,
}: Step): Pick<ComplexType, 'attributes' | 'attributeWildcard'> {
  const own = buildAttributeSet(builder, body, site);
  if (base.kind === 'simple') return { attributes: own.attributes, attributeWildcard: own.wildcard };
  const inherited = base.attributes
    .filter((attribute) => derivation === 'extension' || !own.prohibited.some((name) => sameName(name, attribute)))
    .map((attribute) => own.attributes.find((override) => sameName(override, attribute)) ?? attribute);
  return {
    attributes: [...new Set([...inherited, ...own.attributes])],
    attributeWildcard: derivation === 'extension' ? uniteWildcards(own.wildcard, base.attributeWildcard) : own.wildcard,
  };
}

function stepOf(builder: ComponentBuilder, source: XmlElement, wrapper: XmlElement | undefined, site: Site): Step {
  if (!wrapper) return { builder, site, body: source, base: ANY_TYPE, derivation: 'restriction' };
  const [body] = schemaChildren(wrapper);
  if (body?.name !== 'extension' && body?.name !== 'restriction') {
    throw wrapper.error(`<${wrapper.name}> needs an <extension> or a <restriction>`);
  }
  return { builder, site, body, base: builder.typeNamed(body, body.required('base'), site), derivation: body.name };
}

export function buildComplexType(
  builder: ComponentBuilder,
  source: XmlElement,
  site: Site,
  identity: TypeIdentity,
): ComplexType {
  const wrapper = schemaChildren(source).find(({ name }) => name === 'simpleContent' || name === 'complexContent');
  const step = stepOf(builder, source, wrapper, site);
  const mixed = isSet(wrapper?.attribute('mixed') === undefined ? source : wrapper, 'mixed');
  return {
    kind: 'complex',
    ...identity,
    namespace: site.file.namespace,
    base: step.base,
    derivation: step.derivation,
    abstract: isSet(source, 'abstract'),
    blocked: blockedBy(source, site),
    ...(wrapper?.name === 'simpleContent' ? simpleContent(step) : complexContent(step, mixed)),
    ...attributesOf(step),
    source,
  };
}
