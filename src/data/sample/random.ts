/** A small seeded generator (xorshift): the same seed gives the same sample on every machine. */
export class Random {
  private state: number;

  constructor(seed: number | string) {
    let hash = 0x811c9dc5;
    for (const character of String(seed)) hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193);
    this.state = hash || 1;
  }

  /** From `least` to `most`, both included. */
  between(least: number, most: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return least + Math.floor(((this.state >>> 0) / 2 ** 32) * (most - least + 1));
  }

  /** The items in their order, starting from any of them. */
  rotate<Item>(items: readonly Item[]): Item[] {
    const start = this.between(0, Math.max(items.length - 1, 0));
    return [...items.slice(start), ...items.slice(0, start)];
  }
}
