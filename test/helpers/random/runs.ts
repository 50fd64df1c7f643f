import fc from 'fast-check';

/** Seeded settings. PROPERTY_SCALE multiplies the runs, and PROPERTY_SEED gives other cases. */
export const runs = (count: number) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: count * Number(process.env.PROPERTY_SCALE ?? 1),
  endOnFailure: true,
});

/** Random choices that are made one after another, as each depends on those before. */
export class Dice {
  constructor(private readonly random: fc.Random) {}

  between(min: number, max: number) {
    return this.random.nextInt(min, max);
  }

  oneIn(count: number) {
    return this.between(1, count) === 1;
  }

  pick<Item>(items: readonly Item[]) {
    return items[this.between(0, items.length - 1)];
  }

  several<Item>(min: number, max: number, make: () => Item) {
    return Array.from({ length: this.between(min, max) }, make);
  }

  draw<Value>(arbitrary: fc.Arbitrary<Value>) {
    return arbitrary.generate(this.random, 3).value;
  }

  shuffled<Item>(items: readonly Item[]) {
    const rest = [...items];
    return items.map(() => rest.splice(this.between(0, rest.length - 1), 1)[0]);
  }
}

class DiceArbitrary extends fc.Arbitrary<Dice> {
  generate(random: fc.Random) {
    return new fc.Value(new Dice(random.clone()), undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is Dice {
    return false;
  }

  shrink() {
    return fc.Stream.nil<fc.Value<Dice>>();
  }
}

export const anyDice = new DiceArbitrary();
