/**
 * @service
 * @scope stateless
 */
export class Rates {
  rate(): number {
    return 1.5;
  }
}
