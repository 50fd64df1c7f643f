import { TransportError } from '../support/errors.js';
import { resolveLimits } from '../support/options.js';
import { withDeadline } from './deadline.js';
import { isRemote } from './fetcher.js';
import { displayUrl, type HttpRequest, type HttpResponse, headerOf, type Transport } from './http.js';
import { networkTransport } from './network.js';
import type { TransportOptions } from './options.js';

const MOST_REDIRECTS = 10;

export interface Exchange {
  readonly response: HttpResponse;
  /** Where the response came from, after any redirects. */
  readonly url: string;
}

/** A GET follows any redirect. A POST follows only those that keep its method and its body. */
function redirectTarget({ method, url }: HttpRequest, { status, headers }: HttpResponse): string | undefined {
  const location = headerOf(headers, 'location');
  const follows = status === 307 || status === 308 || (method === 'GET' && status >= 301 && status <= 303);
  const target =
    follows && location !== undefined && URL.canParse(location, url) ? new URL(location, url).href : undefined;
  return target !== undefined && isRemote(target) ? target : undefined;
}

/** What one proxy's requests have in common, from its WSDL to its calls. */
export class HttpClient {
  /** @param transport Replaces the network. */
  constructor(private readonly transport?: Transport) {}

  /** @param home The URL that the user named. The user's headers go to its origin and to no other. */
  exchange(request: HttpRequest, options: TransportOptions, home = request.url): Promise<Exchange> {
    const send = this.transport ?? networkTransport(resolveLimits(options.limits).maxMessageSize);
    const userHeaders = Object.fromEntries(
      Object.entries(options.httpHeaders ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
    );
    const isHome = (url: string): boolean =>
      url === home || (isRemote(home) && new URL(url).origin === new URL(home).origin);

    return withDeadline(`the request to ${displayUrl(request.url)}`, options, async (signal) => {
      let { url } = request;
      for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
        const headers = { 'accept-encoding': 'gzip, deflate', ...request.headers, ...(isHome(url) ? userHeaders : {}) };
        const response = await send({ ...request, url, headers }, signal);
        const next = redirectTarget({ ...request, url }, response);
        if (next === undefined) return { response, url };
        url = next;
      }
      throw new TransportError(
        'BAD_RESPONSE',
        `${displayUrl(request.url)} redirects more than ${MOST_REDIRECTS} times`,
      );
    });
  }
}
