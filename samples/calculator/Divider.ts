/** @service */
export class Divider {
  /** @property */
  digits = 2;

  divide(dividend: number, divisor: number): number {
    return Number((dividend / divisor).toFixed(this.digits));
  }
}
