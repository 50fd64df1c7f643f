import type { Decimal } from 'castile';

/** @service */
export class Currency {
  /**
   * What a dollar buys.
   * @property
   */
  rates!: Record<string, number>;

  fromDollars(amount: Decimal, currency: string): Decimal {
    const rate = this.rates[currency];
    if (rate === undefined) throw new RangeError(`there is no rate for ${currency}`);
    return (Number(amount) * rate).toFixed(2);
  }
}
