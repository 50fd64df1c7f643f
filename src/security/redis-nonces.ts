import { CastileError, messageOf, usageError } from '../support/errors.js';
import { isObject } from '../support/objects.js';
import { A_POSITIVE_NUMBER, A_STRING, checkOptions } from '../support/options.js';
import type { NonceStore } from './nonces.js';

/** A client of the package `ioredis`, or one that `createClient` of the package `redis` made. */
export type RedisClient =
  { call(command: string, ...args: string[]): Promise<unknown> } | { sendCommand(args: string[]): Promise<unknown> };

export interface RedisNonceOptions {
  /** Stands before each key. The default is `castile:nonce:`. */
  readonly prefix?: string | undefined;
  /** Milliseconds to wait for Redis, after which the request fails. The default is 2000. */
  readonly timeout?: number | undefined;
}

/** A store that workers and machines share. While Redis cannot be reached, requests fail. */
export function redisNonceStore(client: RedisClient, options: RedisNonceOptions = {}): NonceStore {
  checkOptions(options, { prefix: A_STRING, timeout: A_POSITIVE_NUMBER });
  const { prefix = 'castile:nonce:', timeout = 2000 } = options;
  if (!isObject(client) || !('call' in client || 'sendCommand' in client))
    throw usageError('redisNonceStore needs a client of the package redis or ioredis');

  // While they are disconnected, both clients queue commands without end.
  const send = (command: string, ...args: string[]): Promise<unknown> => {
    let timer: NodeJS.Timeout;
    return new Promise((resolve, reject) => {
      timer = setTimeout(
        () => reject(new CastileError('TIMEOUT', `Redis did not answer within ${timeout} ms`)),
        timeout,
      );
      ('call' in client ? client.call(command, ...args) : client.sendCommand([command, ...args])).then(resolve, reject);
    }).finally(() => clearTimeout(timer));
  };
  return {
    add: async (key, lifetime) =>
      String(await send('SET', prefix + key, '', 'PX', String(Math.ceil(lifetime)), 'NX')) === 'OK',
    async weakness() {
      try {
        const info = String(await send('INFO', 'memory'));
        const [, policy = 'noeviction'] = /^maxmemory_policy:(\S+)/m.exec(info) ?? [];
        return /^maxmemory:0\s/m.test(info) || policy === 'noeviction'
          ? undefined
          : `Redis has the maxmemory-policy ${policy}, so it may forget a nonce and let a request be replayed; set noeviction`;
      } catch (error) {
        return `Redis could not be asked whether it evicts nonces (${messageOf(error)})`;
      }
    },
  };
}
