import { ValidationError } from 'castile';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { walk } from '../helpers/random/random-document.js';
import { compose, occurs, type Particle } from '../helpers/random/random-schema.js';
import { anyDice, type Dice, runs } from '../helpers/random/runs.js';
import { dasOf, root } from '../helpers/schemas.js';
import { parse } from '../helpers/soap.js';

const NAMES = [...'abcd'];

/** Names recur, so many of these models are ambiguous, as those of real contracts can be. */
function randomParticle(dice: Dice, depth: number, isGroup = false) {
  const min = dice.pick([0, 0, 1, 1, 1, 2, 3]);
  const max = Math.max(1, min + dice.pick([0, 0, 0, 1, 2, 9, Infinity]));
  if (isGroup || (depth > 0 && dice.oneIn(2))) {
    const children = dice.several(1, 3, () => randomParticle(dice, depth - 1));
    return compose(dice.pick(['sequence', 'choice']), min, max, children);
  }
  const name = dice.pick(NAMES);
  return { kind: 'element', name, min, max, xsd: `<xs:element name="${name}" type="xs:string" ${occurs(min, max)}/>` };
}

/** Every place at which `particle` can end, when it starts at one of `starts`. */
function ends(particle, names: string[], starts: number[]): number[] {
  const { kind, min, max, children, name } = particle;
  const once = (from: number[]) => {
    if (kind === 'element') return from.filter((at) => names[at] === name).map((at) => at + 1);
    if (kind === 'choice') return children.flatMap((child: Particle) => ends(child, names, from));
    return children.reduce((at: number[], child: Particle) => ends(child, names, at), from);
  };
  const found = min === 0 ? [...starts] : [];
  let reached = starts;
  for (let count = 1; count <= Math.min(max, min + names.length) && reached.length > 0; count++) {
    reached = [...new Set<number>(once(reached))];
    if (count >= min) found.push(...reached);
  }
  return [...new Set(found)];
}

it('accepts just the content that a naive matcher accepts, and keeps its order', async () => {
  const verdicts = new Set();
  const property = fc.asyncProperty(anyDice, async (dice) => {
    const particle = randomParticle(dice, 3, true);
    const das = await dasOf(root(particle.xsd));
    for (let round = 0; round < 12; round++) {
      const names = walk(dice, particle)
        .map(({ name }) => name)
        .slice(0, 24);
      names.splice(dice.between(0, names.length), dice.between(0, 1), ...dice.several(0, 1, () => dice.pick(NAMES)));
      const xml = `<r>${names.map((name) => `<${name}/>`).join('')}</r>`;
      const saved = () => parse(das.saveString(das.loadString(xml))).children.map(({ name }) => name);
      const isValid = ends(particle, names, [0]).includes(names.length);
      verdicts.add(isValid);
      if (isValid) expect(saved(), particle.xsd).toEqual(names);
      else expect(() => das.loadString(xml), particle.xsd + xml).toThrow(ValidationError);
    }
  });
  await fc.assert(property, runs(60));
  expect(verdicts.size).toBe(2);
});
