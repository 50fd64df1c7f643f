import type { Decimal, ServiceProxy } from 'castile';
import type { Receipt } from '../billing/Payment.js';
import type { Catalogue, Offer } from './Catalogue.js';

/** All that the cart needs of a payment service. */
interface Till {
  charge(customer: string, amount: Decimal, currency: string): Promise<Receipt>;
}

export class UnknownTrip extends Error {
  constructor(readonly trip: string) {
    super(`there is no trip ${trip}`);
  }
}

/** @service */
export class Cart {
  /** @reference */
  catalogue!: ServiceProxy<Catalogue>;
  /** @reference */
  payment!: Till;
  /** @property */
  currency!: string;
  private readonly carts = new Map<string, Offer[]>();

  /**
   * Gives the new total.
   * @throws {UnknownTrip}
   */
  async add(customer: string, trip: string): Promise<Decimal> {
    const offer = (await this.catalogue.search()).find(({ code }) => code === trip);
    if (!offer) throw new UnknownTrip(trip);
    this.carts.set(customer, [...(this.carts.get(customer) ?? []), offer]);
    return this.total(customer);
  }

  total(customer: string): Decimal {
    return (this.carts.get(customer) ?? []).reduce((sum, { price }) => sum + Number(price), 0).toFixed(2);
  }

  async checkOut(customer: string): Promise<Receipt> {
    const receipt = await this.payment.charge(customer, this.total(customer), this.currency);
    if (receipt.status === 'paid') this.carts.delete(customer);
    return receipt;
  }
}
