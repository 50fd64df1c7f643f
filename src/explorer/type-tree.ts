// An operation's types, a level at a time. A row is found by its place below the operation, so any worker can answer.
import type { DeclaredHeader, Message, Operation } from '../contract/model.js';
import type { DataModel } from '../data/model.js';
import {
  ANY_KEY,
  type AttributeProperty,
  candidatesFor,
  type ElementProperty,
  TEXT_KEY,
  TYPE_KEY,
  VALUE_KEY,
} from '../data/plan/layout.js';
import type { ComplexPlan } from '../data/plan/plans.js';
import { concreteSubtypes } from '../data/subtypes.js';
import { ANY_TYPE } from '../schema/built-in-types.js';
import {
  documentationOf,
  type ElementDeclaration,
  FACET_NAMES,
  isModelGroup,
  labelOf,
  type Particle,
  type SchemaType,
  type SimpleType,
  type ValueConstraint,
} from '../schema/model.js';
import { unlessBroken } from '../schema/schema-set.js';
import { nearestFacets } from '../schema/values/facets.js';
import { plural } from '../support/wording.js';
import type { TypeNode, TypeSection } from './protocol.js';

interface Row extends Omit<TypeNode, 'place' | 'children'> {
  readonly below?: (() => Row[]) | undefined;
}

function simpleLabel({ name, variety }: SimpleType): string {
  if (variety.kind === 'atomic')
    return name === undefined || name === variety.builtIn ? variety.builtIn : `${name} (${variety.builtIn})`;
  const label =
    variety.kind === 'list' ? `list of ${simpleLabel(variety.item)}` : variety.members.map(simpleLabel).join(' | ');
  return name === undefined ? label : `${name} (${label})`;
}

function facetNotes(type: SimpleType): string[] {
  return FACET_NAMES.filter((name) => name !== 'enumeration' && name !== 'whiteSpace').flatMap((name) =>
    nearestFacets(type, name).map(({ text }) => `${name} ${text}`),
  );
}

function constraintNotes(constraint: ValueConstraint | undefined): string[] {
  return constraint ? [`${constraint.fixed ? 'always' : 'default'} ${constraint.text}`] : [];
}

function countNote({ min, max, many }: ElementProperty, isAlternative: boolean): string[] {
  if (isAlternative) return ['choice'];
  if (!many) return min === 0 ? ['optional'] : [];
  return [max === Infinity ? `${min} or more` : min === max ? `${min} items` : `${min} to ${max}`];
}

class TypeRows {
  constructor(private readonly model: DataModel) {}

  element(declaration: ElementDeclaration, name = declaration.name, notes: readonly string[] = []): Row {
    const row = unlessBroken(() => this.typed(name, declaration.type));
    if (!row) return { name, type: '', notes: ['its type is broken'] };
    return {
      ...row,
      notes: [
        ...notes,
        ...(declaration.nillable ? ['nillable'] : []),
        ...constraintNotes(declaration.constraint),
        ...row.notes,
      ],
      documentation: documentationOf(declaration) ?? row.documentation,
    };
  }

  private typed(name: string, type: SchemaType, { withSubtypes = true } = {}): Row {
    const { model } = this;
    const common = { name, documentation: documentationOf(type) };
    if (type.kind === 'simple') {
      const values = nearestFacets(type, 'enumeration').map(({ text }) => text);
      return { ...common, type: simpleLabel(type), notes: facetNotes(type), ...(values.length > 0 && { values }) };
    }
    const plan = model.typePlan(type);
    const label = type.name ?? '';
    if (plan.kind === 'array')
      return { ...common, type: label, notes: ['array'], below: () => [this.element(plan.item)] };
    if (plan.kind !== 'complex' || type === ANY_TYPE) return { ...common, type: label, notes: [] };
    const subtypes = withSubtypes ? concreteSubtypes(type, model.schemas) : [];
    const family: Row = {
      name: TYPE_KEY,
      type: plural(subtypes.length, 'subtype'),
      notes: type.abstract ? [] : ['optional'],
      below: () =>
        subtypes.flatMap(
          (subtype) =>
            unlessBroken(() => ({ ...this.typed(labelOf(subtype), subtype, { withSubtypes: false }), type: '' })) ?? [],
        ),
    };
    const isEmpty = plan.keys.size + plan.layout.wildcards.length + subtypes.length === 0 && !type.mixed;
    return {
      ...common,
      type: label,
      notes: [...(type.abstract ? ['abstract'] : []), ...(isEmpty ? ['empty'] : [])],
      below: isEmpty ? undefined : () => [...(subtypes.length > 0 ? [family] : []), ...this.members(plan)],
    };
  }

