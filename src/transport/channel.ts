// A channel carries a caller's message to an address and brings the reply back. Bindings know only these interfaces.
import type { Drift } from '../data/drift.js';
import type { HttpRequest, HttpResponse } from './message.js';
import type { TransportOptions } from './options.js';
import type { BodySource, ByteStream } from './stream.js';

export interface ChannelRequest extends Omit<HttpRequest, 'body'> {
  body: HttpRequest['body'] | BodySource;
}

export interface ChannelResponse extends HttpResponse {
  /** Takes the place of `body`, which is then empty. Read it to its end or leave its loop: either ends the call. */
  stream?: ByteStream | undefined;
}

export interface Exchange {
  readonly response: ChannelResponse;
  /** Where the response came from, after any redirects. */
  readonly url: string;
}

export interface ChannelOptions extends TransportOptions {
  /** The service's address, where the user has named it. */
  readonly location?: string | undefined;
  /** Hears of what the channel has forgiven in a reply. */
  readonly onDrift?: ((drift: Drift) => void) | undefined;
  /** Who the message itself says that the caller is. Each caller has cookies of their own. */
  readonly identity?: string | undefined;
  /** The call's security measures. A channel uses them only to tell users apart. */
  readonly security?: readonly object[] | undefined;
  /**
   * A successful reply gets a `stream`, to which `timeout` applies and the size limits do not. Any other reply is
   * read whole.
   */
  readonly streamReply?: boolean | undefined;
}

export interface Channel {
  /** Its messages never leave this process and need no protection, so WS-Security and policies do not apply. */
  readonly isTrusted: boolean;
  /** Whether a call to this address may carry credentials outside its message. */
  hasCredentials(address: string, options: TransportOptions): boolean;
  /** Sends a request and waits for its reply. Fails with a `TransportError`. */
  call(request: ChannelRequest, options: ChannelOptions): Promise<Exchange>;
}

/** The channels of one proxy. */
export interface Channels {
  /** The addresses that they reach, as the end of "must be an …". */
  readonly accepted: string;
  /** Undefined where none takes this address. */
  channelFor(address: string): Channel | undefined;
}
