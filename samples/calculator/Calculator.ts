import type { ServiceProxy } from 'castile';
import type { Adder } from './Adder.js';
import type { Divider } from './Divider.js';

/**
 * It does not know where the others run.
 * @service
 */
export class Calculator {
  /** @reference */
  adder!: ServiceProxy<Adder>;
  /** @reference */
  divider!: ServiceProxy<Divider>;

  async mean(values: number[]): Promise<number> {
    return this.divider.divide(await this.adder.sum(values), values.length);
  }
}
