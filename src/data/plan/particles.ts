import { type ElementDeclaration, isModelGroup, type Particle } from '../../schema/model.js';
import type { Wildcard } from '../../schema/wildcard.js';
import type { Expression } from '../../support/pattern-automaton.js';
import { candidatesFor, type ElementProperty, type Layout } from './layout.js';

/** What one place in a content model takes: an element or its substitutes, or what a wildcard allows. */
export interface Leaf {
  readonly elements: ReadonlyMap<ElementProperty, ElementDeclaration>;
  readonly wildcard: Wildcard | undefined;
}

/** Above this, a lone element's `maxOccurs` is checked on its array, so that the counts add no states. */
const MOST_COUNTED = 8;

export function expressionOf({ min, max, term }: Particle, layout: Layout): Expression<Leaf> {
  if (isModelGroup(term)) {
    const children = term.particles.map((particle) => expressionOf(particle, layout));
    return { kind: term.kind === 'choice' ? 'choice' : 'sequence', min, max, children, leaf: undefined };
  }
  const elements = new Map<ElementProperty, ElementDeclaration>();
  for (const candidate of term.kind === 'element' ? candidatesFor(term, layout.schemas) : []) {
    const property = layout.findElement(candidate);
    if (property) elements.set(property, candidate);
  }
  const [only] = elements.keys();
  const isCountedOnArray = max > MOST_COUNTED && !layout.interleaved && only?.max === max;
  const leaf = { elements, wildcard: term.kind === 'wildcard' ? term : undefined };
  return { kind: 'leaf', min, max: isCountedOnArray ? Infinity : max, children: [], leaf };
}
