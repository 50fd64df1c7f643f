export type { SecurityMeasure } from '../envelope/protection.js';
export { envelopedSignature } from './enveloped/measure.js';
export { signXml } from './enveloped/sign-xml.js';
export { verifyXml } from './enveloped/verify-xml.js';
export { fromPolicy } from './from-policy.js';
export { type IssuedToken, issuedToken } from './issued-token.js';
export {
  requireBasicAuth,
  requireEncryption,
  requireSignature,
  requireUsernameToken,
  securityHeader,
  timestamp,
  usernameToken,
  x509Encryption,
  x509Signature,
} from './measures.js';
export { memoryNonceStore, type NonceStore } from './nonces.js';
export { redisNonceStore } from './redis-nonces.js';
export { requestToken } from './request-token.js';
