import { type ComplexType, type ElementDeclaration, isModelGroup, type Particle } from '../../schema/model.js';
import { unlessBroken } from '../../schema/schema-set.js';
import { constraintValue } from '../../schema/values/simple-codec.js';
import { type Fields, getOwn, isObject, isRecord, setOwn } from '../../support/objects.js';
import type { DataModel } from '../model.js';
import { planOf } from '../object/data-object.js';
import { candidatesFor, type ElementProperty, NIL_KEY, TEXT_KEY, TYPE_KEY, VALUE_KEY } from '../plan/layout.js';
import type { ComplexPlan } from '../plan/plans.js';
import { concreteSubtypes } from '../subtypes.js';
import { Random } from './random.js';
import { sampleValue } from './sample.js';
import { sampleSimple } from './simple.js';
import { isValidAs } from './validity.js';

/** The properties that a particle's elements can have. */
function propertiesIn({ term }: Particle, plan: ComplexPlan): ElementProperty[] {
  if (term.kind === 'wildcard') return [];
  if (isModelGroup(term)) return term.particles.flatMap((particle) => propertiesIn(particle, plan));
  return candidatesFor(term, plan.model.schemas).flatMap((element) => plan.layout.findElement(element) ?? []);
}

/** What a particle still needs, beside the keys that an object has. In a choice, those keys pick the branch. */
function lacking(particle: Particle, plan: ComplexPlan, has: (key: string) => boolean): ElementProperty[] {
  const { min, term } = particle;
  const countGiven = (part: Particle): number => propertiesIn(part, plan).filter(({ key }) => has(key)).length;
  const isBegun = countGiven(particle) > 0;
  if (min === 0 && !isBegun) return [];
  if (!isModelGroup(term)) return isBegun ? [] : propertiesIn(particle, plan).slice(0, 1);
  if (term.kind !== 'choice') return term.particles.flatMap((part) => lacking(part, plan, has));
  const [best] = term.particles
    .map((branch) => ({ given: countGiven(branch), needs: lacking(branch, plan, has) }))
    .sort((a, b) => b.given - a.given || Number(a.needs.length > 0) - Number(b.needs.length > 0));
  return best?.needs ?? [];
}

class Completion {
  /** An encoded value may hold itself. */
  private readonly open = new Set<object>();

  constructor(private readonly model: DataModel) {}

  value(element: ElementDeclaration, given: unknown, sample: unknown, seed: string): unknown {
    if (!isObject(given) || this.open.has(given)) return given;
    const plan = this.model.typePlan(element.type);
    this.open.add(given);
    try {
      if (plan.kind === 'array' && Array.isArray(given)) return this.items(plan.item, given, sample, seed);
      if (plan.kind !== 'complex' || !isRecord(given) || given[NIL_KEY]) return given;
      return this.ofBestType(element, plan, given, isRecord(sample) ? sample : {}, seed);
    } finally {
      this.open.delete(given);
    }
  }

  private items(element: ElementDeclaration, given: readonly unknown[], sample: unknown, seed: string): unknown[] {
    const samples = Array.isArray(sample) ? sample : [];
    const items = given.map((item, index) => this.value(element, item, samples[index], `${seed}.${index}`));
    return items.every((item, index) => item === given[index]) ? (given as unknown[]) : items;
  }

  /** Where the type is abstract and the object names none, it is the first that the object can be made to fit. */
  private ofBestType(
    element: ElementDeclaration,
    declared: ComplexPlan,
    given: Fields,
    sample: Fields,
    seed: string,
  ): Fields {
    const { model } = this;
    const as = (type: ComplexType, object: Fields): Fields => {
      const plan = model.typePlan(type);
      if (plan.kind !== 'complex') return object;
      const needsOwn = planOf(sample) !== plan && plan.layout.wildcards.length > 0;
      const example = needsOwn ? unlessBroken(() => sampleValue(model, { ...element, type }, seed)) : sample;
      return this.object(plan, object, isRecord(example) && planOf(example) === plan ? example : {}, seed);
    };
    const label = given[TYPE_KEY];
    const own = planOf(given);
    const [named] = typeof label === 'string' ? model.typesLabelled(label, declared.type) : [];
    if (label !== undefined) return named?.kind === 'complex' ? as(named, given) : given;
    if (own) return own.model === model ? as(own.type, given) : given;
    if (!declared.type.abstract) return as(declared.type, given);
    if (isValidAs(model, element, given)) return given;
    for (const type of concreteSubtypes(declared.type, model.schemas)) {
      const attempt = unlessBroken(() => as(type, { [TYPE_KEY]: model.typeLabel(type), ...given }));
      if (attempt && isValidAs(model, element, attempt)) return attempt;
    }
    return given;
  }

  private object(plan: ComplexPlan, given: Fields, sample: Fields, seed: string): Fields {
    const { type, layout } = plan;
    const changes: Fields = {};
    const has = (key: string): boolean => getOwn(given, key) !== undefined;
    for (const { key, declaration, many } of layout.elements.filter((property) => has(property.key))) {
      const [value, example] = [given[key], getOwn(sample, key)];
      const whole =
        many && Array.isArray(value)
          ? this.items(declaration, value, example, seed)
          : this.value(declaration, value, example, seed);
      if (whole !== value) setOwn(changes, key, whole);
    }
    for (const { key, declaration, many, min } of type.particle ? lacking(type.particle, plan, has) : []) {
      const fresh = (index: number): unknown => sampleValue(this.model, declaration, `${seed}.${index}`);
      const example = getOwn(sample, key);
      const isUsable = many ? Array.isArray(example) && example.length > 0 : example !== undefined;
      const make = (): unknown => (many ? Array.from({ length: Math.max(min, 1) }, (_, at) => fresh(at)) : fresh(0));
      setOwn(changes, key, isUsable ? example : make());
    }
    for (const { key, name, required, declaration, constraint, codec } of plan.attributes) {
      if (!required || has(key)) continue;
      const make = (): unknown =>
        constraint ? constraintValue(codec, constraint) : sampleSimple(declaration.type, name, new Random(seed + name));
      setOwn(changes, key, getOwn(sample, key) ?? make());
    }
    if (type.simpleContent && !has(VALUE_KEY))
      changes[VALUE_KEY] = sample[VALUE_KEY] ?? sampleSimple(type.simpleContent, VALUE_KEY, new Random(seed));
    // A sample has wildcard content only where that is required.
    const isOpen = (key: string): boolean => !plan.keys.has(key) && key !== TYPE_KEY && key !== TEXT_KEY;
    if (!Object.keys(given).some(isOpen))
      for (const key of Object.keys(sample).filter(isOpen)) setOwn(changes, key, sample[key]);
    return Object.keys(changes).length === 0 ? given : { ...given, ...changes };
  }
}

/**
 * A partial value with what its schema requires added, from the same place in `sample` where that has it.
 * What is given is never changed or checked, and nothing optional is added.
 */
export function completeValue(
  model: DataModel,
  element: ElementDeclaration,
  given: unknown,
  sample: unknown,
  seed: number | string,
): unknown {
  return new Completion(model).value(element, given, sample, String(seed));
}
