import type { Decimal, Holder } from 'castile';

export interface Order {
  orderId: number;
  total: Decimal;
  status?: 'Approved' | 'Rejected';
}

const CREDIT_LIMIT = 1000;

/**
 * Contract first: the WSDL says what travels, and this class implements it.
 * @service
 * @binding.soap
 * @wsdl ../../wsdl/Orders.wsdl
 */
export class OrderService {
  /** What the holder has at the end goes back to the caller. */
  reviewOrder(order: Holder<Order>): void {
    order.value.status = Number(order.value.total) <= CREDIT_LIMIT ? 'Approved' : 'Rejected';
  }
}
