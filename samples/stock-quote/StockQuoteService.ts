import { type ServiceProxy, SoapFault } from 'castile';
import type { Currency, ExchangeRateService } from './ExchangeRateService.js';
import type { PriceList } from './PriceList.js';

export interface Quote {
  ticker: string;
  price: number;
  currency: Currency;
}

/**
 * Share prices in any currency. The contract comes from the TypeScript types alone.
 * @service
 * @binding.soap
 */
export class StockQuoteService {
  /**
   * @reference
   * @binding.local ./PriceList.ts
   */
  prices!: ServiceProxy<PriceList>;

  /**
   * @reference
   * @binding.soap ./ExchangeRateService.ts
   */
  rates!: ServiceProxy<ExchangeRateService>;

  /** @property */
  ratesUrl = 'http://127.0.0.1:8080/ExchangeRateService';

  async getQuote(ticker: string, currency: Currency): Promise<Quote> {
    const dollars = await this.prices.getPrice(ticker);
    if (dollars === null) throw new SoapFault({ code: 'Client', reason: `there is no ticker ${ticker}` });
    const rate = await this.rates.$with({ location: this.ratesUrl }).getRate(currency);
    return { ticker, price: dollars * rate, currency };
  }
}
