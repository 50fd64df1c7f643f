import type { ComplexType, ElementDeclaration, SimpleType, ValueConstraint } from '../../schema/model.js';
import type { SimpleCodec } from '../../schema/values/codec.js';
import { parseLiteral, simpleCodec } from '../../schema/values/simple-codec.js';
import { cached } from '../../support/objects.js';
import { intern, type XmlName } from '../../xml/names.js';
import type { DataModel } from '../model.js';
import { isInheritedKey, type Subclass, subclassWithDefaults } from '../object/data-object.js';
import type { Tags } from '../write/prefixes.js';
import { Automaton } from './automaton.js';
import { type AttributeProperty, type ElementProperty, Layout } from './layout.js';
import { planRecord, type RecordPlan } from './records.js';

export interface SimplePlan {
  readonly kind: 'simple';
  readonly type: SimpleType;
  readonly codec: SimpleCodec;
}

export interface Entries {
  readonly form: 'record' | 'map';
  readonly key: ElementDeclaration;
  readonly value: ElementDeclaration;
  readonly hasManyValues: boolean;
  readonly isValueOptional: boolean;
}

/** A complex type whose value is a JavaScript array. */
export interface ArrayPlan {
  readonly kind: 'array';
  readonly type: ComplexType;
  /** A SOAP-encoded array: its items may have any name. */
  readonly encoded: boolean;
  /** Above 1, the items fill nested arrays, row by row. */
  readonly dimensions: number;
  readonly item: ElementDeclaration;
  /** Set where the items are keys with values, and the value is a record or a Map in place of an array. */
  readonly entries?: Entries | undefined;
}

/** What the readers and writers need to know about a type, worked out once. */
export type TypePlan = SimplePlan | ComplexPlan | ArrayPlan;

export interface AttributePlan extends AttributeProperty {
  readonly codec: SimpleCodec;
  readonly required: boolean;
  readonly constraint: ValueConstraint | undefined;
  /** The key of the default or fixed value. */
  readonly constraintKey: string | undefined;
  /** ` name="`, as it is written in no namespace. */
  readonly start: string;
}

export function planAttribute({ kind, key, namespace, name, declaration }: AttributeProperty): AttributePlan {
  const { type, required, constraint, source } = declaration;
  const codec = simpleCodec(type);
  const constraintKey = constraint && codec.key(parseLiteral(codec, constraint, source, 'the default or fixed value'));
  const start = intern(` ${name}="`);
  // This runs for each attribute under a wildcard, and adding to a spread object would take many times as long.
  return { kind, key, namespace, name, declaration, codec, required, constraint, constraintKey, start };
}

function isBase64(type: SimpleType | undefined): boolean {
  return type?.variety.kind === 'atomic' && type.variety.builtIn === 'base64Binary';
}

/** The type of a plan's text, where that is base64 and so may travel as a MIME part. */
export function base64TypeOf(plan: TypePlan): SimpleType | undefined {
  const type = plan.kind === 'simple' ? plan.type : plan.type.simpleContent;
  return isBase64(type) ? type : undefined;
}

const FEW_ATTRIBUTES = 12;

export class ComplexPlan {
  readonly kind = 'complex';
  readonly layout: Layout;
  readonly automaton: Automaton;
  readonly attributes: readonly AttributePlan[];
  readonly content: SimpleCodec | undefined;
  readonly mixed: boolean;
  /** Its objects remember the order of their content. */
  readonly sequenced: boolean;
  readonly arrays: readonly ElementProperty[];
  readonly keys: ReadonlySet<string>;
  /** Declared keys, in the places where the objects that were written last had them. */
  readonly recentKeys: string[] = [];
  /** Some key also names something that objects inherit, so only own properties may be read. */
  readonly shadowsPrototype: boolean;
  /** Set where attributes have defaults, which objects inherit from it. */
  readonly subclass: Subclass | undefined;
  private readonly attributesByName: Map<string, AttributePlan[]> | undefined;

  constructor(
    readonly type: ComplexType,
    readonly model: DataModel,
  ) {
    const layout = new Layout(type, model.schemas);
    this.layout = layout;
    this.automaton = new Automaton(layout, (declaration) => model.elementPlan(declaration));
    this.attributes = layout.attributes.map(planAttribute);
    this.content = type.simpleContent && simpleCodec(type.simpleContent);
    this.mixed = type.mixed;
    this.sequenced = type.mixed || layout.interleaved || layout.wildcards.length > 0;
    this.arrays = layout.elements.filter((property) => property.many);
    this.keys = new Set(layout.keys());
    this.subclass = subclassWithDefaults(this.attributes, model.integersAsNumbers);
    this.shadowsPrototype = this.subclass !== undefined || layout.keys().some(isInheritedKey);
    this.attributesByName = this.attributes.length > FEW_ATTRIBUTES ? new Map() : undefined;
    if (this.attributesByName)
      for (const attribute of this.attributes) cached(this.attributesByName, attribute.name, () => []).push(attribute);
  }

  /** A short list that has each attribute with this local name, and perhaps others. */
  attributesLike(name: string): readonly AttributePlan[] {
    return this.attributesByName ? (this.attributesByName.get(name) ?? []) : this.attributes;
  }
}

export class ElementPlan implements XmlName {
  readonly namespace: string;
  readonly name: string;
  readonly type: TypePlan;
  /** It has a default or fixed value or identity constraints, or is abstract. */
  readonly special: boolean;
  /** Set where it is a simple value with nothing else to check. */
  readonly plain: SimpleCodec | undefined;
  readonly isBase64: boolean;
  /** As last written. */
  tags: Tags | undefined = undefined;
  private knownRecord: RecordPlan | null | undefined = undefined;

  constructor(
    readonly declaration: ElementDeclaration,
    model: DataModel,
  ) {
    this.namespace = declaration.namespace;
    this.name = declaration.name;
    this.type = model.typePlan(declaration.type);
    this.special =
      declaration.constraint !== undefined || declaration.identityConstraints.length > 0 || declaration.abstract;
    this.plain = this.type.kind === 'simple' && !this.special ? this.type.codec : undefined;
    this.isBase64 = base64TypeOf(this.type) !== undefined;
  }

  get record(): RecordPlan | null {
    if (this.knownRecord === undefined) this.knownRecord = planRecord(this) ?? null;
    return this.knownRecord;
  }
}
