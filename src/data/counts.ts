import { isModelGroup, type Particle } from '../schema/model.js';
import type { Fields } from '../support/objects.js';
import { abstractElement, wrongCount } from './mismatch.js';
import { fieldOf } from './object/entries.js';
import { candidatesFor, type ElementProperty } from './plan/layout.js';
import type { ComplexPlan } from './plan/plans.js';

/** Checks content that came in any order, as in an `all` group, by how often each element occurs. */
export function checkCounts(plan: ComplexPlan, object: Fields): void {
  const { layout, type } = plan;
  const countOf = (property: ElementProperty): number => {
    const held = fieldOf(object, plan, property.key);
    return property.many && Array.isArray(held) ? held.length : Number(held !== undefined);
  };

  // A member of a substitution group counts for its head, so this goes by particle and not by property.
  const check = ({ min, max, term }: Particle): void => {
    if (isModelGroup(term)) {
      const isSkipped = min === 0 && !term.particles.some(isPresent);
      if (max === 1 && term.kind !== 'choice' && !isSkipped) term.particles.forEach(check);
      return;
    }
    const properties = propertiesOf(term);
    const [first] = properties;
    const count = properties.reduce((sum, property) => sum + countOf(property), 0);
    if (!first && min > 0 && term.kind === 'element') throw abstractElement(term.name, 'nothing');
    if (first && (count < min || (count > max && !layout.interleaved))) throw wrongCount({ ...first, min, max }, count);
  };
  const propertiesOf = (term: Particle['term']): ElementProperty[] =>
    term.kind === 'element'
      ? candidatesFor(term, layout.schemas).flatMap((candidate) => layout.findElement(candidate) ?? [])
      : [];
  const isPresent = ({ term }: Particle): boolean =>
    isModelGroup(term) ? term.particles.some(isPresent) : propertiesOf(term).some((property) => countOf(property) > 0);

  if (type.particle) check(type.particle);
}
