export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
export const XSD_NAMESPACE = 'http://www.w3.org/2001/XMLSchema';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';
export const SOAP_ENCODING_NAMESPACE = 'http://schemas.xmlsoap.org/soap/encoding/';
export const SOAP12_ENCODING_NAMESPACE = 'http://www.w3.org/2003/05/soap-encoding';
export const SOAP11_NAMESPACE = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP12_NAMESPACE = 'http://www.w3.org/2003/05/soap-envelope';
export const SWA_REF_NAMESPACE = 'http://ws-i.org/profiles/basic/1.1/xsd';
export const WCF_SERIALIZATION_NAMESPACE = 'http://schemas.microsoft.com/2003/10/Serialization/';
export const AXIS_NAMESPACE = 'http://xml.apache.org/xml-soap';
export const XMIME_NAMESPACES = ['http://www.w3.org/2005/05/xmlmime', 'http://www.w3.org/2004/11/xmlmime'];
export const ADDRESSING_NAMESPACE = 'http://www.w3.org/2005/08/addressing';
export const ADDRESSING_2004_NAMESPACE = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
export const SECURITY_NAMESPACE = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
export const SECURITY_UTILITY_NAMESPACE =
  'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd';
export const SIGNATURE_NAMESPACE = 'http://www.w3.org/2000/09/xmldsig#';
export const ENCRYPTION_NAMESPACE = 'http://www.w3.org/2001/04/xmlenc#';
export const WSDL_NAMESPACE = 'http://schemas.xmlsoap.org/wsdl/';

/** An expanded name. The empty string stands for no namespace. */
export interface XmlName {
  readonly namespace: string;
  readonly name: string;
}

/** `{namespace}name`, or `name` alone in no namespace. */
export function formatName({ namespace, name }: XmlName): string {
  return namespace === '' ? name : `{${namespace}}${name}`;
}

/** The reverse of `formatName`. It does not check the name. */
export function parseName(text: string): XmlName {
  const close = text.startsWith('{') ? text.lastIndexOf('}') : -1;
  return { namespace: text.slice(1, Math.max(close, 1)), name: text.slice(close + 1) };
}

export function sameName(a: XmlName, b: XmlName): boolean {
  return a.name === b.name && a.namespace === b.namespace;
}

export function splitQName(text: string): [prefix: string, name: string] {
  const colon = text.indexOf(':');
  return colon < 0 ? ['', text] : [text.slice(0, colon), text.slice(colon + 1)];
}

/** A QName without the spaces that a hand-made message has around its colon. */
export function trimQName(text: string): string {
  const [prefix, name] = splitQName(text.trim());
  return prefix === '' ? text.trim() : `${prefix.trimEnd()}:${name.trimStart()}`;
}

const NAME_START =
  'A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NAME_REST = `\\u0300-\\u036F${NAME_START}\\-.0-9\\u00B7\\u203F-\\u2040`;
// These search for a flaw: matching a whole name would take stack for each of its characters.
const NOT_NC_NAME = new RegExp(`^[^${NAME_START}]|[^${NAME_REST}]`, 'u');
const NOT_NAME = new RegExp(`^[^:${NAME_START}]|[^${NAME_REST}:]`, 'u');
const NOT_NAME_TOKEN = new RegExp(`[^${NAME_REST}:]`, 'u');

export const isNcName = (text: string): boolean => text !== '' && !NOT_NC_NAME.test(text);
export const isName = (text: string): boolean => text !== '' && !NOT_NAME.test(text);
export const isNameToken = (text: string): boolean => text !== '' && !NOT_NAME_TOKEN.test(text);

export function isQName(text: string): boolean {
  const [prefix, name] = splitQName(text);
  return isNcName(name) && (name === text || isNcName(prefix));
}

/** No real namespace name is longer. */
export const LONG_NAMESPACE = 500;

const interned = new Map<string, string>();

/** The engine's one copy of a string: it compares by identity, and keeps no larger text alive. */
export function intern(text: string): string {
  const known = interned.get(text);
  if (known !== undefined) return known;
  if (text.length > LONG_NAMESPACE) return text;
  const holder: Record<string, true> = Object.create(null);
  holder[text] = true;
  const copy = Object.keys(holder)[0] ?? text;
  if (interned.size >= 2000) interned.clear();
  interned.set(copy, copy);
  return copy;
}

/** The items of a list that has white space between them, as in an attribute. */
export const wordsOf = (list: string | undefined): string[] => list?.split(/\s+/).filter(Boolean) ?? [];
