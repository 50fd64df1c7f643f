import { usageError } from './errors.js';
import { type Fields, getOwn } from './objects.js';
import { suggest } from './wording.js';

/** An option whose keys name parts of a domain. A key that nothing asks for is a mistake. */
export class KeyedOption {
  private readonly asked = new Set<string>();

  /** @param problem The start of the message for an unknown key. */
  constructor(
    private readonly values: Readonly<Fields> = {},
    private readonly problem: string,
  ) {}

  /** The value of the first of these keys that has one. */
  get(...keys: string[]): unknown {
    for (const key of keys) this.asked.add(key);
    return keys.map((key) => getOwn(this.values, key)).find((value) => value !== undefined);
  }

  rejectUnknownKeys(): void {
    const unknown = Object.keys(this.values).find((key) => !this.asked.has(key));
    if (unknown !== undefined) throw usageError(`${this.problem} "${unknown}"${suggest(unknown, this.asked)}`);
  }
}
