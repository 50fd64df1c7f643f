import { TransportError, usageError } from '../../support/errors.js';
import { isHttpUrl, isRemote } from '../../support/locations.js';
import { warnIfRejected } from '../../support/warnings.js';
import { withGzip } from '../bodies.js';
import type { Channel, ChannelOptions, ChannelRequest, ChannelSecurity, Exchange } from '../channel.js';
import { SessionCookies } from '../cookies.js';
import { checkAuthorized, forbidden, hasCredentials, presentedBy, proofsOf, unauthorized } from '../credentials.js';
import { type Send, withDeadline } from '../deadline.js';
import { defaultHeaders } from '../headers.js';
import { digestLoginOf } from '../login.js';
import { type HttpResponse, headerOf } from '../message.js';
import type { TransportOptions } from '../options.js';
import { pipeline } from '../pipeline.js';
import { withReply } from '../raw-reply.js';
import { type Address, addressOf } from './address.js';
import type { DigestLogins } from './auth/digest.js';
import { withLoginCookies } from './auth/login-cookies.js';
import { unknownCodings } from './content-codings.js';
import { isHangUp } from './failures.js';
import { overNetwork } from './pools.js';

const MOST_REDIRECTS = 10;
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])(?::\d+)?$/;

/** An envelope is never sent on in the clear, nor to another origin where its SOAP headers may hold credentials. */
function mayResend({ body }: ChannelRequest, from: Address, to: Address): boolean {
  if (body === undefined || from.origin === to.origin) return true;
  return (to.isSecure || !from.isSecure) && typeof body === 'string' && !/<(?:[\w.-]+:)?Header[\s>]/.test(body);
}

/** A GET follows any redirect. A POST follows only those that keep its method and its body. */
function redirectTarget(
  request: ChannelRequest,
  from: Address,
  { status, headers }: HttpResponse,
): Address | undefined {
  if (!(status === 307 || status === 308 || (request.method === 'GET' && status >= 301 && status <= 303)))
    return undefined;
  const location = headerOf(headers, 'location');
  const url = location !== undefined && URL.canParse(location, from.url) ? new URL(location, from.url).href : '';
  const to = isRemote(url) ? addressOf(url) : undefined;
  return to && mayResend(request, from, to) ? to : undefined;
}

function endlessRedirects({ url }: Address, last: HttpResponse): TransportError {
  return withReply(new TransportError('BAD_RESPONSE', `${url} redirects more than ${MOST_REDIRECTS} times`), last);
}

function remoteAddress(location: string | undefined): Address | undefined {
  return isHttpUrl(location) ? addressOf(location) : undefined;
}

/** A server or a firewall may have dropped a pooled connection unnoticed, and a document can be asked for twice. */
function withSecondTry(send: Send, sendAnew: Send): Send {
  return (request, call) =>
    send(request, call).catch((error: unknown) => {
      if (error instanceof TransportError && !error.retrySafe && isHangUp(error.cause)) return sendAnew(request, call);
      throw error;
    });
}

/** HTTP and HTTPS for one proxy, from its WSDL to its calls. */
export class HttpChannel implements Channel {
  readonly isTrusted = false;
  /** The contract's URL, as the user named it. */
  private home: Address | undefined;
  private readonly cookies = new SessionCookies();
  private digestLogins: DigestLogins | undefined;

  /** Notes the path or URL from which the contract is loaded. */
  loadsFrom(location: string): void {
    this.home = remoteAddress(location);
  }

  securityAt(url: string, options: TransportOptions): ChannelSecurity {
    const { isSecure, host, login } = addressOf(url);
    const staysHere = LOOPBACK.test(host) && options.proxy === undefined;
    return {
      exposure: isSecure ? 'none' : staysHere ? 'loopback' : 'network',
      ...proofsOf(options, login ?? this.home?.login),
    };
  }

  /** The call's address gets the credentials, at whatever origin. */
  call(request: ChannelRequest, options: ChannelOptions): Promise<Exchange> {
    return this.exchange(request, options, 'call');
  }

  /** Gets a document of the contract. It has the credentials only at an origin that the user named. */
  fetch(request: ChannelRequest, options: ChannelOptions): Promise<Exchange> {
    return this.exchange(request, options, 'document');
  }

  private exchange(request: ChannelRequest, options: ChannelOptions, purpose: 'call' | 'document'): Promise<Exchange> {
    const first = addressOf(request.url);
    return withDeadline(first.url, options, async (call) => {
      const { method, body } = request;
      if (purpose === 'call') this.rejectDowngrade(first, options);
      const named = purpose === 'call' ? [first] : [this.home, remoteAddress(options.location)];
      let address: Address | undefined = first;
      for (let hops = 0; ; hops++) {
        const { url, origin }: Address = address;
        const trusted = named.find((candidate) => candidate?.origin === origin);
        const ownLogin = origin === first.origin ? first.login : undefined;
        const login = ownLogin ?? (trusted && (trusted.login ?? this.home?.login));
        const headers = { ...defaultHeaders(trusted && options.httpHeaders), ...request.headers };
        const wire = this.wire(options, purpose, { showsIdentity: trusted !== undefined });
        const session = { cookies: this.cookies, credentials: trusted && options, login };
        const send = pipeline(options.compressRequests ? withGzip(wire) : wire, options, session);
        const response = await send({ method, url, headers, body }, call);
        if (response.status === 401 || (response.status === 403 && purpose === 'document')) {
          const known = login ?? this.home?.login;
          const withheld = hasCredentials(options, known) ? 'withheld' : 'nothing';
          const presented = trusted ? presentedBy(options, known) : withheld;
          if (response.status === 403) throw withReply(forbidden(url, response, presented), response);
          if (purpose === 'document') throw withReply(unauthorized(url, response, presented), response);
          checkAuthorized(url, response, presented);
        }
        address = redirectTarget(request, address, response);
        if (address && hops === MOST_REDIRECTS) throw endlessRedirects(first, response);
        if (address) continue;
        if (options.onDrift && purpose === 'call')
          for (const actual of unknownCodings(response.headers))
            warnIfRejected(
              options.onDrift({ path: '', expected: 'the Content-Encoding gzip, deflate or br', actual }),
              'onDrift',
            );
        return { response, url };
      }
    });
  }

  /** The innermost stage. A Digest login is part of it, as its hash may cover the body as it is sent. */
  private wire(options: ChannelOptions, purpose: 'call' | 'document', use: { showsIdentity: boolean }): Send {
    const pooled = overNetwork(options, use);
    const send =
      purpose === 'call' ? pooled : withSecondTry(pooled, overNetwork(options, { ...use, needsNewConnection: true }));
    const login = use.showsIdentity ? digestLoginOf(options) : undefined;
    if (!login) return send;
    return async (request, call) => {
      if (request.headers.authorization !== undefined) return send(request, call);
      const { DigestLogins } = await import('./auth/digest.js');
      this.digestLogins ??= new DigestLogins();
      return this.digestLogins.send(login, options.cookies ? withLoginCookies(send) : send, request, call);
    };
  }

  private rejectDowngrade({ url, isSecure }: Address, options: ChannelOptions): void {
    const { home } = this;
    if (isSecure || !home?.isSecure || options.location !== undefined) return;
    if (!options.carriesSecret && !hasCredentials(options, home.login)) return;
    throw usageError(
      `the WSDL came over https, but its port's address is ${url}, where the credentials would travel unencrypted; ` +
        'give the https address with the option location, or this one if it is meant',
    );
  }
}
