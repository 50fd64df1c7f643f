import type { BinaryForm } from '../data/as-blobs.js';
import type { DataModel } from '../data/model.js';
import type { OpenContent } from '../data/open/expand.js';
import type { ElementProperty } from '../data/plan/layout.js';
import type { ComplexPlan } from '../data/plan/plans.js';
import { concreteSubtypes, takesAnyValue } from '../data/subtypes.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import { type ComplexType, type ElementDeclaration, labelOf, type SchemaType } from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { isSwaRef } from '../schema/values/attachment-ref.js';
import { cached } from '../support/objects.js';
import { capitalize } from '../support/wording.js';
import { Names } from './names.js';
import { type Direction, simpleMembers } from './simple-types.js';
import { arrayOf } from './text.js';

/** What generated code takes from its surroundings, so that no schema type may hide it. */
const IN_SCOPE = ['castile', 'contract', 'Buffer', 'Date', 'Omit', 'Promise', 'Uint8Array'];

/** A schema may well have a type of this name. */
const BLOB = 'globalThis.Blob';

/** What an element of `anySimpleType` holds where it names its own type. */
const BOXED_VALUE = '{ $type: string; value: unknown }';

export type NamePair = Readonly<Record<Direction, string>>;

/** Names the schema's types, and says how to refer to them. A type that is referred to is queued to be declared. */
export class TypeTable {
  readonly names = new Names(IN_SCOPE);
  /** In the order of their declarations. Both maps grow while they are being written out. */
  readonly types = new Map<SchemaType, NamePair>();
  /** The unions of a type and its subtypes. */
  readonly families = new Map<ComplexType, NamePair>();
  /** Global elements that have a named type, and whose own name is free. */
  readonly elementAliases = new Map<string, ElementDeclaration>();
  private readonly subtypes = new Map<ComplexType, ComplexType[]>();
  private traced: Set<NamePair> | undefined;

  constructor(
    readonly model: DataModel,
    readonly openContent: OpenContent = 'xml',
    /** Undefined for the types of documents, which take no Blobs. */
    readonly binary?: BinaryForm,
  ) {
    // The schema's own names come first, so that none is changed for the sake of a name that we made up.
    const { index, builder, loader } = model.schemas;
    const own = <Item extends { namespace: string }>(items: Item[]): Item[] =>
      items.filter(({ namespace }) => !loader.isSupplied(namespace));
    const elements = own(index.all('element')).flatMap(
      (definition) => unlessBroken(() => builder.element(definition).type && builder.element(definition)) ?? [],
    );
    const types = [
      ...own(index.all('type')).flatMap((definition) => unlessBroken(() => builder.type(definition)) ?? []),
      ...elements.map(({ type }) => type).filter((type) => type.name === undefined),
    ];
    const outputs = new Map([...new Set(types)].map((type) => [type, this.names.claim(labelOf(type))]));
    for (const element of elements) {
      if (element.type.name !== undefined && this.names.isFree(element.name))
        this.elementAliases.set(this.names.claim(element.name), element);
    }
    for (const [type, output] of outputs) this.register(type, output);
  }

  /** The type by itself, without its subtypes. */
  exact(type: SchemaType, direction: Direction, owner = ''): string {
    if (type === ANY_TYPE) return direction === 'input' ? 'unknown' : 'castile.AnyContent';
    const known = this.types.get(type);
    if (known) return this.refer(known, direction);
    if (type.kind === 'simple') return this.membersOf(type, direction).join(' | ') || 'never';
    const wanted = type.name ?? (owner === '' ? labelOf(type) : owner + capitalize(labelOf(type)));
    return this.refer(this.register(type, this.names.claim(wanted)), direction);
  }

  membersOf(type: SchemaType, direction: Direction): string[] {
    if (type.kind === 'complex') return [];
    const members = simpleMembers(type, direction, this.model.integersAsNumbers, (inner) =>
      this.exact(inner, direction),
    );
    const { variety } = type;
    if (!this.binary || variety.kind !== 'atomic' || !(variety.builtIn.endsWith('Binary') || isSwaRef(type)))
      return members;
    if (direction === 'input') return [...members, BLOB];
    return this.binary === 'blob' ? [BLOB, ...members.slice(1)] : members;
  }

  /** One value of an element. */
  valueOf(element: ElementDeclaration, direction: Direction, owner = ''): string {
    const members = unlessBroken(() => {
      const { type, nillable } = element;
      const plan = this.model.typePlan(type);
      const complex = plan.kind === 'complex' && type !== ANY_TYPE ? plan : undefined;
      const own = complex ? this.family(complex, direction, owner) : this.exact(type, direction, owner);
      const isTextEnough =
        direction === 'input' &&
        complex?.type.simpleContent &&
        !complex.type.abstract &&
        !complex.attributes.some(({ required }) => required);
      const hasAttributes = complex && (complex.attributes.length > 0 || complex.type.attributeWildcard);
      return [
        own,
        ...(type.kind === 'simple' && takesAnyValue(type) ? [BOXED_VALUE] : []),
        ...(isTextEnough && complex.type.simpleContent ? [this.exact(complex.type.simpleContent, direction)] : []),
        ...(nillable && hasAttributes ? [`castile.Nil<${own}>`] : []),
        ...(nillable ? ['null'] : []),
      ];
    });
    return !members || members[0] === 'unknown' ? 'unknown' : members.join(' | ');
  }

  propertyOf({ declaration, many }: ElementProperty, direction: Direction, owner = ''): string {
    const item = this.valueOf(declaration, direction, owner);
    return many ? arrayOf(item) : item;
  }

  subtypesOf(type: ComplexType): ComplexType[] {
    return cached(this.subtypes, type, () =>
      concreteSubtypes(type, this.model.schemas).filter(
        (subtype) => unlessBroken(() => this.model.typePlan(subtype))?.kind === 'complex',
      ),
    );
  }

  /** Runs `write` with each input type going by its output's name, and tells which input types it referred to. */
  trace(write: () => string): { text: string; inputs: ReadonlySet<NamePair> } {
    const inputs = new Set<NamePair>();
    this.traced = inputs;
    try {
      return { text: write(), inputs };
    } finally {
      this.traced = undefined;
    }
  }

  private refer(names: NamePair, direction: Direction): string {
    if (direction === 'output' || !this.traced) return names[direction];
    this.traced.add(names);
    return names.output;
  }

  private family({ type }: ComplexPlan, direction: Direction, owner: string): string {
    if (this.subtypesOf(type).length === 0) return this.exact(type, direction, owner);
    const create = (): NamePair => {
      const output = this.names.claim(`Any${capitalize(this.exact(type, 'output'))}`);
      return { output, input: this.names.claim(`${output}Input`) };
    };
    return this.refer(cached(this.families, type, create), direction);
  }

  private register(type: SchemaType, output: string): NamePair {
    const spell = (direction: Direction): string | undefined =>
      unlessBroken(() => this.membersOf(type, direction))?.join();
    const isSame = type.kind === 'simple' && spell('input') === spell('output');
    const pair = { output, input: isSame ? output : this.names.claim(`${output}Input`) };
    this.types.set(type, pair);
    return pair;
  }
}
