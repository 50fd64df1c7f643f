import { ENCRYPTION_NAMESPACE, SECURITY_NAMESPACE, SECURITY_UTILITY_NAMESPACE } from '../xml/names.js';

export const WSSE = SECURITY_NAMESPACE;
export const WSU = SECURITY_UTILITY_NAMESPACE;
export const WSSE11 = 'http://docs.oasis-open.org/wss/oasis-wss-wssecurity-secext-1.1.xsd';
export const DS = 'http://www.w3.org/2000/09/xmldsig#';
export const XENC = ENCRYPTION_NAMESPACE;
export const XENC11 = 'http://www.w3.org/2009/xmlenc11#';
export const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const INCLUSIVE_C14N = 'http://www.w3.org/TR/2001/REC-xml-c14n-20010315';

const PROFILES = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss';
export const BASE64 = `${PROFILES}-soap-message-security-1.0#Base64Binary`;
export const USERNAME_PROFILE = `${PROFILES}-username-token-profile-1.0`;
export const X509_PROFILE = `${PROFILES}-x509-token-profile-1.0`;
export const SECURITY_11 = 'http://docs.oasis-open.org/wss/oasis-wss-soap-message-security-1.1';
export const STR_TRANSFORM = `${PROFILES}-soap-message-security-1.0#STR-Transform`;

/** WS-Trust and WS-SecureConversation, which go together: OASIS's standards, and the drafts that WCF uses by default. */
export const TRUST_VERSIONS = {
  '1.3': {
    trust: 'http://docs.oasis-open.org/ws-sx/ws-trust/200512',
    conversation: 'http://docs.oasis-open.org/ws-sx/ws-secureconversation/200512',
  },
  '2005/02': {
    trust: 'http://schemas.xmlsoap.org/ws/2005/02/trust',
    conversation: 'http://schemas.xmlsoap.org/ws/2005/02/sc',
  },
} as const;
export type TrustVersion = keyof typeof TRUST_VERSIONS;

export const isConversationNamespace = (namespace: string): boolean =>
  Object.values(TRUST_VERSIONS).some(({ conversation }) => conversation === namespace);
