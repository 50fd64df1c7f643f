/** A place where a reply departs from its contract. */
export interface Drift {
  /** Where it is, such as `getOrderResponse/order/line[2]/@unit`. Empty for the message as a whole. */
  readonly path: string;
  /** What the contract has there, such as `xsd:date`. */
  readonly expected: string;
  /** What the reply has there. For a value, this is its text. */
  readonly actual: string;
}
