import type { ChannelResponse } from '../../channel.js';
import { CookieJar } from '../../cookie-jar.js';
import type { Send } from '../../deadline.js';
import { headersOf } from '../../message.js';

const nameOf = (pair: string): string => pair.split('=', 1)[0] ?? '';

/**
 * For the steps of one login. A cookie that comes with a challenge, such as a balancer's, goes back with the answer.
 * Each response has the cookies of the steps before it too, so that the session's jar gets them.
 */
export function withLoginCookies(send: Send): Send {
  const received: string[] = [];
  return async (request, call): Promise<ChannelResponse> => {
    const jar = new CookieJar();
    jar.store(request.url, received);
    const fresh = jar.pairsFor(request.url);
    const replaced = new Set(fresh.map(nameOf));
    const kept = request.headers.cookie?.split('; ').filter((pair) => !replaced.has(nameOf(pair))) ?? [];
    const headers = fresh.length > 0 ? { ...request.headers, cookie: [...kept, ...fresh].join('; ') } : request.headers;
    const response = await send({ ...request, headers }, call);
    received.push(...headersOf(response.headers, 'set-cookie'));
    return received.length > 0
      ? { ...response, headers: { ...response.headers, 'set-cookie': [...received] } }
      : response;
  };
}
