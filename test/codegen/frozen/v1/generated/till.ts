// Written by `castile generate`. Generate it again instead of editing it.
import type * as castile from 'castile/generated/v1';

/** A proxy to TillPortType. */
export interface TillClient extends castile.Client {
  /** It declares the fault `Closed`. */
  price(amount: number): Promise<number>;
}

/** A proxy to TillPortType with `parameterStyle: 'bare'`. */
export interface TillBareClient extends castile.Client {
  /** It declares the fault `Closed`. */
  price(request: priceInput): Promise<priceResponse>;
}

/** The last argument of each method of an implementation. */
export type TillContext = castile.CallContext<castile.NoHeaders, castile.NoHeaders>;

/** What a class must have to serve TillPortType. */
export interface TillImplementation {
  /** It declares the fault `Closed`. */
  price(amount: number, context: TillContext): castile.MaybePromise<number>;
}

/** What `getService` and `isFault` know about the contract. */
export interface TillTypes {
  defaultPort: 'TillPort';
  ports: {
    TillPort: castile.Port<TillClient, TillBareClient>;
    'TillService/TillPort': castile.Port<TillClient, TillBareClient>;
    TillPortSoap12: castile.Port<TillClient, TillBareClient>;
    'TillService/TillPortSoap12': castile.Port<TillClient, TillBareClient>;
  };
  /** The detail of each declared fault. */
  faults: {
    Closed: Closed;
  };
}

export interface Closed {
  opensAt: number;
}
export type ClosedInput = Closed;

export interface price {
  amount: number;
}
export type priceInput = price;

export interface priceResponse {
  priceReturn: number;
}
export type priceResponseInput = priceResponse;
