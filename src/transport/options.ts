import type { TransportError } from '../support/errors.js';
import type { Limits } from '../support/limits.js';
import type { HttpRequest, HttpResponse } from './message.js';

export interface PasswordAuth {
  /** The default is `'basic'`. */
  readonly scheme?: 'basic' | 'digest' | 'ntlm' | undefined;
  /** For NTLM also `DOMAIN\user` or `user@domain`. */
  readonly username: string;
  readonly password: string;
  /** For NTLM. */
  readonly domain?: string | undefined;
}

export interface BearerAuth {
  /** A function is asked before every request. */
  readonly token: string | (() => string | Promise<string>);
}

/** What a Negotiate token is wanted for. */
export interface NegotiateStep {
  readonly url: string;
  /** The server's name. Its Kerberos principal is usually `HTTP@host`. */
  readonly host: string;
  /** The server's last token, in base64. Undefined in the first step of a login. */
  readonly challenge: string | undefined;
  /** The same object in all steps of one login, for the function's own use. */
  readonly state: Record<string, unknown>;
}

type NegotiateToken = string | Uint8Array | undefined;

/** SPNEGO, which usually carries Kerberos. */
export interface NegotiateAuth {
  readonly scheme: 'negotiate';
  /** Gives a token as base64 or bytes. It is asked before every request, and again for each token of the server's. */
  readonly token: (step: NegotiateStep) => NegotiateToken | Promise<NegotiateToken>;
}

type TlsVersion = 'TLSv1' | 'TLSv1.1' | 'TLSv1.2' | 'TLSv1.3';

type Pem = string | Uint8Array;

export interface TlsOptions {
  /** The authorities to trust, in place of Node's. */
  readonly ca?: Pem | readonly Pem[] | undefined;
  /** The client's certificate, followed by any intermediate ones. */
  readonly cert?: Pem | undefined;
  readonly key?: Pem | undefined;
  /** The client's certificate and key as PKCS #12: the file's bytes, or those as base64. */
  readonly pfx?: Uint8Array | string | undefined;
  /** Opens `key` or `pfx`. */
  readonly passphrase?: string | undefined;
  /** With `false`, the server's certificate is not verified. The default is `true`. */
  readonly rejectUnauthorized?: boolean | undefined;
  /** A list in OpenSSL's format, such as `'DEFAULT:@SECLEVEL=0'` for an old server. The default is Node's. */
  readonly ciphers?: string | undefined;
  /** The default is Node's, `'TLSv1.2'`. An older one also needs `@SECLEVEL=0` in `ciphers`. */
  readonly minVersion?: TlsVersion | undefined;
  /** The default is Node's, `'TLSv1.3'`. */
  readonly maxVersion?: TlsVersion | undefined;
  /** `SSL_OP_` flags from `crypto.constants`. The default is none. */
  readonly secureOptions?: number | undefined;
  /** The name to ask the server for, and to find in its certificate. The default is the address's host. */
  readonly servername?: string | undefined;
}

export interface RetryOptions {
  /** How often a request may be repeated. */
  readonly retries: number;
  /** Milliseconds before the first retry, doubled for each further one. The default is 100. */
  readonly delay?: number | undefined;
  /** Whether to retry. The default is `error.retrySafe`. It is also asked about HTTP 429, 502, 503 and 504. */
  readonly when?: ((error: TransportError) => boolean) | undefined;
}

/** Passes a request on with `next`, or answers it. It may change the request and the response. */
export type Interceptor = (
  request: HttpRequest,
  next: (request: HttpRequest) => Promise<HttpResponse>,
) => HttpResponse | Promise<HttpResponse>;

/** A `Dispatcher` of undici 7 or later, described by shape so that it may come from another copy of undici. */
export interface CustomDispatcher {
  dispatch(options: never, handler: never): unknown;
}

/** How requests travel. Given once, they serve the WSDL, its imports and the calls. */
export interface TransportOptions {
  /** Milliseconds for a whole call, to the last byte of the reply. The default is 60,000. */
  readonly timeout?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Those given to `$with` are added to the proxy's, and `undefined` takes one away. */
  readonly httpHeaders?: Readonly<Record<string, string | undefined>> | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /** Basic, Digest, NTLM, Negotiate or Bearer credentials. */
  readonly auth?: PasswordAuth | BearerAuth | NegotiateAuth | undefined;
  /** With `true`, cookies are kept, and returned to the origin that set them. */
  readonly cookies?: boolean | undefined;
  readonly tls?: TlsOptions | undefined;
  /**
   * The URL of an HTTP proxy, with any credentials as its user info; or `'env'`, to go by `HTTPS_PROXY`, `HTTP_PROXY`,
   * `ALL_PROXY` and `NO_PROXY`. The default is no proxy.
   */
  readonly proxy?: string | URL | undefined;
  /** Makes the connections, in place of the built-in pool. */
  readonly dispatcher?: CustomDispatcher | undefined;
  /** With `true`, a response with malformed headers or chunks is read. The default is `false`. */
  readonly insecureHTTPParser?: boolean | undefined;
  /** With `true`, requests are sent in gzip. */
  readonly compressRequests?: boolean | undefined;
  /** How often to repeat a request that was never sent. The default is 0. */
  readonly retry?: number | RetryOptions | undefined;
  /** The first is the outermost. */
  readonly interceptors?: readonly Interceptor[] | undefined;
  /** Logs each request and response with its secrets masked: to standard error, or to a function. */
  readonly debug?: boolean | ((text: string) => void) | undefined;
}
