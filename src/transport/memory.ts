import { resolveLimits } from '../support/options.js';
import { mostBytes, tooLarge } from './body-limit.js';
import type { Channel, ChannelOptions, ChannelRequest, ChannelSecurity, Channels, Exchange } from './channel.js';
import { SessionCookies } from './cookies.js';
import { checkAuthorized, presentedBy, proofsOf } from './credentials.js';
import { type PendingCall, withDeadline } from './deadline.js';
import { type HeaderFields, isSuccessful } from './message.js';
import type { TransportOptions } from './options.js';
import { pipeline } from './pipeline.js';
import { type ByteStream, collect, isWhole } from './stream.js';

export interface MemoryResponse {
  readonly status: number;
  readonly headers: HeaderFields;
  readonly body: string | Uint8Array | ByteStream;
}

/** Answers a request in this process. The signal fires when the caller gives up. */
export type MemoryServer = (
  request: ChannelRequest,
  signal: AbortSignal,
  reading?: { readonly streamsReply: boolean },
) => Promise<MemoryResponse>;

/** The address of a service in this process. */
export const localAddress = (path: string): string => `local://${encodeURI(path)}`;

/** Passes the chunks on until the call is stopped, and ends the call with the stream. */
function watched(stream: ByteStream, call: PendingCall): ByteStream {
  const release = call.hold();
  const stopped = new Promise<never>((_resolve, reject) => call.onStop(reject));
  stopped.catch(() => {});
  const chunks = stream[Symbol.asyncIterator]();
  const iterator: AsyncIterator<Uint8Array> = {
    async next() {
      const step = await Promise.race([stopped, chunks.next()]).catch((error: unknown) => {
        void iterator.return?.();
        throw error;
      });
      if (step.done) release();
      return step;
    },
    async return() {
      release();
      void chunks.return?.().catch(() => {});
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

/** Hands each request to a function, with no socket. It is also a proxy's only channel, whatever the address. */
export class MemoryChannel implements Channel, Channels {
  readonly accepted = 'absolute URL';
  readonly isTrusted: boolean;
  private readonly cookies = new SessionCookies();

  constructor(
    private readonly server: MemoryServer,
    { isTrusted }: Pick<Channel, 'isTrusted'>,
  ) {
    this.isTrusted = isTrusted;
  }

  channelFor(address: string): Channel | undefined {
    return URL.canParse(address) ? this : undefined;
  }

  securityAt(_address: string, options: TransportOptions): ChannelSecurity {
    return { exposure: 'none', ...proofsOf(options, undefined) };
  }

  call(request: ChannelRequest, options: ChannelOptions): Promise<Exchange> {
    const { url } = request;
    const send = pipeline((passed, call) => this.deliver(passed, call, options), options, {
      cookies: this.cookies,
      credentials: options,
    });
    return withDeadline(url, options, async (call) => {
      const response = await send(request, call);
      if (response.status === 401) checkAuthorized(url, response, presentedBy(options, undefined));
      return { response, url };
    });
  }

  private async deliver(
    request: ChannelRequest,
    call: PendingCall,
    options: ChannelOptions,
  ): Promise<Exchange['response']> {
    if (call.stopped) throw call.stopped;
    call.sent = true;
    const { status, headers, body } = await this.server(request, call.signal(), call);
    if (isWhole(body)) return { status, headers, body };
    if (call.streamsReply && isSuccessful(status)) return { status, headers, body: '', stream: watched(body, call) };
    const limits = resolveLimits(options.limits);
    return {
      status,
      headers,
      body: await collect(watched(body, call), mostBytes(limits, headers), () => tooLarge(limits, headers)),
    };
  }
}
