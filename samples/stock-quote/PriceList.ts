const DOLLARS = new Map([
  ['ACME', 80],
  ['INIT', 12.5],
]);

/**
 * It has no binding, so only a local reference reaches it.
 * @service
 */
export class PriceList {
  getPrice(ticker: string): number | null {
    return DOLLARS.get(ticker) ?? null;
  }
}
