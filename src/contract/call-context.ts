import type { X509Certificate } from 'node:crypto';
import { brand } from '../support/copies.js';
import type { Logger } from '../support/logger.js';
import type { Fields } from '../support/objects.js';
import type { HeaderFields } from '../transport/message.js';
import type { Attachment, OutgoingAttachment } from '../xml/incoming-parts.js';

/** A header's value, with the attributes that tell the receiver how to treat it. */
export class SoapHeader<Value = unknown> {
  readonly value: Value;
  readonly mustUnderstand: boolean;
  /** The SOAP 1.1 actor, or the SOAP 1.2 role. */
  readonly role: string | undefined;

  constructor(value: Value, options: { readonly mustUnderstand?: boolean; readonly role?: string } = {}) {
    this.value = value;
    this.mustUnderstand = options.mustUnderstand ?? false;
    this.role = options.role;
  }
}

brand(SoapHeader, 'SoapHeader');

/** SOAP headers that arrived, by element name. Those that no schema declares are XML text under `$any`. */
export type IncomingHeaders<Headers = Fields> = Headers & { readonly $any?: string[] };

/** SOAP headers to send, by element name or `{namespace}name`, with any that are XML text under `$any`. */
export type OutgoingHeaders<Headers = Fields> = {
  [Name in keyof Headers]?: Headers[Name] | SoapHeader<Headers[Name]> | undefined;
} & { $any?: readonly string[] | undefined; [qualifiedName: `{${string}`]: unknown };

/** Who a caller has proved to be. */
export interface User {
  /** The name that came with a password, or else the subject of the certificate. */
  readonly name: string;
  /** The certificate that signed the request. */
  readonly certificate?: X509Certificate | undefined;
}

/** What a method may know about its call. As a method's last parameter, it is no part of the contract. */
export interface CallContext<
  RequestHeaders = Fields,
  ResponseHeaders = Fields,
  Bytes extends Uint8Array | Blob = Uint8Array,
> {
  readonly operation: string;
  readonly requestHeaders: IncomingHeaders<RequestHeaders>;
  /** What the method sets here is sent with its response, or with its fault. */
  readonly responseHeaders: OutgoingHeaders<ResponseHeaders>;
  /** The request's attachments, other than MTOM parts. A parameter that holds one has the same `bytes`. */
  readonly requestAttachments: readonly Attachment<Bytes>[];
  /** What the method adds here is attached to its response, or to its fault. */
  readonly responseAttachments: OutgoingAttachment[];
  /** The request's HTTP headers, with names in lower case. */
  readonly httpHeaders: HeaderFields;
  /** Who the caller has proved to be, where something has checked that. */
  readonly user: User | undefined;
  /** Fires when the caller hangs up, or its time runs out. */
  readonly signal: AbortSignal;
  readonly log: Logger;
}