  private members({ type, layout }: ComplexPlan): Row[] {
    const alternatives = new Set(type.particle && this.alternativesIn(type.particle));
    return [
      ...layout.elements.map((property) => {
        const { declaration, key, min, many } = property;
        const row = this.element(declaration, key, countNote(property, min === 0 && alternatives.has(declaration)));
        return many ? { ...row, type: `${row.type}[]` } : row;
      }),
      ...(type.simpleContent ? [this.typed(VALUE_KEY, type.simpleContent)] : []),
      ...layout.attributes.map((attribute) => this.attribute(attribute)),
      ...(type.mixed ? [{ name: TEXT_KEY, type: 'string[]', notes: ['text between the elements'] }] : []),
      ...(layout.wildcards.length > 0 ? [{ name: ANY_KEY, type: 'string[]', notes: ['other elements, as XML'] }] : []),
    ];
  }

  private attribute({ key, declaration }: AttributeProperty): Row {
    const row = this.typed(key, declaration.type);
    const optional = declaration.required ? [] : ['optional'];
    return {
      ...row,
      notes: ['attribute', ...optional, ...constraintNotes(declaration.constraint), ...row.notes],
      documentation: documentationOf(declaration) ?? row.documentation,
    };
  }

  /** The elements that exclude others: those in a choice, and the members of a substitution group. */
  private alternativesIn({ term }: Particle, isInChoice = false): ElementDeclaration[] {
    if (isModelGroup(term)) {
      const isChoice = term.kind === 'choice' && term.particles.length > 1;
      return term.particles.flatMap((particle) => this.alternativesIn(particle, isInChoice || isChoice));
    }
    const candidates = term.kind === 'element' ? candidatesFor(term, this.model.schemas) : [];
    return isInChoice || candidates.length > 1 ? candidates : [];
  }
}

function sectionsOf({ input, output, faults }: Operation, model: DataModel): [string, Row[]][] {
  const rows = new TypeRows(model);
  const header = ({ element }: DeclaredHeader): Row => rows.element(element, element.name, ['header']);
  const message = ({ element, headers }: Message): Row[] => [...headers.map(header), rows.element(element)];
  const faultRows = faults.map(({ name, element, documentation }) => {
    const row = rows.element(element, name);
    return { ...row, documentation: documentation ?? row.documentation };
  });
  return [
    ['Request', message(input)],
    ['Response', output ? message(output) : []],
    ['Faults', faultRows],
  ];
}

function toNodes(rows: readonly Row[], parent: string): TypeNode[] {
  return rows.map(({ below, ...row }, index) => (below ? { ...row, place: `${parent}.${index}` } : row));
}

/** The request, the response and the faults, with the first level of the two messages. */
export function typeSections(operation: Operation, model: DataModel): TypeSection[] {
  return sectionsOf(operation, model).flatMap(([title, rows], section) => {
    const nodes = toNodes(rows, String(section)).map((node, index) => {
      const below = title !== 'Faults' && index === rows.length - 1 ? rows[index]?.below : undefined;
      return below && node.place ? { ...node, children: toNodes(below(), node.place) } : node;
    });
    return nodes.length > 0 ? [{ title, nodes }] : [];
  });
}

/** Undefined where there is no such place. */
export function typesBelow(operation: Operation, model: DataModel, place: string): TypeNode[] | undefined {
  if (!/^\d(?:\.\d{1,6}){1,100}$/.test(place)) return undefined;
  const [section = 0, ...steps] = place.split('.').map(Number);
  let rows = sectionsOf(operation, model)[section]?.[1];
  for (const step of steps) rows = rows?.[step]?.below?.();
  return rows && toNodes(rows, place);
}
