import type { Decimal } from 'castile';

export interface Receipt {
  customer: string;
  amount: Decimal;
  currency: string;
  status: 'paid' | 'declined';
}

/** @service */
export class Payment {
  /**
   * The most that one charge may be.
   * @property
   */
  limit!: number;
  private readonly receipts: Receipt[] = [];

  charge(customer: string, amount: Decimal, currency: string): Receipt {
    const receipt: Receipt = { customer, amount, currency, status: Number(amount) > this.limit ? 'declined' : 'paid' };
    this.receipts.push(receipt);
    return receipt;
  }

  statement(customer: string): Receipt[] {
    return this.receipts.filter((receipt) => receipt.customer === customer);
  }
}
