import {
  type AttributeDeclaration,
  type ComplexType,
  type ElementDeclaration,
  isModelGroup,
  type Particle,
} from '../../schema/model.js';
import type { SchemaSet } from '../../schema/schema-set.js';
import type { Wildcard } from '../../schema/wildcard.js';
import { cached } from '../../support/objects.js';
import { intern, type XmlName } from '../../xml/names.js';

export const TYPE_KEY = '$type';
export const NIL_KEY = '$nil';
export const TEXT_KEY = '$text';
export const ANY_KEY = '$any';
export const VALUE_KEY = 'value';

/** All the elements of one name in a content model, as one property. */
export interface ElementProperty extends XmlName {
  readonly kind: 'element';
  readonly key: string;
  /** Its place among the type's element properties. */
  readonly index: number;
  /** How often it can occur in the whole content. */
  readonly min: number;
  readonly max: number;
  /** Its value is an array. */
  readonly many: boolean;
  /** The first declaration with this name. All have the same type. */
  readonly declaration: ElementDeclaration;
}

export interface AttributeProperty extends XmlName {
  readonly kind: 'attribute';
  readonly key: string;
  readonly declaration: AttributeDeclaration;
}

interface Range {
  readonly min: number;
  readonly max: number;
}

type Ranges = Map<string, Range>;

const WILDCARDS = '*';

/** The key of a name that cannot go by its local part: `{namespace}name`, with the braces even in no namespace. */
export function bracedKey({ namespace, name }: XmlName): string {
  return `{${namespace}}${name}`;
}

/** How a complex type's elements and attributes map to the properties of an object. */
export class Layout {
  /** In schema order, inherited ones first. */
  readonly elements: readonly ElementProperty[];
  readonly attributes: readonly AttributeProperty[];
  readonly wildcards: readonly Wildcard[];
  /** The wildcards can match more than one element, so what they match is kept in arrays. */
  readonly openMany: boolean;
  /** It has an `all` group, so its elements come in any order. */
  readonly unordered: boolean;
  /** The properties' values alone do not tell the order of the elements. */
  readonly interleaved: boolean;
  readonly byKey = new Map<string, ElementProperty | AttributeProperty>();
  private readonly byLocalName = new Map<string, ElementProperty[]>();

  constructor(
    readonly type: ComplexType,
    readonly schemas: SchemaSet,
  ) {
    const survey = new Survey(schemas);
    const ranges: Ranges = type.particle ? survey.visit(type.particle) : new Map();
    this.wildcards = survey.wildcards;
    this.openMany = (ranges.get(WILDCARDS)?.max ?? 0) > 1;
    this.unordered = survey.unordered;
    this.interleaved = survey.interleaved;

    this.elements = [...survey.declarations].map(([id, declaration], index) => {
      const { namespace, name } = declaration;
      const { min, max } = ranges.get(id) ?? { min: 0, max: 0 };
      const key = this.byKey.has(name) ? intern(id) : name;
      const property: ElementProperty = {
        kind: 'element',
        key,
        index,
        namespace,
        name,
        min,
        max,
        many: max > 1,
        declaration,
      };
      this.byKey.set(key, property);
      cached(this.byLocalName, name, () => []).push(property);
      return property;
    });
    this.attributes = type.attributes.map((declaration) => {
      const { namespace, name } = declaration;
      const isFree = (key: string): boolean => !this.byKey.has(key) && !(type.simpleContent && key === VALUE_KEY);
      const key = intern([name, `@${name}`].find(isFree) ?? `@${bracedKey(declaration)}`);
      const property: AttributeProperty = { kind: 'attribute', key, namespace, name, declaration };
      this.byKey.set(key, property);
      return property;
    });
  }

  /** The element properties with this local name, in any namespace. */
  elementsNamed(name: string): readonly ElementProperty[] {
    return this.byLocalName.get(name) ?? [];
  }

  findElement({ namespace, name }: XmlName): ElementProperty | undefined {
    return this.byLocalName.get(name)?.find((property) => property.namespace === namespace);
  }

  /** The keys that the type declares. */
  keys(): string[] {
    return [...this.byKey.keys(), ...(this.type.simpleContent ? [VALUE_KEY] : [])];
  }
}

/** The elements that can really stand where `declaration` is called for. */
export function candidatesFor(declaration: ElementDeclaration, schemas: SchemaSet): ElementDeclaration[] {
  if (!declaration.global) return [declaration];
  return [declaration, ...schemas.substitutesFor(declaration)].filter((candidate) => !candidate.abstract);
}

/** One walk over a content model. */
class Survey {
  readonly declarations = new Map<string, ElementDeclaration>();
  readonly wildcards: Wildcard[] = [];
  unordered = false;
  interleaved = false;

  constructor(private readonly schemas: SchemaSet) {}

  /** How often each name can occur within `particle`. */
  visit({ min, max, term }: Particle): Ranges {
    let ranges: Ranges;
    if (isModelGroup(term)) {
      this.unordered ||= term.kind === 'all';
      const parts = term.particles.map((particle) => this.visit(particle));
      ranges = term.kind === 'choice' ? oneOf(parts) : allOf(parts);
    } else if (term.kind === 'wildcard') {
      this.wildcards.push(term);
      ranges = once(WILDCARDS);
    } else {
      ranges = oneOf(candidatesFor(term, this.schemas).map((candidate) => once(this.note(candidate))));
    }
    if (min === 1 && max === 1) return ranges;
    this.interleaved ||= max > 1 && ranges.size > 1;
    for (const [id, range] of ranges) ranges.set(id, { min: range.min * min, max: range.max * max });
    return ranges;
  }

  private note(declaration: ElementDeclaration): string {
    const id = bracedKey(declaration);
    if (this.declarations.has(id)) this.interleaved = true;
    else this.declarations.set(id, declaration);
    return id;
  }
}

function once(id: string): Ranges {
  return new Map([[id, { min: 1, max: 1 }]]);
}

function merge(parts: readonly Ranges[], combine: (a: Range, b: Range) => Range): Ranges {
  if (parts.length === 1 && parts[0]) return parts[0];
  const merged: Ranges = new Map();
  for (const part of parts) {
    for (const [id, range] of part) {
      const earlier = merged.get(id);
      merged.set(id, earlier ? combine(earlier, range) : range);
    }
  }
  return merged;
}

function allOf(parts: readonly Ranges[]): Ranges {
  return merge(parts, (a, b) => ({ min: a.min + b.min, max: a.max + b.max }));
}

function oneOf(parts: readonly Ranges[]): Ranges {
  const merged = merge(parts, (a, b) => ({ min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) }));
  for (const [id, { max }] of merged) if (!parts.every((part) => part.has(id))) merged.set(id, { min: 0, max });
  return merged;
}
