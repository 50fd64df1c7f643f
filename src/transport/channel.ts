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
  /** The message holds a password or a token that anyone who reads it could use. */
  readonly carriesSecret?: boolean | undefined;
  /** The call's security measures. A channel uses them only to tell users apart. */
  readonly security?: readonly object[] | undefined;
  /**
   * A successful reply gets a `stream`, to which `timeout` applies and the size limits do not. Any other reply is
   * read whole.
   */
  readonly streamReply?: boolean | undefined;
  /** With this, `timeout` applies to each wait for more of the `stream`, and not to the whole. The default is `false`. */
  readonly timesOutOnSilence?: boolean | undefined;
}

export interface ChannelSecurity {
  /** Who can read the message on its way: nobody, as under TLS; this machine alone; or the network. */
  readonly exposure: 'none' | 'loopback' | 'network';
  /** The scheme of its credentials, in lower case. It is `any` where the user's own code may add some. */
  readonly scheme: string | undefined;
  readonly hasClientCertificate: boolean;
}

export interface Channel {
  /** Its messages never leave this process and need no protection, so WS-Security and policies do not apply. */
  readonly isTrusted: boolean;
  /** What protects a call to this address, outside its message. */
  securityAt(address: string, options: TransportOptions): ChannelSecurity;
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
