import type { SourcePosition } from '../support/errors.js';
import { formatName, type XmlName, XSD_NAMESPACE } from '../xml/names.js';
import type { NamespaceScope } from '../xml/scope.js';
import type { XmlElement } from '../xml/tree.js';
import type { Wildcard } from './wildcard.js';

/** The namespace of the attributes with which a generated schema says what XML Schema cannot. */
export const CASTILE_NAMESPACE = 'urn:castile:schema';

export type Derivation = 'extension' | 'restriction';
export type Blocked = Derivation | 'substitution';

interface Component {
  /** The schema element that defines it; undefined for what is built in or made up. */
  readonly source: XmlElement | undefined;
}

interface TypeBase extends Component {
  /** Undefined for an anonymous type. */
  readonly name: string | undefined;
  readonly namespace: string;
  /** The element or attribute that declares an anonymous type. */
  readonly owner?: string | undefined;
  /** Undefined only for `anyType`. */
  readonly base: SchemaType | undefined;
  readonly derivation: Derivation;
}

/** A value as a schema spells it, with the prefixes that a QName in it may use. */
export interface Literal {
  readonly text: string;
  readonly scope: NamespaceScope;
}

export const FACET_NAMES = [
  'length',
  'minLength',
  'maxLength',
  'pattern',
  'enumeration',
  'whiteSpace',
  'minInclusive',
  'minExclusive',
  'maxInclusive',
  'maxExclusive',
  'totalDigits',
  'fractionDigits',
] as const;

export type FacetName = (typeof FACET_NAMES)[number];

export interface Facet extends Literal {
  readonly name: FacetName;
  readonly source: XmlElement;
}

export type Variety =
  /** `builtIn` is the local name of the nearest built-in ancestor, such as `int`. */
  | { readonly kind: 'atomic'; readonly builtIn: string }
  | { readonly kind: 'list'; readonly item: SimpleType }
  | { readonly kind: 'union'; readonly members: readonly SimpleType[] };

export interface SimpleType extends TypeBase {
  readonly kind: 'simple';
  readonly variety: Variety;
  /** Those of this derivation step alone; the base's apply too. */
  readonly facets: readonly Facet[];
}

export interface ComplexType extends TypeBase {
  readonly kind: 'complex';
  readonly abstract: boolean;
  readonly blocked: readonly Blocked[];
  readonly mixed: boolean;
  /** The whole content model, inherited part first. Undefined for empty and for simple content. */
  readonly particle: Particle | undefined;
  readonly simpleContent: SimpleType | undefined;
  /** Inherited ones included. */
  readonly attributes: readonly AttributeDeclaration[];
  readonly attributeWildcard: Wildcard | undefined;
}

export type SchemaType = SimpleType | ComplexType;

export interface ValueConstraint extends Literal {
  readonly fixed: boolean;
  readonly source: { readonly position: SourcePosition };
}

export interface AttributeDeclaration extends Component, XmlName {
  readonly type: SimpleType;
  readonly required: boolean;
  readonly constraint: ValueConstraint | undefined;
}

export interface ElementDeclaration extends Component, XmlName {
  readonly kind: 'element';
  /** Built on first use: reading it throws a `ContractError` where the type is broken. */
  readonly type: SchemaType;
  readonly global: boolean;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly blocked: readonly Blocked[];
  readonly constraint: ValueConstraint | undefined;
  readonly identityConstraints: readonly IdentityConstraint[];
}

export interface ModelGroup {
  readonly kind: 'sequence' | 'choice' | 'all';
  readonly particles: readonly Particle[];
}

export interface Particle {
  readonly min: number;
  /** `Infinity` for unbounded. */
  readonly max: number;
  readonly term: ElementDeclaration | Wildcard | ModelGroup;
}

/** One step of an identity path. An undefined part matches anything. */
export interface NameTest {
  readonly namespace: string | undefined;
  readonly name: string | undefined;
}

export interface IdentityPath {
  /** It starts with `.//`. */
  readonly anyDepth: boolean;
  readonly steps: readonly NameTest[];
  readonly attribute: NameTest | undefined;
}

export interface IdentityConstraint {
  readonly kind: 'key' | 'unique' | 'keyref';
  /** In the form `{namespace}name`, as is `refer`. */
  readonly name: string;
  readonly refer: string | undefined;
  readonly selector: readonly IdentityPath[];
  readonly fields: readonly { readonly xpath: string; readonly paths: readonly IdentityPath[] }[];
}

export function isModelGroup(term: Particle['term']): term is ModelGroup {
  return term.kind !== 'element' && term.kind !== 'wildcard';
}

/** A local element that no schema file declares, such as an rpc part. `type` is called on each use. */
export function declareElement(name: XmlName, type: () => SchemaType, { nillable = false } = {}): ElementDeclaration {
  return {
    kind: 'element',
    namespace: name.namespace,
    name: name.name,
    get type() {
      return type();
    },
    global: false,
    nillable,
    abstract: false,
    blocked: [],
    constraint: undefined,
    identityConstraints: [],
    source: undefined,
  };
}

/** The type's name, or for an anonymous type its owner's. */
export function labelOf(type: SchemaType): string {
  return type.name ?? type.owner ?? 'an anonymous type';
}

export function qualifiedLabelOf(type: SchemaType): string {
  return formatName({ namespace: type.namespace, name: labelOf(type) });
}

/** The TypeScript class that a generated type stands for, if it stands for one. */
export function classNameOf(type: SchemaType): string | undefined {
  return type.source?.attribute('class', CASTILE_NAMESPACE);
}

export function documentationOf({ source }: { readonly source: XmlElement | undefined }): string | undefined {
  const notes = source?.child(XSD_NAMESPACE, 'annotation')?.childrenNamed(XSD_NAMESPACE, 'documentation') ?? [];
  return (
    notes
      .map((note) => note.allText())
      .filter(Boolean)
      .join('\n') || undefined
  );
}

/** The steps by which `type` comes from `ancestor`: none for the same type, undefined where it does not. */
export function derivationSteps(type: SchemaType, ancestor: SchemaType): Derivation[] | undefined {
  const steps: Derivation[] = [];
  for (let current: SchemaType | undefined = type; current; current = current.base) {
    if (current === ancestor) return steps;
    steps.push(current.derivation);
  }
  if (ancestor.kind === 'simple' && ancestor.variety.kind === 'union') {
    for (const member of ancestor.variety.members) {
      const viaMember = derivationSteps(type, member);
      if (viaMember) return [...viaMember, 'restriction'];
    }
  }
  return undefined;
}
