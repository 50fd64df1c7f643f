// A binding is one way to put a contract on the wire. Everything outside its folder knows it by these interfaces.
import type { BindingSyntax } from '../contract/component.js';
import type { Contract, Operation, Port } from '../contract/model.js';
import type { DataModel } from '../data/model.js';
import type { Json } from '../data/object/json.js';
import type { Fields } from '../support/objects.js';
import type { Channels } from '../transport/channel.js';
import type { ByteStream } from '../transport/stream.js';
import type { CallOptions } from './call-options.js';
import type { Invoker } from './invoker.js';
import type { Answer, RequestHead, WireRequest, WireResponse } from './wire.js';

export interface Binding extends BindingSyntax {
  /** Its name for people, such as `SOAP`. */
  readonly title: string;
  /** What its proxies are called when they are logged. */
  readonly proxyName: string;
  /** The query at which a service describes itself, and that description's name: `wsdl` and `WSDL`. */
  readonly description: { readonly query: string; readonly title: string };
  /** Its messages are SOAP envelopes, so they can be signed, and a WSDL's ports and addresses are its own. */
  readonly hasEnvelope: boolean;
  /** The two halves load on first use, so that a client carries no server and one binding loads no other. */
  createCaller(contract: Contract, port: Port, channels: Channels): Promise<Caller>;
  /** @param location The address to advertise, in place of the one that a request came to. */
  createHandler(invoker: Invoker, location: string | undefined): Promise<Handler>;
}

/** The client half of a binding. */
export interface Caller {
  readonly contract: Contract;
  readonly port: Port;
  /** @param overloads The port's operations with one name. */
  call(overloads: readonly Operation[], args: readonly unknown[], options: CallOptions): Promise<unknown>;
}

/** How sure a handler is that a request is meant for it. At a shared path the highest claim wins, and the first on a tie. */
export const CLAIM = { none: 0, possible: 1, likely: 2, certain: 3 } as const;
export type Claim = (typeof CLAIM)[keyof typeof CLAIM];

/** The server half of a binding. */
export interface Handler {
  /** It answers below its endpoint's path too, with any method. By default it gets only POSTs to the path itself. */
  readonly servesSubpaths?: boolean;
  /** Whether it answers this method, other than POST, at the path itself. */
  takesMethod?(method: string): boolean;
  /** Decides among bindings that share a path. The body is inflated, or empty where it has not been read. */
  claim(mediaType: string, body: string | Uint8Array): Claim;
  /** It answers at once where nothing has to be waited for. What it throws becomes an incident. */
  handle(request: WireRequest): Answer;
  /** Whether this request is for `handleStream`, and not for `handle`. */
  streams?(request: Pick<RequestHead, 'headers'>): boolean;
  /**
   * Answers a request while its body is still arriving. The body is as it was sent. `maxReceiveTime` applies to it,
   * and this method must enforce the size limits itself.
   */
  handleStream?(request: RequestHead, body: ByteStream): Promise<WireResponse>;
  /** An error in the binding's own form, for a request that is not handled. */
  reject(request: RequestHead, reason: string, status: number): WireResponse;
  /** The service's description in this binding's format. `wsdl` gives the contract's WSDL. */
  describe(address: string, wsdl: () => WireResponse): WireResponse;
  /** How a tool such as the explorer writes a call by hand. Undefined where that is an envelope, or not possible. */
  readonly examples?: ExampleCalls;
}

export interface ExampleCalls {
  /** What follows the endpoint's address in a POST of this operation. */
  subpath(operation: Operation): string;
  /** The body for this value of the request's element. */
  json(operation: Operation, value: Json, model: DataModel): unknown;
  /** The HTTP headers for sending the request's element as XML; undefined where only JSON is taken. */
  readonly xmlHeaders?: Readonly<Record<string, string>>;
  /** The error in a JSON reply, if it holds one. `data` has the fault's fields. */
  errorIn(
    reply: Fields,
    status: number,
  ): { readonly reason: unknown; readonly data: unknown; readonly path: unknown } | undefined;
}
