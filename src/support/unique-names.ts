/** Hands out each name once. A name that is wanted again gets a number, without trying all the earlier ones. */
export class UniqueNames {
  private readonly taken = new Set<string>();
  private readonly nextNumbers = new Map<string, number>();

  /** @param fold Names for which this gives the same text count as one. */
  constructor(
    reserved: Iterable<string> = [],
    private readonly fold = (name: string): string => name,
  ) {
    for (const name of reserved) this.taken.add(fold(name));
  }

  has(name: string): boolean {
    return this.taken.has(this.fold(name));
  }

  /** `wanted`, or else the first free one of its numbered forms, from 2 on. */
  claim(wanted: string, numbered = (number: number): string => `${wanted}${number}`): string {
    let name = wanted;
    let number = this.nextNumbers.get(wanted) ?? 2;
    while (this.has(name)) name = numbered(number++);
    this.nextNumbers.set(wanted, number);
    this.taken.add(this.fold(name));
    return name;
  }
}
