import { listOf } from '../support/wording.js';
import type { Channel, Channels } from './channel.js';
import { HttpChannel } from './http/channel.js';

const SCHEME = /^([a-z][a-z\d+.-]*):(\/\/)?/i;

/** Chooses a channel by the scheme of an address. */
export class ChannelsByScheme implements Channels {
  /** It also fetches the contract, so that credentials and cookies serve both. */
  readonly http = new HttpChannel();
  readonly accepted: string;
  private readonly channels: ReadonlyMap<string, Channel>;

  /** @param others By their schemes, in lower case. */
  constructor(others: Readonly<Record<string, Channel>> = {}) {
    this.channels = new Map(Object.entries({ http: this.http, https: this.http, ...others }));
    this.accepted = `${listOf([...this.channels.keys()])} URL`;
  }

  channelFor(address: string): Channel | undefined {
    const [, scheme = '', slashes] = SCHEME.exec(address) ?? [];
    const channel = this.channels.get(scheme.toLowerCase());
    // A URL parser would take `http:host` for `http://host`.
    return URL.canParse(address) && (slashes || channel !== this.http) ? channel : undefined;
  }
}
