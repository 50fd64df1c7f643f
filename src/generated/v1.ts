// What generated modules import. They must open in every later release: add to this file, and never change what it has.

import type { CallOptions } from '../bindings/call-options.js';
import type { ProxyMethods } from '../client/proxy.js';
import { type ContractTypes, GeneratedContract, type PortTypes, type StoredContract } from '../contract/stored.js';

export type { DateOnly, Decimal } from '../contract/aliases.js';
export type { CallContext } from '../contract/call-context.js';
export type { Holder } from '../contract/holder.js';
export type { GeneratedContract } from '../contract/stored.js';
export type { DateTime } from '../schema/values/date-time.js';

export function defineContract<Types extends ContractTypes>(stored: StoredContract): GeneratedContract<Types> {
  return new GeneratedContract(stored);
}

/** What a typed proxy has besides its operations. Its parameter style is chosen once, since that changes their types. */
export interface Client<RequestHeaders = NoHeaders, ResponseHeaders = NoHeaders> extends Omit<ProxyMethods, '$with'> {
  /** A proxy to the same service, with these settings on top of this one's. */
  $with(options: Omit<CallOptions<RequestHeaders, ResponseHeaders>, 'parameterStyle'>): this;
}

export type Port<Wrapped, Bare, RequestHeaders = NoHeaders, ResponseHeaders = NoHeaders> = PortTypes<
  Wrapped,
  Bare,
  RequestHeaders,
  ResponseHeaders
>;

export type NoHeaders = Record<never, never>;

export type MaybePromise<Value> = Value | Promise<Value>;

/** A value in which an async iterable may stand for any array, and a Blob for any bytes. */
export type Streamed<Value> = Value extends Uint8Array
  ? Value | Blob
  : Value extends readonly (infer Item)[]
    ? Streamed<Item>[] | AsyncIterable<Streamed<Item>>
    : Value extends Date | Blob | string | number | bigint | boolean
      ? Value
      : Value extends object
        ? { [Key in keyof Value]: Streamed<Value[Key]> }
        : Value;

type KeysOf<Branches> = Branches extends unknown ? keyof Branches : never;

/** One of the branches, and nothing of any other: testing for a property narrows it. */
export type Choice<Branches, Keys extends PropertyKey = KeysOf<Branches>> = Branches extends unknown
  ? Branches & { [Key in Exclude<Keys, keyof Branches>]?: undefined }
  : never;

/** A nil element that has attributes. */
export type Nil<Value> = Partial<Value> & { $nil: true };

/** Where the schema allows any type: an object, with `value` if its `$type` is simple, or an encoded array. */
export type AnyContent =
  { $type?: string; value?: unknown; $text?: string[]; $any?: string[]; [key: string]: unknown } | unknown[];

/** With `openContent: 'objects'`, a .NET DataSet: the rows of each table, under the name of the set. */
export type Diffgram = { [dataSet: string]: { [table: string]: { [column: string]: unknown }[] } };
