// Written by `castile generate`. Generate it again instead of editing it.
import type * as castile from 'castile/generated/v1';

/** SOAP headers, as they arrive. */
export interface ShopRequestHeaders {
  Session?: string;
}

/** SOAP headers, as they are given. */
export interface ShopRequestHeadersInput {
  Session?: string;
}

/** SOAP headers, as they arrive. */
export interface ShopResponseHeaders {
  Quota?: number;
}

/** SOAP headers, as they are given. */
export interface ShopResponseHeadersInput {
  Quota?: bigint | number;
}

/** A proxy to ShopPortType. */
export interface ShopClient extends castile.Client<ShopRequestHeadersInput, ShopResponseHeaders> {
  /** It declares the fault `Refused`. */
  place(order: OrderInput, coupon?: string): Promise<Order>;
  review(status: castile.Holder<Status>): Promise<void>;
  review(status: Status): Promise<Status>;
  split(rest: castile.Holder<number>): Promise<Omit<splitResponse, 'rest'>>;
  split(rest: number): Promise<splitResponse>;
}

/** A proxy to ShopPortType with `parameterStyle: 'bare'`. */
export interface ShopBareClient extends castile.Client<ShopRequestHeadersInput, ShopResponseHeaders> {
  /** It declares the fault `Refused`. */
  place(request: placeInput): Promise<placeResponse>;
  review(request: reviewInput): Promise<reviewResponse>;
  split(request: splitInput): Promise<splitResponse>;
}

/** The last argument of each method of an implementation. */
export type ShopContext = castile.CallContext<ShopRequestHeaders, ShopResponseHeadersInput>;

/** What a class must have to serve ShopPortType. */
export interface ShopImplementation {
  /** It declares the fault `Refused`. */
  place(order: Order, coupon: string | undefined, context: ShopContext): castile.MaybePromise<OrderInput>;
  review(status: castile.Holder<Status>, context: ShopContext): castile.MaybePromise<void>;
  split(rest: castile.Holder<number>, context: ShopContext): castile.MaybePromise<Omit<splitResponseInput, 'rest'>>;
}

/** A proxy to AdminPortType. */
export interface AdminClient extends castile.Client {
  count(): Promise<number>;
  /** One-way. */
  ping(): Promise<void>;
}

/** A proxy to AdminPortType with `parameterStyle: 'bare'`. */
export interface AdminBareClient extends castile.Client {
  count(request?: countInput): Promise<countResponse>;
  /** One-way. */
  ping(request?: pingInput): Promise<void>;
}

/** The last argument of each method of an implementation. */
export type AdminContext = castile.CallContext<castile.NoHeaders, castile.NoHeaders>;

/** What a class must have to serve AdminPortType. */
export interface AdminImplementation {
  count(context: AdminContext): castile.MaybePromise<bigint | number>;
  /** One-way. */
  ping(context: AdminContext): castile.MaybePromise<void>;
}

/** What `getService` and `isFault` know about the contract. */
export interface ShopTypes {
  defaultPort: 'ShopPort';
  ports: {
    ShopPort: castile.Port<ShopClient, ShopBareClient, ShopRequestHeadersInput, ShopResponseHeaders>;
    'Shop/ShopPort': castile.Port<ShopClient, ShopBareClient, ShopRequestHeadersInput, ShopResponseHeaders>;
    AdminPort: castile.Port<AdminClient, AdminBareClient>;
    'Shop/AdminPort': castile.Port<AdminClient, AdminBareClient>;
  };
  /** The detail of each declared fault. */
  faults: {
    Refused: Refusal;
  };
}

export type Status = 'new' | 'paid';

export type Sizes = number[];

export type Limit = number | Status;

export interface Money {
  value: castile.Decimal;
  currency?: string;
}

/** What is accepted as {@link Money}. */
export interface MoneyInput {
  value: castile.Decimal | number;
  currency?: string;
}

export interface Party {
  name: string;
}
export type PartyInput = Party;

export interface Person extends Party {
  born: castile.DateOnly;
}
export type PersonInput = Person;

export interface Company extends Party {
  staff: number;
}

/** What is accepted as {@link Company}. */
export interface CompanyInput extends PartyInput {
  staff: bigint | number;
}

export type Payment = castile.Choice<
  | { iban: string }
  | {
      card: string;
      expires: string;
    }
>;
export type PaymentInput = Payment;

export interface Note {
  /** The text before each element, and after the last. */
  $text?: string[];
  /** Elements that the schemas do not know, as XML text. */
  $any?: string[];
  /** Further elements that the schemas know. */
  [element: string]: unknown;
  /** Further attributes. */
  [attribute: `@${string}`]: unknown;
}

/** What is accepted as {@link Note}. */
export interface NoteInput {
  /** The text before each element, and after the last. */
  $text?: string[];
  /** Elements that the schemas do not know, as XML text. */
  $any?: string[];
  /** Further elements, by '{namespace}name'. */
  [element: `{${string}`]: unknown;
  /** Further attributes. */
  [attribute: `@${string}`]: unknown;
}

/** What a customer asked for. */
export type Order = {
  id: number;
  status: Status;
  buyer: AnyParty;
  payment: Payment;
  total?: Money | castile.Nil<Money> | null;
  placed?: castile.DateTime;
  scan?: Uint8Array;
  sizes?: Sizes;
  limit?: Limit;
  note?: Note;
  extra: castile.AnyContent[];
  part: (Order | castile.Nil<Order> | null)[];
  '@status'?: boolean;
} & castile.Choice<
  | { post: string }
  | { locker: number }
>;

/** What is accepted as {@link Order}. */
export type OrderInput = {
  id: bigint | number;
  status: Status;
  buyer: AnyPartyInput;
  payment: PaymentInput;
  total?: MoneyInput | castile.Decimal | number | castile.Nil<MoneyInput> | null;
  placed?: Date;
  scan?: Uint8Array;
  sizes?: Sizes;
  limit?: Limit;
  note?: NoteInput;
  extra?: unknown[];
  part?: (OrderInput | castile.Nil<OrderInput> | null)[];
  '@status'?: boolean;
} & castile.Choice<
  | { post: string }
  | { locker: number }
>;

export interface Refusal {
  retryIn: number;
}
export type RefusalInput = Refusal;

export interface place {
  order: Order;
  coupon?: string;
}

/** What is accepted as {@link place}. */
export interface placeInput {
  order: OrderInput;
  coupon?: string;
}

export interface placeResponse {
  placed: Order;
}

/** What is accepted as {@link placeResponse}. */
export interface placeResponseInput {
  placed: OrderInput;
}

export interface review {
  status: Status;
}
export type reviewInput = review;

export interface reviewResponse {
  status: Status;
}
export type reviewResponseInput = reviewResponse;

export interface split {
  rest: number;
}
export type splitInput = split;

export interface splitResponse {
  rest: number;
  low: number;
  high: number;
}
export type splitResponseInput = splitResponse;

export interface count {}
export type countInput = count;

export interface countResponse {
  orders: number;
}

/** What is accepted as {@link countResponse}. */
export interface countResponseInput {
  orders: bigint | number;
}

export interface ping {}
export type pingInput = ping;

/** {@link Party} or a subtype: `$type` tells which. */
export type AnyParty = (Person & { $type: 'Person' }) | (Company & { $type: 'Company' });

/** What is accepted as {@link AnyParty}. */
export type AnyPartyInput = (PersonInput & { $type: 'Person' }) | (CompanyInput & { $type: 'Company' });

export type delivery = castile.AnyContent;

export type post = string;

export type locker = number;

export type Session = string;

export type Quota = number;
