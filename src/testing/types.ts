import type { ServiceProxy } from '../client/proxy-types.js';
import type { CallContext } from '../contract/call-context.js';
import type { Holder } from '../contract/holder.js';
import type { MockSettings } from '../mock/mock.js';
import type { Override } from '../mock/overrides.js';
import type { Interceptor } from '../transport/options.js';
import type { RecordedCall } from './recorder.js';

/** A value of which any part may be left out. */
type Draft<Value> = Value extends bigint
  ? Value | number
  : Value extends Date
    ? Date
    : Value extends Uint8Array
      ? Uint8Array
      : Value extends readonly (infer Item)[]
        ? readonly Draft<Item>[]
        : Value extends object
          ? { readonly [Key in keyof Value]?: Draft<Value[Key]> | undefined }
          : Value;

type Plain<Value> = Value extends Holder<infer Held> ? Held : Value;

/** With INOUT parameters, a reply has outputs that the method's result does not show. */
type ReplyOf<Args extends unknown[], Result> = [Extract<Args[number], Holder<unknown>>] extends [never]
  ? Draft<Awaited<Result>>
  : unknown;

type Answer<Args extends unknown[], Reply> = (
  ...args: [...{ [Index in keyof Args]-?: Plain<Args[Index]> }, CallContext]
  // biome-ignore lint/suspicious/noConfusingVoidType: a function may return nothing, and the sample is then sent.
) => Reply | void | Promise<Reply | void>;

type OverrideOf<Method> = Method extends (...args: infer Args) => infer Result
  ? unknown[] extends Args
    ? Override | ((...args: never[]) => unknown)
    : Override<ReplyOf<Args, Result> | Answer<Args, ReplyOf<Args, Result>>> | Answer<Args, ReplyOf<Args, Result>>
  : never;

/** Every object has a `toString` and the like, so the compiler cannot tell that such an operation is left out. */
type Inherited = keyof typeof Object.prototype;
/** A proxy has an operation of one of these names with a `$` before it. */
type Escaped = 'then' | 'createDataObject' | 'toJSON';
type Untyped = Override | ((...args: never[]) => unknown) | undefined;

/** How a mock answers, by the operation's name or by `Service/operation`. */
export type Overrides<Client = ServiceProxy> = {
  readonly [Name in keyof Client as Name extends `$${string}` | Escaped | Inherited ? never : Name]?:
    | OverrideOf<Client[Name]>
    | undefined;
} & { readonly [Name in Escaped as `$${Name}` extends keyof Client ? Name : never]?: Untyped } & {
  readonly [Name in Inherited & keyof Client]?: unknown;
} & { readonly [qualified: `${string}/${string}`]: Untyped };

export interface MockOptions<Client = ServiceProxy> extends Omit<MockSettings, 'properties' | 'references'> {
  /** What the mock starts with, and returns to on `reset`: the entries, or a file of them. */
  readonly overrides?: Overrides<Client> | string | URL | undefined;
  /** The port that `proxy` calls: `Port`, or `Service/Port`. */
  readonly port?: string | undefined;
}

/** A service in the test's own process. */
export interface TestService<Client = ServiceProxy> {
  /** Calls it through the real writer and reader, with no socket. */
  readonly proxy: Client;
  /** As the last of a proxy's `interceptors`, it answers that proxy's calls in memory, whatever their address. */
  readonly interceptor: Interceptor;
  /** In the order of their arrival. */
  readonly calls: readonly RecordedCall[];
  /** Forgets the calls, and a mock's overrides since its start. */
  reset(): void;
  /** Serves it on a free loopback port too, and returns its URL. */
  listen(): Promise<string>;
  /** Stops listening, and waits for the calls that are still at work, such as one-way ones. */
  close(): Promise<void>;
}

export interface MockService<Client = ServiceProxy> extends TestService<Client> {
  /** Replaces the overrides of the operations that it names. Throws where one could not be sent. */
  override(overrides: Overrides<Client>): void;
}
