import type { Int, ServiceProxy } from 'castile';
import type { Rates } from './Rates.js';

export class Closed extends Error {
  opensAt: Int = 9;
}

/**
 * @service
 * @binding.soap /till
 */
export class Till {
  /**
   * @reference
   * @binding.local Rates.ts
   */
  rates!: ServiceProxy<Rates>;

  /**
   * @reference
   * @binding.soap Rates.ts
   * @location http://127.0.0.1:1/Rates
   */
  remoteRates!: ServiceProxy<Rates>;

  /** @property */
  fee!: number;

  /** @throws {Closed} */
  async price(amount: number): Promise<number> {
    if (amount < 0) throw new Closed('closed');
    if (amount === 0) return this.remoteRates.rate().catch((error) => (error.name === 'TransportError' ? -1 : -2));
    return amount * (await this.rates.rate()) + this.fee;
  }
}
