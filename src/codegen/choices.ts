import { candidatesFor, type ElementProperty, type Layout } from '../data/plan/layout.js';
import { isModelGroup, type Particle } from '../schema/model.js';

/** The properties that one alternative has, each with whether it is required. Arrays are always there, so they are in none. */
export type Branch = ReadonlyMap<ElementProperty, boolean>;

/** The compiler multiplies choices out, and slows down long before it gives up. */
const MOST_COMBINATIONS = 400;
const NOTHING: Branch = new Map();

function orNothing(branches: readonly Branch[]): readonly Branch[] {
  const [only] = branches;
  if (only && branches.length === 1 && only.size <= 1)
    return [new Map([...only.keys()].map((property) => [property, false]))];
  return [...branches, NOTHING];
}

/** Undefined where there are too many. */
function branchesOf({ min, max, term }: Particle, layout: Layout): readonly Branch[] | undefined {
  if (max > 1 || term.kind === 'wildcard') return [NOTHING];
  let branches: readonly Branch[] = [NOTHING];
  if (isModelGroup(term)) {
    if (term.kind === 'choice') branches = [];
    for (const particle of term.particles) {
      const more = branchesOf(particle, layout);
      if (!more || branches.length * (term.kind === 'choice' ? 1 : more.length) > MOST_COMBINATIONS) return undefined;
      branches =
        term.kind === 'choice'
          ? [...branches, ...more]
          : branches.flatMap((left) => more.map((right) => new Map([...left, ...right])));
    }
  } else {
    const properties = candidatesFor(term, layout.schemas).flatMap((candidate) => layout.findElement(candidate) ?? []);
    branches = properties.map((property) => (property.many ? NOTHING : new Map([[property, true]])));
  }
  return min === 0 ? orNothing(branches) : branches;
}

/** The content model's choices, as far as a union can tell them. The properties of any other stay merely optional. */
export function choicesOf(layout: Layout): (readonly Branch[])[] {
  const choices: (readonly Branch[])[] = [];
  let combinations = 1;
  const visit = (particle: Particle, isOptional: boolean): void => {
    const { min, max, term } = particle;
    if (max > 1) return;
    if (isModelGroup(term) && term.kind !== 'choice') {
      for (const child of term.particles) visit(child, isOptional || min === 0);
      return;
    }
    const found = branchesOf(isOptional ? { ...particle, min: 0 } : particle, layout) ?? [];
    const branches = [
      ...found.filter((branch) => branch.size > 0),
      ...(found.some((branch) => branch.size === 0) ? [NOTHING] : []),
    ];
    if (found.filter((branch) => branch.size > 0).length < 2 || combinations * branches.length > MOST_COMBINATIONS)
      return;
    combinations *= branches.length;
    choices.push(branches);
  };
  if (layout.type.particle) visit(layout.type.particle, false);
  return choices;
}
