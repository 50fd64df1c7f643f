import type { SoapVersion } from '../contract/model.js';
import type { DataModel } from '../data/model.js';
import type { PrefixTable } from '../data/write/prefixes.js';
import {
  SOAP_ENCODING_NAMESPACE,
  SOAP11_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  SOAP12_NAMESPACE,
} from '../xml/names.js';

/** What the option `prefixes` asks for. */
export interface PrefixChoice {
  /** The prefix that takes the place of `wsa`, `wsse` or `wsu`. */
  prefixOf(standard: string): string;
  tableFor(model: DataModel): PrefixTable;
  /** Our own XML text, with the chosen prefixes in place of `wsa`, `wsse` and `wsu`. */
  respell(xml: string): string;
  /** One of our own headers in this namespace of WS-Addressing, with its chosen prefix. Any other stays as it is. */
  respellAddressing(xml: string, namespace: string | undefined): string;
}

/** What differs between SOAP 1.1 and 1.2, apart from the shape of a fault. */
export interface Dialect {
  readonly version: SoapVersion;
  readonly namespace: string;
  /** For attributes and fault codes, which always need one. */
  readonly prefix: string;
  /** What the envelope's own tags start with: the prefix and a colon, or nothing. */
  readonly tagPrefix: string;
  /** The namespace declarations of the Envelope's tag. */
  readonly declarations: string;
  readonly choice?: PrefixChoice;
  readonly mediaType: string;
  readonly contentType: string;
  readonly encodingStyle: string;
  readonly roleAttribute: string;
  /** The roles that the receiver at the end of the path plays, besides the default one. */
  readonly ownRoles: readonly string[];
  readonly mustUnderstand: string;
  readonly callerCode: string;
  readonly serviceCode: string;
}

export const SOAP11: Dialect = {
  version: '1.1',
  namespace: SOAP11_NAMESPACE,
  prefix: 'soap',
  tagPrefix: 'soap:',
  declarations: ` xmlns:soap="${SOAP11_NAMESPACE}"`,
  mediaType: 'text/xml',
  contentType: 'text/xml; charset=utf-8',
  encodingStyle: SOAP_ENCODING_NAMESPACE,
  roleAttribute: 'actor',
  ownRoles: ['', 'http://schemas.xmlsoap.org/soap/actor/next'],
  mustUnderstand: '1',
  callerCode: 'Client',
  serviceCode: 'Server',
};

export const SOAP12: Dialect = {
  version: '1.2',
  namespace: SOAP12_NAMESPACE,
  prefix: 'env',
  tagPrefix: 'env:',
  declarations: ` xmlns:env="${SOAP12_NAMESPACE}"`,
  mediaType: 'application/soap+xml',
  contentType: 'application/soap+xml; charset=utf-8',
  encodingStyle: SOAP12_ENCODING_NAMESPACE,
  roleAttribute: 'role',
  ownRoles: ['', `${SOAP12_NAMESPACE}/role/next`, `${SOAP12_NAMESPACE}/role/ultimateReceiver`],
  mustUnderstand: 'true',
  callerCode: 'Sender',
  serviceCode: 'Receiver',
};

export function dialectOf(version: SoapVersion): Dialect {
  return version === '1.1' ? SOAP11 : SOAP12;
}

/** The HTTP headers that name a request's version and action. */
export function requestHeaders(dialect: Dialect, action: string): Record<string, string> {
  // An action comes from a contract, so it may hold anything.
  const quoted = `"${action.toWellFormed().replace(/[^ -~]+|["\\]/g, encodeURIComponent)}"`;
  if (dialect.version === '1.1') return { 'content-type': dialect.contentType, soapaction: quoted };
  return { 'content-type': action === '' ? dialect.contentType : `${dialect.contentType}; action=${quoted}` };
}
