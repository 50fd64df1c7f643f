export interface Quote {
  symbol: string;
  price: number;
  at: Date;
}

/**
 * @service
 * @binding.soap
 */
export class Quotes {
  quote(symbol: string): Quote {
    return { symbol, price: 1, at: new Date() };
  }
}
