// Written by `castile generate`. Generate it again instead of editing it.
import type * as castile from 'castile/generated/v1';

/** A proxy to DoorPortType. */
export interface DoorClient extends castile.Client {
  /** It declares the fault `Locked`. */
  open(): Promise<void>;
}

/** A proxy to DoorPortType with `parameterStyle: 'bare'`. */
export interface DoorBareClient extends castile.Client {
  /** It declares the fault `Locked`. */
  open(request?: openInput): Promise<openResponse>;
}

/** The last argument of each method of an implementation. */
export type DoorContext = castile.CallContext<castile.NoHeaders, castile.NoHeaders>;

/** What a class must have to serve DoorPortType. */
export interface DoorImplementation {
  /** It declares the fault `Locked`. */
  open(context: DoorContext): castile.MaybePromise<void>;
}

/** What `getService` and `isFault` know about the contract. */
export interface DoorTypes {
  defaultPort: 'DoorPort';
  ports: {
    DoorPort: castile.Port<DoorClient, DoorBareClient>;
    'DoorService/DoorPort': castile.Port<DoorClient, DoorBareClient>;
    DoorPortSoap12: castile.Port<DoorClient, DoorBareClient>;
    'DoorService/DoorPortSoap12': castile.Port<DoorClient, DoorBareClient>;
  };
  /** The detail of each declared fault. */
  faults: {
    Locked: Locked;
  };
}

export interface Locked {}
export type LockedInput = Locked;

export interface open {}
export type openInput = open;

export interface openResponse {}
export type openResponseInput = openResponse;
