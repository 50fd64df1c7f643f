export type Currency = 'USD' | 'EUR' | 'GBP';

const RATES = { USD: 1, EUR: 0.875, GBP: 0.75 };

/**
 * @service
 * @binding.soap
 */
export class ExchangeRateService {
  /** What one US dollar buys. */
  getRate(currency: Currency): number {
    return RATES[currency];
  }
}
