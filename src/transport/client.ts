import { TransportError, usageError } from '../support/errors.js';
import { cached } from '../support/objects.js';
import { type Address, addressOf, type Login } from './address.js';
import { withCharset, withGzip } from './bodies.js';
import { CookieJar } from './cookies.js';
import { hasCredentials, presentedBy, withCredentials } from './credentials.js';
import { type Flight, type Send, withDeadline } from './deadline.js';
import { withDebug } from './debug.js';
import { unauthorized } from './failures.js';
import { isRemote } from './fetcher.js';
import { type HttpRequest, type HttpResponse, headerOf, previewOf, type Transport } from './http.js';
import { withInterceptors } from './interceptors.js';
import { overNetwork } from './network.js';
import type { TransportOptions } from './options.js';
import { withRetries } from './retry.js';

/** An envelope, or a fault as the bindings without one write it. */
const FAULT_START = /<(?:[\w.-]+:)?(?:Envelope|Fault)\b|"(?:data|fault)":\{"code":"Client"/;
const MOST_REDIRECTS = 10;

export interface Exchange {
  readonly response: HttpResponse;
  /** Where the response came from, after any redirects. */
  readonly url: string;
}

interface ExchangeOptions extends TransportOptions {
  /** The service's address, where the user has named it. */
  readonly location?: string | undefined;
}

/** An envelope is never sent on in the clear, nor to another origin where its SOAP headers may hold credentials. */
function mayResend({ body }: HttpRequest, from: Address, to: Address): boolean {
  if (body === undefined || from.origin === to.origin) return true;
  return (to.isSecure || !from.isSecure) && typeof body === 'string' && !/<(?:[\w.-]+:)?Header[\s>]/.test(body);
}

/** A GET follows any redirect. A POST follows only those that keep its method and its body. */
function redirectTarget(request: HttpRequest, from: Address, { status, headers }: HttpResponse): Address | undefined {
  if (!(status === 307 || status === 308 || (request.method === 'GET' && status >= 301 && status <= 303)))
    return undefined;
  const location = headerOf(headers, 'location');
  const url = location !== undefined && URL.canParse(location, from.url) ? new URL(location, from.url).href : '';
  const to = isRemote(url) ? addressOf(url) : undefined;
  return to && mayResend(request, from, to) ? to : undefined;
}

function inProcess(transport: Transport): Send {
  return (request, flight) => {
    if (flight.stopped) return Promise.reject(flight.stopped);
    const controller = new AbortController();
    flight.sent = true;
    flight.onStop((reason) => controller.abort(reason));
    return transport(request, controller.signal);
  };
}

function remoteAddress(location: string | undefined): Address | undefined {
  return location !== undefined && isRemote(location) && URL.canParse(location) ? addressOf(location) : undefined;
}

/** What one proxy's requests have in common, from its WSDL to its calls. */
export class HttpClient {
  /** The contract's URL, as the user named it. */
  private home: Address | undefined;
  /** One for each `auth`, so that one user's session never serves another. */
  private readonly jars = new WeakMap<object, CookieJar>();

  /** @param transport Replaces the network. */
  constructor(private readonly transport?: Transport) {}

  /** Notes the path or URL from which the contract is loaded. */
  loadsFrom(location: string): void {
    this.home = remoteAddress(location);
  }

  /** Whether a call to this URL may carry HTTP credentials. */
  hasCredentials(url: string, options: TransportOptions): boolean {
    return options.interceptors !== undefined || hasCredentials(options, addressOf(url).login ?? this.home?.login);
  }

  /** A call's address gets the credentials. A contract's documents get them only at an origin that the user named. */
  exchange(request: HttpRequest, options: ExchangeOptions, isCall = request.method === 'POST'): Promise<Exchange> {
    const address = addressOf(request.url);
    return withDeadline(address.url, options, (flight) => this.follow(request, address, options, flight, isCall));
  }

  private async follow(
    request: HttpRequest,
    first: Address,
    options: ExchangeOptions,
    flight: Flight,
    isCall: boolean,
  ): Promise<Exchange> {
    const { method, body } = request;
    if (isCall) this.refuseDowngrade(first, options);
    const named = isCall ? [first] : [this.home, remoteAddress(options.location)];
    const headers = { 'accept-encoding': 'gzip, deflate', ...request.headers };
    let address: Address | undefined = first;
    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const { url, origin }: Address = address;
      const trusted = named.find((candidate) => candidate?.origin === origin);
      const ownLogin = origin === first.origin ? first.login : undefined;
      const login = ownLogin ?? (trusted && (trusted.login ?? this.home?.login));
      const send = this.stages(options, trusted !== undefined, login);
      const response = await send({ method, url, headers, body }, flight);
      // A fault says more than its status does.
      if (response.status === 401 && !(isCall && FAULT_START.test(previewOf(response.body))))
        throw unauthorized(url, response, presentedBy(options, login ?? this.home?.login, trusted !== undefined));
      address = redirectTarget(request, address, response);
      if (!address) return { response, url };
    }
    throw new TransportError('BAD_RESPONSE', `${first.url} redirects more than ${MOST_REDIRECTS} times`);
  }

  private refuseDowngrade({ url, isSecure }: Address, options: ExchangeOptions): void {
    const { home } = this;
    if (isSecure || !home?.isSecure || options.location !== undefined || !hasCredentials(options, home.login)) return;
    throw usageError(
      `the WSDL came over https, but its port's address is ${url}, where the credentials would travel unencrypted; ` +
        'give the https address with the option location, or this one if it is meant',
    );
  }

  /** Builds a request's way from the wire outwards, out of only the stages that the options ask for. */
  private stages(options: TransportOptions, isTrusted: boolean, login: Login | undefined): Send {
    const { auth, httpHeaders, interceptors, debug, retry } = options;
    let send = this.transport ? inProcess(this.transport) : overNetwork(options, isTrusted);
    if (options.compressRequests && !this.transport) send = withGzip(send);
    if (httpHeaders || interceptors) send = withCharset(send);
    if (debug) send = withDebug(send, debug);
    if (interceptors) send = withInterceptors(send, interceptors);
    if (options.cookies) send = cached(this.jars, auth ?? this, () => new CookieJar()).around(send);
    if (login || (isTrusted && (auth || httpHeaders))) send = withCredentials(send, isTrusted ? options : {}, login);
    return retry ? withRetries(send, retry, options.timeout) : send;
  }
}
