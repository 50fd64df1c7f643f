import type { SoapVersion } from '../contract/model.js';
import {
  SOAP_ENCODING_NAMESPACE,
  SOAP11_NAMESPACE,
  SOAP12_ENCODING_NAMESPACE,
  SOAP12_NAMESPACE,
} from '../xml/names.js';

/** What differs between SOAP 1.1 and 1.2, apart from the shape of a fault. */
export interface Dialect {
  readonly version: SoapVersion;
  readonly namespace: string;
  readonly prefix: string;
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
  if (dialect === SOAP11) return { 'content-type': dialect.contentType, soapaction: quoted };
  return { 'content-type': action === '' ? dialect.contentType : `${dialect.contentType}; action=${quoted}` };
}
