import type { Decimal, ServiceProxy } from 'castile';
import type { Currency } from './Currency.js';

export interface Offer {
  code: string;
  title: string;
  price: Decimal;
  currency: string;
}

/** @service */
export class Catalogue {
  /** @reference */
  converter!: ServiceProxy<Currency>;
  /** @property */
  currency!: string;
  /** @property */
  trips!: { code: string; title: string; dollars: Decimal }[];
  private offers: Offer[] = [];

  /** @init */
  protected async priceTrips(): Promise<void> {
    const { converter, currency } = this;
    for (const { code, title, dollars } of this.trips)
      this.offers.push({ code, title, currency, price: await converter.fromDollars(dollars, currency) });
  }

  search(words?: string): Offer[] {
    return this.offers.filter(({ title }) => title.toLowerCase().includes(words?.toLowerCase() ?? ''));
  }
}
